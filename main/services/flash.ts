import { statSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { toHex } from '../../app/base/bytes.ts';
import { SnoutError } from '../../app/base/error.ts';
import { stepsOf } from '../../app/base/steps.ts';
import { baseName } from '../../app/base/text.ts';
import type { ImageChoice } from '../../app/crash/flash/overview.ts';
import type { Handlers } from '../../app/contract/index.ts';
import {
  damageIn,
  findingsOf,
  MAX_COPIES_LISTED,
  MAX_DAMAGE_LISTED,
  preview,
  summarise,
  warningOf,
} from '../../app/crash/flash/describe.ts';
import { recoveredFiles } from '../../app/crash/flash/files.ts';
import { bytesOf, versionsOf } from '../../app/crash/flash/keys.ts';
import type { FlashScan, Span } from '../../app/crash/flash/model.ts';
import { regionsOf, sectorCount, sectorsOf } from '../../app/crash/flash/picture.ts';
import { SCAN_STEPS } from '../../app/crash/flash/scan.ts';
import { parseSettings } from '../../app/crash/flash/settings.ts';
import { numbered, safeFileName } from '../../app/base/file-name.ts';
import { isInside, SAMPLES } from '../base/places.ts';
import { onFile } from '../base/read.ts';
import { stampOf } from '../base/stat.ts';
import { typedPath } from '../base/typed-path.ts';
import { storeSnapshots } from '../crash/flash/found-crashes.ts';
import { readImage, scanImage } from '../crash/flash/image-file.ts';
import { offerDownload } from '../crash/sharing/downloads.ts';
import type { ServiceContext } from './context.ts';

const spanOf = ({ offset, size }: Span): Span => ({ offset, size });

function pick<Item>(item: Item | undefined, what: string): Item {
  if (item !== undefined) return item;
  throw new SnoutError(
    'NOT_FOUND',
    `The image has no such ${what}. It may have changed; open it again.`,
  );
}

export default function flashService({
  triage,
  uploadFolder,
  importSampleFirmware,
  emit,
}: ServiceContext): Handlers<'flash'> {
  let last: { stamp: string; scan: FlashScan } | undefined;

  const onStep = stepsOf(SCAN_STEPS, (step) => emit('flash.step', step));
  const sourceOf = (path: string): string => (isInside(uploadFolder, path) ? baseName(path) : path);

  function scanOf({ path: typed, settings }: ImageChoice): FlashScan {
    const path = typedPath(typed);
    const stamp = JSON.stringify([path, stampOf(onFile(path, () => statSync(path))), settings]);
    if (last?.stamp !== stamp) {
      onStep('Reading the file');
      const scan = scanImage(sourceOf(path), readImage(path), parseSettings(settings), onStep);
      last = { stamp, scan };
    }
    return last.scan;
  }

  return {
    async sample() {
      await importSampleFirmware();
      return join(SAMPLES, 'flash/thermostat-flash.bin');
    },
    overview({ image }) {
      const scan = scanOf(image);
      const { blobs, snapshots, problems } = scan;
      const name = baseName(typedPath(image.path));
      return {
        name,
        size: scan.image.length,
        regions: regionsOf(scan),
        stores: scan.stores.map(spanOf),
        blobs,
        snapshots,
        problems,
      };
    },
    store({ image, store: index }) {
      const scan = scanOf(image);
      const store = pick(scan.stores[index], 'store');
      return {
        summary: summarise(store),
        findings: findingsOf(scan, store),
        sectorCount: sectorCount(store),
        damage: damageIn(store).slice(0, MAX_DAMAGE_LISTED),
        keys: store.keys.map((key) => ({
          name: key.name,
          preview: preview(scan.image, key.current.value),
          size: key.current.value?.size ?? null,
          versionCount: key.versionCount,
          warning: warningOf(key),
        })),
      };
    },
    sectors: ({ image, store, first, limit }) =>
      sectorsOf(pick(scanOf(image).stores[store], 'store'), first, limit),
    versions({ image, store, key, first, limit }) {
      const scan = scanOf(image);
      const found = pick(
        scan.stores[store]?.keys.find(({ name }) => name === key),
        'key',
      );
      const rows = versionsOf(scan.image, found, first, limit).map(
        ({ transactionId, value, copies }) => ({
          transactionId,
          value,
          preview: preview(scan.image, value),
          copies: copies.slice(0, MAX_COPIES_LISTED).map(spanOf),
        }),
      );
      return { key, versions: rows };
    },
    read: ({ image, ...span }) => ({
      offset: span.offset,
      hex: toHex(bytesOf(scanOf(image).image, span)),
    }),
    save: ({ image, name, ...span }) =>
      offerDownload(uploadFolder, name, bytesOf(scanOf(image).image, span)),
    saveAll({ image }) {
      const scan = scanOf(image);
      const files = new Map<string, Uint8Array>();
      for (const file of recoveredFiles(scan)) {
        let number = 1;
        while (files.has(`blobs/${numbered(file.name, number)}`)) number++;
        files.set(`blobs/${numbered(file.name, number)}`, bytesOf(scan.image, file));
      }
      const name = `${safeFileName(baseName(image.path).replace(/\.\w+$/, ''), 'flash')}-blobs.zip`;
      return offerDownload(uploadFolder, name, zipSync(Object.fromEntries(files), { level: 0 }));
    },
    triage({ image, snapshot }) {
      const scan = scanOf(image);
      const found = pick(scan.snapshots[snapshot], 'snapshot');
      const [added] = storeSnapshots(triage(), scan, [found], sourceOf(typedPath(image.path)));
      return { crashId: added!.id, groupId: added!.groupId };
    },
  };
}
