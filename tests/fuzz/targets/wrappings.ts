import { gunzipSync, gzipSync } from 'node:zlib';
import { renderReport } from '../../../app/crash/analysis/render.ts';
import { analyseSnapshot } from '../../../app/crash/analysis/analyse.ts';
import { storedFormOf } from '../../../app/crash/formats/list.ts';
import { locateCrashes } from '../../../app/crash/wrappings/find-crashes.ts';
import { withParts } from '../../../app/crash/wrappings/with-parts.ts';
import { contentsOf } from '../../../main/crash/wrappings/contents.ts';
import { rangedOf } from '../../../main/crash/wrappings/ranged.ts';
import { searchFile } from '../../../main/crash/wrappings/search-file.ts';
import { fixture, readBytes } from '../../support/paths.ts';
import { corpusCase } from '../../support/snapshots.ts';
import {
  ARCHIVES,
  BINARY_WRAPPINGS,
  heldRecord,
  intelHex,
  TEXT_WRAPPINGS,
} from '../../support/wrappings.ts';
import { mutateBytes } from '../mutate/bytes.ts';
import { mutateText } from '../mutate/text.ts';
import type { Target } from '../target.ts';
import { catalogOf } from './dumps.ts';

const { bytes: snapshot, elfs } = corpusCase('null-call');
const dump = (name) => readBytes(fixture('dumps/null-call', name));
const ram = Buffer.concat([dump('ram.bin').subarray(0, 0x1200), heldRecord(snapshot)]);
const wrapped = (wrappings: object) => Object.values(wrappings).map((wrap) => wrap(snapshot));

function targetOf(make: Target['make']): Target {
  const catalog = catalogOf(elfs[0]);
  return {
    make,
    read(input) {
      for (const { bytes } of searchFile(input, locateCrashes(input), true).found.slice(0, 2))
        renderReport(analyseSnapshot(storedFormOf(bytes), catalog));
    },
  };
}

export function wrapping(): Target {
  const [binary, texts] = [BINARY_WRAPPINGS, TEXT_WRAPPINGS].map(wrapped);
  return targetOf((random) =>
    random.oneIn(2)
      ? mutateBytes(Buffer.concat([random.pick(binary), random.pick(binary)]), random)
      : mutateText(random.pick(texts), random, ['8201', '=', '0x', 'ggFM', '*']),
  );
}

export function crashParts(): Target {
  const registers = [dump('registers.txt')];
  const seeds = [
    withParts({ registers, ram: [{ bytes: ram, address: 0x20000000 }] }),
    withParts({ registers, ram: [{ bytes: ram.subarray(0, 0x1200) }] }),
    withParts({ crash: dump('zephyr.bin'), registers, ram: [] }),
    withParts({ crash: snapshot, registers: [], ram: [{ bytes: intelHex([0x20000000, ram]) }] }),
  ];
  return targetOf((random) => mutateBytes(random.pick(seeds), random));
}

export function hexRecords(): Target {
  const seed = intelHex([0x20000000, ram.subarray(0x1100)], [0x10000000, ram.subarray(0, 64)]);
  const words = [':00000001FF', ':02000004FFFFFC', ':020000021000EC', 'S3092000000001020304CC'];
  return targetOf((random) => mutateText(seed, random, words));
}

export function archive(): Target {
  const seeds = wrapped(ARCHIVES);
  const tar = gunzipSync(ARCHIVES['tar.gz'](snapshot));
  return {
    make: (random) =>
      random.oneIn(3)
        ? gzipSync(mutateBytes(tar, random))
        : mutateBytes(random.pick(seeds), random),
    async read(input) {
      for await (const one of contentsOf(rangedOf(input), 'archive', true)) void one;
    },
  };
}
