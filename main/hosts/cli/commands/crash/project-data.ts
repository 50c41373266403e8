import { SnoutError } from '../../../../../app/base/error.ts';
import { withRelated } from '../../../../../app/crash/analysis/related.ts';
import type { CoreExtras } from '../../../../../app/crash/project-data/extras.ts';
import { toChromeTrace } from '../../../../../app/crash/trace/chrome-trace.ts';
import { replaceFileSync } from '../../../../base/write.ts';
import type { OpenedCrash } from '../../../../crash/triage/opened-crash.ts';
import { warn } from '../../output.ts';
import type { ReportOptions } from './declare.ts';

export function writeTrace(
  { name, report }: OpenedCrash,
  extras: CoreExtras[],
  path: string,
): void {
  const cores = withRelated(report);
  const traces = extras.flatMap(({ trace }, index) =>
    trace
      ? {
          name: cores.length > 1 ? (cores[index]?.device ?? `Core ${index}`) : '',
          events: trace.events,
        }
      : [],
  );
  if (traces.length === 0)
    throw new SnoutError(
      'FAILED_PRECONDITION',
      `${name}: It holds no trace, so ${path} was not written.`,
    );
  const ticksPerSecond = extras.find(({ trace }) => trace)!.trace!.ticksPerSecond;
  replaceFileSync(path, toChromeTrace(traces, ticksPerSecond));
  if (ticksPerSecond === null)
    warn(
      `${path}: A tick is written as a microsecond. Give the true rate with --ticks-per-second.`,
    );
}

export function warnOfProjectData(
  name: string,
  extras: CoreExtras[],
  options: ReportOptions,
): void {
  if (options.proto && extras.every(({ projectData }) => projectData === null))
    warn(`${name}: It holds no fields of a project.`);
  // A report that is read on the screen shows these itself.
  if (options.json || (options.outFile ?? '-') !== '-')
    for (const { projectData, trace } of extras)
      for (const problem of [...(projectData?.problems ?? []), ...(trace?.problems ?? [])])
        warn(problem);
  const [rival] = extras.flatMap(({ projectData }) => projectData?.rivals ?? []);
  if (rival) warn(`Choose the project's message, for example with --proto-message ${rival}.`);
}
