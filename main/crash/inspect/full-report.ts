// A crash's report with its optional parts: variables, stacks, code, memory, project fields and the
// trace. The code of each part is loaded only when it is wanted, so that a plain report starts fast.
import type { CoreExtras } from '../../../app/crash/project-data/extras.ts';
import type { OpenedCrash } from '../triage/opened-crash.ts';
import type { Triage } from '../triage/triage.ts';

export interface ReportRequest {
  json?: boolean;
  markdown?: boolean;
  variables?: boolean;
  stack?: boolean;
  heap?: boolean;
  disassemble?: boolean;
  /** `WHERE[,LENGTH]`, or true for all that was captured. */
  memory?: string | true;
  coreIndex?: number;
  /** A name or an index. */
  thread?: string;
  frame?: number;
  sourceDir?: string[];
  proto?: string[];
  protoPath?: string[];
  protoMessage?: string[];
  ticksPerSecond?: string;
}

export interface ReportSources {
  warn: (message: string) => void;
  /** For a stored crash. Its source folders, protos and choices fill in what the request leaves out. */
  triage?: Triage;
}

/** Adds the parts to `crash.report`. `appendix` is the same as text, to follow the rendered report. */
export async function completeReport(
  crash: OpenedCrash,
  request: ReportRequest,
  sources: ReportSources,
): Promise<{ appendix: string; extras: CoreExtras[] }> {
  const { report, opened } = crash;
  if (request.variables) {
    const { addVariablesTo } = await import('../../../app/crash/analysis/add-variables.ts');
    addVariablesTo(report, opened);
  }
  if (request.heap) {
    const { addHeapBlocksTo } = await import('../../../app/crash/analysis/add-heap-blocks.ts');
    addHeapBlocksTo(report, opened);
  }
  let memory = '';
  if (request.stack || request.disassemble || request.memory !== undefined)
    memory = await (await import('./memory-sections.ts')).addMemory(crash, request, sources);

  // The JSON of a stored crash always has the keys `projectData` and `trace`.
  const isAsked = sources.triage ?? request.proto ?? request.protoMessage ?? request.ticksPerSecond;
  if (isAsked === undefined && !opened.hasExtras()) return { appendix: memory, extras: [] };
  const { addProjectData } = await import('./project-sections.ts');
  const { appendix, extras } = await addProjectData(crash, request, sources);
  return { appendix: memory + appendix, extras };
}
