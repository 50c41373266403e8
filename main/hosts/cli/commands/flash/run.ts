import { createHash } from 'node:crypto';
import { resolve } from 'node:path';
import { hex } from '../../../../../app/base/address.ts';
import { SnoutError } from '../../../../../app/base/error.ts';
import { alignColumns, plural } from '../../../../../app/base/text.ts';
import {
  BLOB_STATES,
  damageIn,
  describeNothingFound,
  findingsOf,
  preview,
  summarise,
  warningOf,
} from '../../../../../app/crash/flash/describe.ts';
import { jsonReport } from '../../../../../app/crash/flash/json-report.ts';
import { bytesOf, namedKeys, versionsOf } from '../../../../../app/crash/flash/keys.ts';
import type {
  FlashBlob,
  FlashScan,
  KvsKey,
  KeyStore,
} from '../../../../../app/crash/flash/model.ts';
import { regionsOf } from '../../../../../app/crash/flash/picture.ts';
import { parseSettings } from '../../../../../app/crash/flash/settings.ts';
import { readFileSync } from '../../../../base/guarded.ts';
import { onFile, plainBytes } from '../../../../base/read.ts';
import { extractFiles } from '../../../../crash/flash/extract.ts';
import { readImage, scanImage } from '../../../../crash/flash/image-file.ts';
import { print, printJson, printLines, section, tell, warn } from '../../output.ts';
import type { FlashOptions } from './declare.ts';

const OLDER_IN_TEXT = 3;
const OLDER_IN_JSON = 200;
const MAX_DAMAGE_PRINTED = 20;

function keyRows(image: Uint8Array, key: KvsKey, older: number): (string | number | null)[][] {
  const shown = versionsOf(image, key, 0, 1 + older);
  const left = key.versionCount - shown.length;
  const warning = warningOf(key);
  const rows = shown.map(({ transactionId, value }, index) => [
    index === 0 ? key.name : '  older',
    transactionId,
    value?.size ?? null,
    preview(image, value),
  ]);
  if (warning) rows.splice(1, 0, ['', '', '', `! ${warning}`]);
  return left > 0 ? [...rows, [`  ${left} more (--older)`]] : rows;
}

function storeLines(scan: FlashScan, store: KeyStore, older: number): string[] {
  const damage = damageIn(store);
  const findings = findingsOf(scan, store).map(({ what, value, certainty, why }) => [
    what,
    value,
    certainty,
    why,
  ]);
  const keys = store.keys.flatMap((key) => keyRows(scan.image, key, older));
  return [
    ...section(`Store at ${hex(store.offset)}: ${summarise(store)}`, alignColumns(findings)),
    ...section(
      'Keys',
      keys.length > 0 ? alignColumns([['NAME', 'WRITE', 'BYTES', 'VALUE'], ...keys]) : [],
    ),
    ...section('Damage', [
      ...alignColumns(
        damage.slice(0, MAX_DAMAGE_PRINTED).map(({ offset, key, why }) => [hex(offset), key, why]),
      ),
      ...(damage.length > MAX_DAMAGE_PRINTED
        ? [`and ${damage.length - MAX_DAMAGE_PRINTED} more`]
        : []),
    ]),
  ];
}

function blobRow({
  name,
  state,
  fileName,
  size,
  offset,
  checksum,
}: FlashBlob): (string | number | null)[] {
  const place =
    offset &&
    `${hex(offset.value)}${['sure', 'given'].includes(offset.certainty) ? '' : ` (${offset.certainty})`}`;
  const note =
    state !== 'ok' ? BLOB_STATES[state] : checksum === 'none' ? 'It has no checksum.' : null;
  return [name, state, fileName, size, place, note];
}

function textLines(name: string, scan: FlashScan, older: number): string[] {
  const { image, stores, blobs, snapshots } = scan;
  return [
    `${name}: ${plural(image.length, 'byte')}, ${plural(stores.length, 'store')}, ${plural(blobs.length, 'blob')}, ${plural(snapshots.length, 'snapshot')}`,
    ...stores.flatMap((store) => storeLines(scan, store, older)),
    ...section(
      'Blobs',
      blobs.length > 0
        ? alignColumns([['NAME', 'STATE', 'FILE', 'BYTES', 'OFFSET'], ...blobs.map(blobRow)])
        : [],
    ),
    ...section(
      'Snapshots (--triage stores them)',
      alignColumns(
        snapshots.map(({ holder, name, offset, size }) => [
          holder === 'raw' ? 'on its own' : `${holder} ${name}`,
          hex(offset),
          plural(size, 'byte'),
        ]),
      ),
    ),
  ];
}

function valueOf(name: string, scan: FlashScan, wanted: string): Uint8Array {
  const key = namedKeys(scan.stores).find((one) => one.name === wanted)?.key;
  const value = key?.current.value;
  if (value) return bytesOf(scan.image, value);
  throw new SnoutError(
    'NOT_FOUND',
    `${name}: ${key ? `The key "${wanted}" is deleted. --json lists its older values.` : `There is no key "${wanted}".`}`,
  );
}

async function sendToTriage(scan: FlashScan, source: string, options: FlashOptions): Promise<void> {
  if (scan.snapshots.length === 0) return warn('The image holds no snapshot to store.');
  const { withTriage } = await import('../../with-store.ts');
  const { storeSnapshots } = await import('../../../../crash/flash/found-crashes.ts');
  const added = await withTriage(options, (triage) =>
    storeSnapshots(triage, scan, scan.snapshots, source),
  );
  for (const [index, { id, isNew }] of added.entries())
    tell(
      `${scan.snapshots[index]!.name} ${isNew ? 'is stored' : 'was stored already'}: snout groups crash ${id}`,
    );
}

export async function flash(file: string, options: FlashOptions): Promise<void> {
  const settings = parseSettings(options);
  const name = file === '-' ? 'stdin' : file;
  const image = file === '-' ? onFile(name, () => plainBytes(readFileSync(0))) : readImage(file);
  const scan = scanImage(name, image, settings);
  for (const problem of scan.problems) warn(`${name}: ${problem}`);

  // These go first, since a closed pipe ends the program.
  if (options.extract !== undefined) {
    const paths = extractFiles(scan, options.extract);
    for (const path of paths) tell(`Wrote ${path}`);
    if (paths.length === 0) warn(`${name}: There is no blob or snapshot to extract.`);
  }
  if (options.triage) await sendToTriage(scan, file === '-' ? name : resolve(file), options);

  const sha256 = (bytes: Uint8Array): string => createHash('sha256').update(bytes).digest('hex');
  if (options.get !== undefined) print(valueOf(name, scan, options.get));
  else if (options.json)
    printJson(jsonReport(scan, { older: options.older ?? OLDER_IN_JSON, sha256 }));
  else printLines(textLines(name, scan, options.older ?? OLDER_IN_TEXT));
  if (scan.stores.length + scan.snapshots.length > 0) return;
  warn(`${name}: ${describeNothingFound(regionsOf(scan).length === 0)}`);
  process.exitCode = 1;
}
