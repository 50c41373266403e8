import { join } from 'node:path';
import { addHeapBlocksTo } from '../../../app/crash/analysis/add-heap-blocks.ts';
import { reportOn } from '../../../app/crash/analysis/analyse.ts';
import { renderReport } from '../../../app/crash/analysis/render.ts';
import { openSnapshot } from '../../../app/crash/analysis/steps.ts';
import { ramOf, runHeapFirmware } from '../../support/heaps.ts';
import { temporaryFolder } from '../../support/paths.ts';
import type { Target } from '../target.ts';
import { catalogOf } from './dumps.ts';

/** The firmware's variables follow its stack, and a heap's first blocks lie among them. */
const VARIABLES = 0x20000400;
const AIMED_WORDS = 200;

/** Overwrites words of both allocators' heaps and variables. The dumps are told apart by length. */
export async function heap(): Promise<Target> {
  const folder = temporaryFolder();
  const builds = await Promise.all(
    [['-Os'], ['-Os', '-DNANO']].map(async (flags, index) => {
      const { elf, crashes } = await runHeapFirmware(join(folder.path, `${index}`), flags);
      const seeds = ['healthy', 'busy', 'twice', 'stale', 'full'].flatMap(crashes);
      return { seeds, catalog: catalogOf(elf) };
    }),
  ).finally(folder.remove);
  return {
    make(random) {
      const crash = Uint8Array.from(random.pick(random.pick(builds).seeds));
      const ram = ramOf(crash, VARIABLES);
      const words = new DataView(ram.buffer, ram.byteOffset);
      const count = (ram.length - 28) >> 2;
      for (let left = 1 + random.below(12); left > 0; left--) {
        const near = random.below(AIMED_WORDS);
        const at = 4 * random.pick([near, count - 1 - near, random.below(count)]);
        const small = 4 * random.below(64);
        const address = VARIABLES + 4 * random.below(count);
        words.setUint32(at, random.pick([0, -4, small, 2 ** 31 + small, address, ~address]), true);
      }
      return crash;
    },
    read(input) {
      const { catalog } = builds.find(({ seeds }) => seeds[0].length === input.length) ?? builds[0];
      const opened = openSnapshot(input, catalog);
      const report = reportOn(opened);
      addHeapBlocksTo(report, opened);
      renderReport(report, 'text');
    },
  };
}
