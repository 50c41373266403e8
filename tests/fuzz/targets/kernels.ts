import { addHeapBlocksTo } from '../../../app/crash/analysis/add-heap-blocks.ts';
import { reportOn } from '../../../app/crash/analysis/analyse.ts';
import { renderReport } from '../../../app/crash/analysis/render.ts';
import { openSnapshot } from '../../../app/crash/analysis/steps.ts';
import { kernelSample } from '../../support/kernel-samples.ts';
import type { Target } from '../target.ts';
import { catalogOf } from './dumps.ts';

/** Overwrites words of a kernel's lists, control blocks, objects and stacks. */
export function kernel(): Target {
  const { elf, start, end, wordAt, withWords } = kernelSample('deadlock', 'logger');
  const catalog = catalogOf(elf);
  const all = Array.from({ length: (end - start) / 4 }, (_, i) => start + 4 * i);
  // Most of RAM is unused stack. A link is the likeliest word to mislead a walk.
  const links = all.filter((at) => wordAt(at) >= start && wordAt(at) < end);
  return {
    make(random) {
      const place = () => random.pick(random.pick([all, links, links]));
      const writes = Array.from({ length: 1 + random.below(12) }, () => {
        const values = [0, -1, random.below(64), place(), wordAt(place()), place() + 1];
        return [place(), random.pick(values)];
      });
      return withWords(writes);
    },
    read(input) {
      const opened = openSnapshot(input, catalog);
      const report = reportOn(opened);
      addHeapBlocksTo(report, opened);
      renderReport(report, 'text');
    },
  };
}
