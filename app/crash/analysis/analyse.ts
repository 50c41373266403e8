import { hex, type Address } from '../../base/address.ts';
import { toHex } from '../../base/bytes.ts';
import { memoize } from '../../base/memoize.ts';
import type { Knowledge } from '../../firmware/knowledge.ts';
import { PROCESSOR_NAMES } from '../../firmware/processors/list.ts';
import { architectureName } from '../snapshot/cpu-state.ts';
import { allCores, readSnapshot } from '../snapshot/read-snapshot.ts';
import type { Snapshot, Thread } from '../snapshot/schema.ts';
import type { Trace } from './backtraces.ts';
import { findBadPointer } from './bad-pointer.ts';
import { buildIdOf, Core } from './core.ts';
import { diagnose } from './diagnosis.ts';
import {
  describeLogs,
  describeMetrics,
  describeTags,
  describeTimestamps,
  describeUnknown,
  describeUuid,
} from './records.ts';
import { describeRegisters } from './registers.ts';
import { hasFailed, withRelated } from './related.ts';
import type { CrashReport, Frame, ScanGuess, ThreadReport } from './report.ts';
import { signatureOf } from './signature.ts';
import { bytesPastLimit, findActiveThread, stackDepth, stateOf } from './threads.ts';

const DETAIL_PROBLEMS = {
  stripped:
    'is stripped: it has no symbols or debug information, so frames have no names. Use the ELF from before `strip`.',
  functions:
    'has no debug information, so frames have no files, lines or inlined calls. Build with -g, and use the ELF from before `strip`.',
};

const addressText = (address: Address | undefined | null): string | null =>
  address === undefined || address === null ? null : hex(address, 8);

export interface OpenedSnapshot {
  snapshot: Snapshot;
  problems: string[];
  /** Analyses the snapshot or one of its related ones. */
  coreOf(snapshot: Snapshot): Core;
}

export function openSnapshot(bytes: Uint8Array, knowledge: Knowledge): OpenedSnapshot {
  const { snapshot, problems } = readSnapshot(bytes);
  const buildIds = [...new Set(allCores(snapshot).map(buildIdOf))];
  const coreOf = memoize((one: Snapshot) => new Core(one, knowledge, buildIds));
  return { snapshot, problems, coreOf };
}

/** The whole report of a serialized snapshot and its related ones. */
export function analyseSnapshot(bytes: Uint8Array, knowledge: Knowledge): CrashReport {
  return reportOn(openSnapshot(bytes, knowledge));
}

export function reportOn(opened: OpenedSnapshot): CrashReport {
  const report = describeCore(opened, opened.snapshot);
  return { ...report, problems: [...opened.problems, ...report.problems] };
}

function describeCore(opened: OpenedSnapshot, snapshot: Snapshot): CrashReport {
  const core = opened.coreOf(snapshot);
  const { metadata = {}, threads = [], traceData } = snapshot;
  const { match, reason, fault, backtraces } = core;
  const finding = diagnose(core);
  const bad = findBadPointer(core, finding.kind);
  const active = findActiveThread(threads);
  const related = (snapshot.relatedSnapshots ?? []).map((one) => describeCore(opened, one));
  return {
    uuid: describeUuid(snapshot),
    fatal: metadata.fatal ?? false,
    reason: reason?.message ?? null,
    reasonModule: reason?.module ?? null,
    reasonFile: reason?.file ?? null,
    reasonToken: addressText(reason?.token),
    project: core.text(metadata.projectName),
    version: metadata.softwareVersion || null,
    device: core.device,
    buildId: core.buildId,
    buildOrigin: metadata.buildOrigin || null,
    architecture: architectureName(snapshot),
    firmware: {
      status: match.status,
      name: match.candidate?.name ?? null,
      buildId: match.candidate?.buildId ?? null,
      libraryId: match.candidate?.id ?? null,
      contextLayout: core.forcedLayout?.id ?? null,
      used: match.used,
      text: match.text,
    },
    diagnosis: {
      kind: finding.kind,
      summary: finding.summary,
      evidence: [
        ...(bad?.evidence ?? []),
        ...finding.evidence,
        ...(finding.kind === 'no-fault' ? pointToFault(related) : []),
      ],
      frame: finding.frame,
      pointer: bad?.pointer ?? null,
    },
    signature: signatureOf(core, finding),
    faultFlags: fault?.flags ?? [],
    faultAddress: addressText(fault?.address),
    activeThread: active ? core.threadName(active) : null,
    crashFrames: describeFrames(core, backtraces.crash),
    crashEnd: backtraces.crash.end,
    crashStackScan: describeGuesses(core, backtraces.crash),
    threads: threads.map((thread) => describeThread(core, thread, thread === active)),
    registers: describeRegisters(core),
    logs: describeLogs(core),
    tags: describeTags(snapshot),
    timestamps: describeTimestamps(core),
    metrics: describeMetrics(core),
    memoryRegions: (snapshot.memoryRegions ?? []).map(({ name, address = 0, data }) => ({
      name: core.text(name),
      address: hex(address, 8),
      size: data?.length ?? 0,
    })),
    traceData: traceData ? { size: traceData.length, hex: toHex(traceData) } : null,
    unknownFields: describeUnknown(snapshot.unknown),
    related,
    problems: problemsOf(core),
  };
}

