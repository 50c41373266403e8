// Puts the results of steps.ts into a report.
import { hex } from '../../base/address.ts';
import { toHex } from '../../base/bytes.ts';
import type { FirmwareCatalog } from '../../firmware/catalog.ts';
import { describeHeaps } from '../heap/describe.ts';
import { describeCorrupt } from '../kernels/find-threads.ts';
import type { CapturedCore, CapturedThread } from '../model/crash.ts';
import { bytesPastLimit, findActiveThread, stackDepth } from '../model/threads.ts';
import { adviceFor } from './advice.ts';
import { findBadPointer } from './bad-pointer.ts';
import { addressText, describeFrames, describeGuesses } from './describe-frames.ts';
import {
  describeHang,
  describeKernel,
  describeThreadPlace,
  describeWait,
} from './describe-wait.ts';
import { whyUnused } from './other-images.ts';
import { describeRegisters } from './registers.ts';
import { hasFailed, withRelated } from './related.ts';
import type { CrashReport, FirmwareReport, ThreadReport } from './report.ts';
import { openSnapshot, type AnalysedCore, type OpenedSnapshot } from './steps.ts';
import { findWaitChains } from './wait-chains.ts';

const DETAIL_PROBLEMS = {
  stripped:
    'is stripped: it has no symbols or debug information, so frames have no names. Use the ELF from before `strip`.',
  functions:
    'has no debug information, so frames have no files, lines or inlined calls. Build with -g, and use the ELF from before `strip`.',
};

/** The whole report of a serialized snapshot and its related ones. */
export function analyseSnapshot(bytes: Uint8Array, catalog: FirmwareCatalog): CrashReport {
  return reportOn(openSnapshot(bytes, catalog));
}

export function reportOn(opened: OpenedSnapshot): CrashReport {
  const report = describeCore(opened, opened.cores[0]!);
  return { ...report, problems: [...opened.problems, ...report.problems] };
}

function describeCore(opened: OpenedSnapshot, captured: CapturedCore): CrashReport {
  const core = opened.coreOf(captured);
  const { build, trace } = captured;
  const { match, reason, fault, threads, backtraces, finding } = core;
  const { key, title, why } = core.signature;
  const bad = findBadPointer(core, finding.heap?.faultKind ?? finding.kind);
  const active = findActiveThread(threads);
  const deadlocked = new Set(findWaitChains(threads).cycles.flat());
  const related = captured.related.map((one) => describeCore(opened, one));
  return {
    format: opened.format.id,
    formatTitle: opened.format.title,
    uuid: captured.uuid,
    fatal: captured.isFatal,
    reason: reason?.message ?? null,
    reasonModule: reason?.module ?? null,
    reasonFile: reason?.file ?? null,
    reasonToken: addressText(reason?.token),
    project: core.text(build.project),
    version: build.version || null,
    device: core.device,
    buildId: core.buildId,
    buildOrigin: build.origin || null,
    architecture: build.architecture,
    firmware: {
      status: match.status,
      name: match.candidate?.name ?? null,
      buildId: match.candidate?.buildId ?? null,
      libraryId: match.candidate?.id ?? null,
      contextLayout: core.forcedLayout?.id ?? null,
      used: match.used,
      text: match.text,
      rule: match.rule ?? null,
      fits: (match.fits?.() ?? []).map(({ candidate, text }) => ({
        name: candidate.name,
        libraryId: candidate.id ?? null,
        text,
      })),
      crashKey: match.fits ? opened.crashKey() : null,
      images: core.otherImages.map(({ candidate, text }) => ({
        status: 'unverified',
        name: candidate.name,
        buildId: candidate.buildId,
        libraryId: candidate.id ?? null,
        text,
      })),
      unused: captured === opened.cores[0] ? describeUnused(opened) : [],
    },
    diagnosis: {
      kind: finding.kind,
      summary: finding.summary,
      evidence: [
        ...(finding.heap
          ? [finding.evidence, bad?.evidence]
          : [bad?.evidence, finding.evidence]
        ).flatMap((some) => some ?? []),
        ...(finding.kind === 'no-fault' ? pointToFault(related) : []),
      ],
      frame: finding.frame,
      pointer: bad?.pointer ?? null,
      hang: describeHang(core),
    },
    signature: { key, title, why },
    faultFlags: fault?.flags ?? [],
    faultAddress: addressText(fault?.address),
    activeThread: active ? core.threadName(active) : null,
    crashFrames: describeFrames(core, backtraces.crash),
    crashEnd: backtraces.crash.end,
    crashStackScan: describeGuesses(core, backtraces.crash),
    kernel: describeKernel(core),
    threads: threads.map((thread) =>
      describeThread(core, thread, thread === active, deadlocked.has(thread)),
    ),
    heaps: describeHeaps(core, finding.heap),
    registers: describeRegisters(core),
    logs: captured.logs(core),
    tags: captured.tags,
    timestamps: captured.timestamps(core),
    metrics: captured.metrics(core),
    memoryRegions: core.captured.memory
      .filter(({ kind }) => kind === 'region')
      .map(({ name, address, bytes }) => ({
        name: core.text(name),
        address: hex(address, 8),
        size: bytes.length,
      })),
    traceData: trace ? { size: trace.length, hex: toHex(trace) } : null,
    unknownFields: captured.unknownFields(),
    related,
    problems: problemsOf(core),
    advice: adviceFor(core),
  };
}

