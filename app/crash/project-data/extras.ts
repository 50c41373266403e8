// Project fields and traces as additions to a crash's report, in JSON and as text.
import { toHex } from '../../base/bytes.ts';
import { nameOfCore, withRelated } from '../analysis/related.ts';
import { renderSection, type ReportFormat } from '../analysis/render.ts';
import type { CrashReport } from '../analysis/report.ts';
import type { OpenedSnapshot } from '../analysis/steps.ts';
import type { CapturedCore } from '../model/crash.ts';
import type { Trace } from '../trace/events.ts';
import { readTrace } from '../trace/read-trace.ts';
import { traceLines } from '../trace/trace-text.ts';
import { describeProjectData, type Declarations } from './project-data.ts';
import { nodeLines, plainValues } from './show-nodes.ts';
import { findUnknownFields } from './unknown-fields.ts';
import type { ProjectData } from './types.ts';

export interface CoreExtras {
  projectData: ProjectData | null;
  trace: (Trace & { ticksPerSecond: number | null }) | null;
}

/** Identifies a project by the raw bytes of its name, which do not change when tokens are added. */
export const projectKey = ({ build }: CapturedCore): string =>
  toHex(build.project ?? new Uint8Array());

/** For each core, in order. */
export function describeExtras(
  bytes: Uint8Array,
  opened: OpenedSnapshot,
  settingsFor: (project: string) => { declarations: Declarations; ticksPerSecond: number | null },
): CoreExtras[] {
  const unknown = findUnknownFields(bytes);
  return opened.cores.map((captured, index) => {
    const own = unknown[index] ?? [];
    const traceData = captured.trace;
    if (own.length === 0 && !traceData) return { projectData: null, trace: null };
    const core = opened.coreOf(captured);
    const { declarations, ticksPerSecond } = settingsFor(projectKey(captured));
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

/** Adds `projectData` and `trace` to the report of each core, and gives the same as text. */
export function extendReport(
  report: CrashReport,
  extras: CoreExtras[],
  format: ReportFormat,
): string {
  const cores = withRelated(report);
  const texts = cores.map((coreReport, index) => {
    const { projectData = null, trace = null } = extras[index] ?? {};
    const sections = projectData?.sections.map((one) => ({
      ...one,
      values: plainValues(one.fields),
    }));
    Object.assign(coreReport, { projectData: projectData && { ...projectData, sections }, trace });
    const whose = cores.length > 1 ? `${nameOfCore(cores, coreReport)}: ` : '';
    const section = (heading: string, lines: string[]): string =>
      renderSection(whose + heading, lines, format);
    return (
      (projectData ? section('Project fields', projectLines(projectData)) : '') +
      (trace ? section('Trace', traceLines(trace, trace.ticksPerSecond)) : '')
    );
  });
  return texts.join('');
}
