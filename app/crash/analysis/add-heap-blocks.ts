import { describeBlocks } from '../heap/describe.ts';
import { withRelated } from './related.ts';
import type { CrashReport } from './report.ts';
import type { OpenedSnapshot } from './steps.ts';

/** Puts every block of every heap into a report. */
export function addHeapBlocksTo(report: CrashReport, opened: OpenedSnapshot): void {
  const reports = withRelated(report);
  for (const [index, core] of opened.cores.map(opened.coreOf).entries())
    for (const [at, blocks] of describeBlocks(core, core.finding.heap).entries())
      reports[index]!.heaps[at]!.blocks = blocks;
  if (reports.every(({ heaps }) => heaps.length === 0))
    report.problems.push(
      "No heap was found. That takes the firmware's ELF, a crash that holds its variables, and heap_4 or newlib-nano in use.",
    );
}
