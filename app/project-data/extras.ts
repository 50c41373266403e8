// Project fields and traces as additions to a crash's report, in JSON and as text.
import { toHex } from '../base/bytes.ts';
import { neutralise } from '../base/text.ts';
import { allCores, type OpenedSnapshot } from '../crash/analyse.ts';
import { withRelated } from '../crash/related.ts';
import type { ReportFormat } from '../crash/render.ts';
import type { CrashReport } from '../crash/report.ts';
import type { Snapshot } from '../snapshot/schema.ts';
import type { Trace } from '../trace/events.ts';
import { readTrace } from '../trace/read-trace.ts';
import { traceLines } from '../trace/trace-text.ts';
import { describeProjectData, type Declarations } from './project-data.ts';
import { nodeLines, plainValues } from './show-nodes.ts';
import { findStrays } from './strays.ts';
import type { ProjectData } from './types.ts';

export interface CoreExtras {
  projectData: ProjectData | null;
  trace: (Trace & { ticksPerSecond: number | null }) | null;
}

/** By the bytes of its name, which stay the same when its tokens arrive. */
export const projectKey = ({ metadata }: Snapshot): string =>
  toHex(metadata?.projectName ?? new Uint8Array());

/** For each core, in the order of `allCores`. */
export function describeExtras(
  bytes: Uint8Array,
  opened: OpenedSnapshot,
  settingsFor: (project: string) => { declarations: Declarations; ticksPerSecond: number | null },
): CoreExtras[] {
  const strays = findStrays(bytes);
  return allCores(opened.snapshot).map((snapshot, index) => {
    const own = strays[index] ?? [];
    const { traceData } = snapshot;
    if (own.length === 0 && !traceData) return { projectData: null, trace: null };
    const core = opened.coreOf(snapshot);
    const { declarations, ticksPerSecond } = settingsFor(projectKey(snapshot));
    return {
      projectData: own.length > 0 ? describeProjectData(own, core, declarations) : null,
      trace: traceData ? { ...readTrace(traceData, core.tokens), ticksPerSecond } : null,
    };
  });
}

function projectLines({ sections, messages, problems }: ProjectData): string[] {
  const lines = sections.flatMap(({ title, fields }) => [title, ...nodeLines(fields, '  ')]);
  if (messages.length > 0) return [`Decoded as ${messages.join(', ')}.`, ...problems, ...lines];
  return [...(problems.length > 0 ? problems : ['No .proto file declares these.']), ...lines];
}

function block(heading: string, lines: string[], format: ReportFormat): string {
  // Four spaces make a code block that no text of a device can end.
  const [mark, indent] = format === 'markdown' ? ['### ', '    '] : ['', '  '];
  const body = lines.map((line) => `${indent}${line.replaceAll('\n', '\\n')}\n`).join('');
  return neutralise(`\n${mark}${heading}\n${mark && '\n'}${body}`);
}

/** Adds `projectData` and `trace` to the report of each core, and gives the same as text. */
export function extendReport(
  report: CrashReport,
  extras: CoreExtras[],
  format: ReportFormat,
): string {
  const texts = withRelated(report).map((coreReport, index) => {
    const { projectData = null, trace = null } = extras[index] ?? {};
    const sections = projectData?.sections.map((one) => ({
      ...one,
      values: plainValues(one.fields),
    }));
    Object.assign(coreReport, { projectData: projectData && { ...projectData, sections }, trace });
    const of = index === 0 ? '' : ` of related snapshot ${index}`;
    return (
      (projectData ? block(`Project fields${of}`, projectLines(projectData), format) : '') +
      (trace ? block(`Trace${of}`, traceLines(trace, trace.ticksPerSecond), format) : '')
    );
  });
  return texts.join('');
}
