// The sections of a report that show the project's own fields and the trace.
import { SnoutError } from '../../../app/base/error.ts';
import {
  describeExtras,
  extendReport,
  type CoreExtras,
} from '../../../app/crash/project-data/extras.ts';
import type { MessageType } from '../../../app/crash/project-data/types.ts';
import { parseTickRate } from '../../../app/crash/trace/time.ts';
import type { OpenedCrash } from '../triage/opened-crash.ts';
import type { ReportRequest, ReportSources } from './full-report.ts';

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

/** What the request says wins over what the store remembers for the crash's project. */
export async function addProjectData(
  { bytes, opened, report }: OpenedCrash,
  { proto, protoPath, protoMessage, ticksPerSecond, markdown }: ReportRequest,
  { triage, warn }: ReportSources,
): Promise<{ appendix: string; extras: CoreExtras[] }> {
  const rate = ticksPerSecond === undefined ? undefined : parseTickRate(ticksPerSecond);
  const stored =
    triage && new (await import('../protos/stored-project-data.ts')).StoredProjectData(triage);
  const given =
    proto && (await import('../protos/message-types.ts')).readMessageTypes(proto, protoPath, warn);
  const chosen = protoMessage?.map((name) =>
    findMessage(given ?? stored?.protos.messages() ?? [], name),
  );
  const extras = describeExtras(bytes, opened, (project) => {
    const saved = stored?.settingsOf(project);
    const declared = (given ? undefined : saved?.declarations) ?? {
      messages: given ?? [],
      chosen: [],
    };
    return {
      declarations: chosen ? { ...declared, chosen } : declared,
      ticksPerSecond: rate ?? saved?.ticksPerSecond ?? null,
    };
  });
  return { appendix: extendReport(report, extras, markdown ? 'markdown' : 'text'), extras };
}
