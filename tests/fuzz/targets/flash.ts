import { zipSync } from 'fflate';
import { encodeUtf8 } from '../../../app/base/bytes.ts';
import { damageIn, findingsOf, summarise } from '../../../app/crash/flash/describe.ts';
import { recoveredFiles } from '../../../app/crash/flash/files.ts';
import { jsonReport } from '../../../app/crash/flash/json-report.ts';
import { regionsOf, sectorsOf } from '../../../app/crash/flash/picture.ts';
import { scanFlash } from '../../../app/crash/flash/scan.ts';
import { MANIFEST_NAME } from '../../../app/crash/sharing/recognise.ts';
import { BundleReader } from '../../../main/crash/sharing/bundle-reader.ts';
import { CHECKSUMS, FlashBuilder, word } from '../../support/flash.ts';
import { mutateBytes, overwrite } from '../mutate/bytes.ts';
import { mutateJson } from '../mutate/text.ts';
import { type Target } from '../target.ts';
import { fileAt } from './seeds.ts';

/** Values are changed before they are written, so that their checksums hold. */
function buildFlash(random, snapshot: Uint8Array) {
  const flash = new FlashBuilder({ sectors: 6, erased: random.pick([0xff, 0xff, 0]) });
  const store = flash.store([1, 0, 2], {
    checksum: random.pick(Object.keys(CHECKSUMS)),
    alignment: random.pick([16, 32]),
    transaction: random.pick([1, 1, 0xffff_fff0]),
  });
  const changed = (bytes) =>
    Buffer.from(mutateBytes(new Uint8Array(bytes), random).subarray(0, 200));
  const places = ['boots', 'boots', 'serial', '__proto__'].map((key) => store.put(key, word(7)));
  store.put('serial', null);
  store.blob('crash', 4, Buffer.from(snapshot), { fileName: 'crash.snapshot' });
  if (random.oneIn(2))
    store.put(
      random.pick(['crash', 'other']),
      changed(Buffer.from(store.values.get('crash'), 'hex')),
    );
  const bytes = new Uint8Array(flash.bytes);
  for (let left = random.below(3); left > 0; left--)
    overwrite(bytes.subarray(random.pick(places).offset).subarray(0, 64), random);
  return bytes;
}

export function flash(): Target {
  const snapshot = fileAt('resources/samples/crashes/backtrace-only.snapshot');
  return {
    make(random) {
      const image = buildFlash(random, snapshot);
      return random.oneIn(2) ? image : mutateBytes(image, random);
    },
    read(input) {
      const scan = scanFlash(input);
      jsonReport(scan, { older: 4, sha256: () => '' });
      regionsOf(scan);
      recoveredFiles(scan);
      for (const store of scan.stores) {
        summarise(store);
        damageIn(store);
        findingsOf(scan, store);
        sectorsOf(store, 0, 16);
      }
    },
  };
}

export function bundle(): Target {
  const seen = '2026-01-02T03:04:05.000Z';
  const sha256 = 'ab'.repeat(32);
  const group = { title: 'A', merged: false, split: false, resolvedIn: ['ab'] };
  const manifest = {
    version: 1,
    madeBy: 'Snout',
    files: [{ entry: 'a.csv', sha256, name: 'a.csv', contextLayout: null, devices: ['d'] }],
    protos: [],
    groups: [
      {
        ...group,
        notes: [{ text: 'n', writtenAt: seen }],
        crashes: [{ entry: 'c', sha256, seen }],
      },
    ],
  };
  const pack = (text, level) =>
    zipSync(
      { [MANIFEST_NAME]: text, 'a.csv': encodeUtf8('1,,,a\n'.repeat(20)), c: Uint8Array.of(1) },
      { level, mtime: new Date(2026, 0) },
    );
  const sound = pack(encodeUtf8(JSON.stringify(manifest)), 6);
  return {
    make(random) {
      if (random.oneIn(3)) return pack(mutateJson(manifest, random), 0);
      if (random.oneIn(2)) return mutateBytes(sound, random);
      // The archive's directory is at its end.
      const zip = sound.slice();
      random.pile(zip.subarray(-190), (directory) => overwrite(directory, random));
      return zip;
    },
    async read(input) {
      const reader = await BundleReader.open(input);
      if (!reader) return;
      for (const batches of [reader.readFiles(), reader.readCrashes()])
        while (!(await batches.next()).done);
    },
  };
}
