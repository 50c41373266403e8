import { SnoutError } from '../../../../../app/base/error.ts';
import { withRelated } from '../../../../../app/crash/analysis/related.ts';
import {
  describeExtras,
  extendReport,
  type CoreExtras,
} from '../../../../../app/crash/project-data/extras.ts';
import type { Declarations } from '../../../../../app/crash/project-data/project-data.ts';
import type { MessageType } from '../../../../../app/crash/project-data/types.ts';
import { toChromeTrace } from '../../../../../app/crash/trace/chrome-trace.ts';
import { parseTickRate } from '../../../../../app/crash/trace/time.ts';
import { replaceFileSync } from '../../../../base/write.ts';
import { warn } from '../../output.ts';
import type { AnalysedCrash } from './run.ts';
import type { CrashOptions } from './declare.ts';

/** By its full name, or by an ending that no other has. */
function findMessage(messages: MessageType[], wanted: string): string {
  const names = [...new Set(messages.map(({ name }) => name))];
  const bare = wanted.replace(/^\./, '');
  const found = names.includes(bare) ? [bare] : names.filter((name) => name.endsWith(`.${bare}`));
  if (found.length === 1) return found[0]!;
  const cause =
    found.length > 0
      ? `It could be ${found.join(' or ')}.`
      : 'No file given with --proto declares this message.';
  throw new SnoutError('INVALID_ARGUMENT', `${wanted}: ${cause}`);
}

async function readDeclarations({
  proto = [],
  protoPath,
  protoMessage = [],
}: CrashOptions): Promise<Declarations> {
  let messages: MessageType[] = [];
  if (proto.length > 0) {
    const { readMessageTypes } = await import('../../../../crash/protos/message-types.ts');
    messages = readMessageTypes(proto, protoPath, warn);
  }
  return { messages, chosen: protoMessage.map((name) => findMessage(messages, name)) };
}

function writeTrace(
  { name, report }: AnalysedCrash,
  extras: CoreExtras[],
  path: string,
  ticksPerSecond: number | null,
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
  replaceFileSync(path, toChromeTrace(traces, ticksPerSecond));
  if (ticksPerSecond === null)
    warn(
      `${path}: A tick is written as a microsecond. Give the true rate with --ticks-per-second.`,
    );
}

export async function addProjectData(crash: AnalysedCrash, options: CrashOptions): Promise<void> {
  const { bytes, opened, report } = crash;
  const ticksPerSecond =
    options.ticksPerSecond === undefined ? null : parseTickRate(options.ticksPerSecond);
  const declarations = await readDeclarations(options);
  const extras = describeExtras(bytes, opened, () => ({
    declarations,
    ticksPerSecond,
  }));
  crash.appendix += extendReport(report, extras, options.markdown ? 'markdown' : 'text');

  if (options.proto && extras.every(({ projectData }) => projectData === null))
    warn(`${crash.name}: It holds no fields of a project.`);
  // A report that is read on the screen shows these itself.
  if (options.json || (options.outFile ?? '-') !== '-')
    for (const { projectData, trace } of extras)
      for (const problem of [...(projectData?.problems ?? []), ...(trace?.problems ?? [])])
        warn(problem);
  const [rival] = extras.flatMap(({ projectData }) => projectData?.rivals ?? []);
  if (rival) warn(`Choose the project's message, for example with --proto-message ${rival}.`);
  if (options.traceJson) writeTrace(crash, extras, options.traceJson, ticksPerSecond);
}