/** The core that wrote the file may only have been reporting another's crash. */
function pointToFault(related: CrashReport[]): string[] {
  const failed = related.flatMap(withRelated).find(hasFailed);
  if (!failed) return [];
  return [`${failed.device ?? 'A related core'} failed: ${failed.diagnosis.summary}`];
}

function describeFrames(core: Core, { frames }: Trace): Frame[] {
  const sp = core.program?.processor.sp ?? -1;
  return frames.flatMap((frame) =>
    core.symbolize([frame]).map(({ function: name, file, line, inlined }) => ({
      function: name,
      file,
      line,
      inlined,
      address: hex(frame.pc, 8),
      stackPointer: addressText(frame.registers[sp]),
      foundBy: frame.foundBy,
    })),
  );
}

function describeGuesses(core: Core, { guesses }: Trace): ScanGuess[] {
  return guesses.map(({ pc, slot }) => {
    const { function: name, file, line } = core.symbolize([{ pc, isCaller: true }])[0]!;
    return { function: name, file, line, address: hex(pc, 8), stackAddress: addressText(slot) };
  });
}

function describeThread(core: Core, thread: Thread, active: boolean): ThreadReport {
  const trace = core.backtraces.threads.get(thread)!;
  const { layout } = trace;
  return {
    name: core.threadName(thread),
    id: thread.id === undefined ? null : `0x${thread.id.toString(16).padStart(8, '0')}`,
    state: stateOf(thread),
    active,
    cpuPercent: thread.cpuUsageHundredths === undefined ? null : thread.cpuUsageHundredths / 100,
    stackStart: addressText(thread.stackStartPointer),
    stackEnd: addressText(thread.stackEndPointer),
    stackPointer: addressText(thread.stackPointer),
    stackUsed: stackDepth(thread, thread.stackPointer),
    stackPeak: stackDepth(thread, thread.stackPointerEstPeak),
    stackSize: stackDepth(thread, thread.stackEndPointer),
    stackCaptured: thread.rawStack?.length ?? 0,
    stackOverflow: bytesPastLimit(thread, thread.stackPointer),
    contextLayout: layout
      ? { id: layout.id, title: layout.title, chosenByUser: layout === core.forcedLayout }
      : null,
    frames: describeFrames(core, trace),
    end: trace.end,
    stackScan: describeGuesses(core, trace),
    symbolizedBacktrace: thread.symbolizedBacktrace ?? [],
    unknownFields: describeUnknown(thread.unknown),
  };
}

function problemsOf({ firmware, snapshot, cpu, hasUnknownTokens }: Core): string[] {
  const problems = firmware?.problems ?? [];
  if (firmware && firmware.detail !== 'lines')
    problems.push(`${firmware.name} ${DETAIL_PROBLEMS[firmware.detail]}`);
  if (!cpu && Object.keys(snapshot.cpuState ?? {}).length > 0) {
    problems.push(
      `The snapshot holds registers, but its cpu_arch names neither ${PROCESSOR_NAMES.join(' nor ')}, so they cannot be read.`,
    );
  }
  if (hasUnknownTokens)
    problems.push(
      "Some tokens are unknown and stay as Base64. Add the firmware's ELF or token database.",
    );
  return problems;
}