function describeUnused({ cores, coreOf, offered }: OpenedSnapshot): FirmwareReport['unused'] {
  const all = cores.map(coreOf);
  const used = all.flatMap(({ match, otherImages }) =>
    (match.used ? [match, ...otherImages] : []).map(({ candidate }) => candidate!),
  );
  // A refused match has its own sentence.
  return offered
    .filter((one) => !used.includes(one) && all.every(({ match }) => match.candidate !== one))
    .map((one) => ({ name: one.name, buildId: one.buildId, text: whyUnused(one, used, offered) }));
}

/** The core that wrote the file may only have been reporting another's crash. */
function pointToFault(related: CrashReport[]): string[] {
  const failed = related.flatMap(withRelated).find(hasFailed);
  if (!failed) return [];
  return [`${failed.device ?? 'A related core'} failed: ${failed.diagnosis.summary}`];
}

function describeThread(
  core: AnalysedCore,
  thread: CapturedThread,
  active: boolean,
  deadlocked: boolean,
): ThreadReport {
  const trace = core.backtraces.threads.get(thread)!;
  const { layout } = trace;
  return {
    name: core.threadName(thread),
    id: thread.id === undefined ? null : `0x${thread.id.toString(16).padStart(8, '0')}`,
    state: thread.state,
    damage: thread.damage ?? null,
    active,
    priority: thread.priority ?? null,
    waitsOn: thread.waitsOn ? describeWait(core, thread.waitsOn) : null,
    deadlocked,
    place: describeThreadPlace(core, thread),
    cpuPercent: thread.cpuPercent ?? null,
    stackStart: addressText(thread.stackStart),
    stackEnd: addressText(thread.stackLimit),
    stackPointer: addressText(thread.stackPointer),
    stackUsed: stackDepth(thread, thread.stackPointer),
    stackPeak: stackDepth(thread, thread.stackPeak),
    stackSize: stackDepth(thread, thread.stackLimit),
    stackCaptured: thread.stackCaptured ?? 0,
    stackOverflow: bytesPastLimit(thread, thread.stackPointer),
    contextLayout: layout
      ? { id: layout.id, title: layout.title, chosenByUser: layout === core.forcedLayout }
      : null,
    frames: describeFrames(core, trace),
    end: trace.end,
    stackScan: describeGuesses(core, trace),
    symbolizedBacktrace: thread.symbolizedBacktrace ?? [],
    unknownFields: thread.unknownFields ?? [],
  };
}

function problemsOf(core: AnalysedCore): string[] {
  const { images, imageSearch, registerProblem } = core;
  const problems = (images?.all ?? []).flatMap(({ name, detail, problems: own }) =>
    detail === 'lines' ? own : [...own, `${name} ${DETAIL_PROBLEMS[detail]}`],
  );
  if (imageSearch?.doubt) problems.push(imageSearch.doubt);
  if (registerProblem) problems.push(registerProblem);
  problems.push(...(core.kernel?.problems ?? []), ...describeCorrupt(core.threads));
  if (core.hasUnknownTokens())
    problems.push(
      "Some tokens are unknown and stay as Base64. Add the firmware's ELF or token database.",
    );
  return problems;
}
