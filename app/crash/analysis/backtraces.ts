// Decides how each thread of one core is unwound, and joins the crash's own backtrace.
import type { MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import { PROCESSOR_NAMES } from '../../firmware/processors/list.ts';
import type { ContextLayout, CpuState, Processor } from '../../firmware/processors/processor.ts';
import type { Snapshot, Thread } from '../snapshot/schema.ts';
import { endsBecause, type Backtrace } from '../unwind/backtrace.ts';
import { withDeviceList } from '../unwind/device-backtrace.ts';
import { Memory, type Segment } from '../unwind/memory.ts';
import { unwindSwitchedOut } from '../unwind/saved-context.ts';
import { scanList, scanStack, type Guess } from '../unwind/stack-scan.ts';
import { unwind, type Unwound } from '../unwind/unwinder.ts';
import { findScene, type Scene } from './scene.ts';
import { isHandler } from './threads.ts';

/** Beyond this many, threads are listed without backtraces, and memory regions are not searched. */
export const MAX_THREADS = 512;

const NO_PC = endsBecause('no-context', 'The snapshot holds no pc, so no frame is certain.');
const NO_STACK = endsBecause('not-captured', "The snapshot does not hold this thread's stack.");
const NO_CRASH = endsBecause(
  'no-context',
  'The snapshot has neither registers nor an active thread.',
);
const NO_PROCESSOR = endsBecause(
  'no-context',
  `Only ${PROCESSOR_NAMES.join(' and ')} stacks can be unwound, and the snapshot names neither.`,
);
const TOO_MANY = endsBecause('limit', `Only the first ${MAX_THREADS} threads are unwound.`);
const INTO_THREAD = endsBecause(
  'exception',
  'This handler interrupted a thread, whose frames are on its own stack.',
);

export interface Trace extends Backtrace {
  layout?: ContextLayout | null;
  /** Offered where the backtrace is incomplete. */
  guesses: Guess[];
}

export interface Backtraces extends Scene {
  crash: Trace;
  threads: Map<Thread, Trace>;
}

export interface Target {
  processor: Processor | null;
  cpu: CpuState | null;
  program: Program | null;
  wordSize: number;
  littleEndian: boolean;
  forcedLayout?: ContextLayout;
}

/** What every step below reads. */
interface Evidence extends Target, Scene {
  memory: Memory;
}

type Walk = Omit<Trace, 'guesses'>;

export function findBacktraces(snapshot: Snapshot, target: Target): Backtraces {
  const all = snapshot.threads ?? [];
  const threads = all.slice(0, MAX_THREADS);
  const scene = findScene(threads, target.processor, target.cpu);
  const { faulting, interrupted } = scene;
  const memory = new Memory(segmentsOf(threads, snapshot), target.wordSize, target.littleEndian);
  const evidence = { ...target, ...scene, memory };

  // The registers unwind the faulting stack and, through a handler's return, the thread below it.
  const [own, below] = target.cpu ? splitAtThread(unwindFault(evidence, target.cpu)) : [];
  const isWalked = (thread: Thread): boolean =>
    Boolean((own && thread === faulting) || (below && thread === interrupted));
  const walks = unwindWaiting(
    evidence,
    threads.filter((thread) => !isWalked(thread)),
  );
  if (own && faulting) walks.set(faulting, own);
  if (below && interrupted) walks.set(interrupted, below);

  const traces = new Map(
    all.map((thread) => {
      const walk = walks.get(thread);
      return [
        thread,
        walk ? complete(evidence, walk, thread) : { frames: [], end: TOO_MANY, guesses: [] },
      ];
    }),
  );
  const traceOf = (thread: Thread | undefined, walk: Walk | undefined): Trace | undefined =>
    thread ? traces.get(thread) : walk && complete(evidence, walk, undefined);
  const inner = traceOf(faulting, own) ?? { frames: [], end: NO_CRASH, guesses: [] };
  const outer = traceOf(interrupted, below);

  // Where no exception frame links the two stacks, a complete handler still goes on in its thread.
  if (!outer?.frames.length || !isComplete(inner))
    return { ...scene, crash: inner, threads: traces };
  const listedAt = inner.frames.findIndex(
    (frame) => frame.foundBy === 'device' && isSameFrame(frame, outer.frames[0]!),
  );
  const handlers = listedAt > 0 ? inner.frames.slice(0, listedAt) : inner.frames;
  if (faulting) traces.set(faulting, { frames: handlers, end: INTO_THREAD, guesses: [] });
  const crash = { ...outer, frames: [...handlers, ...outer.frames] };
  return { ...scene, crash, threads: traces };
}

const isComplete = ({ end }: Backtrace): boolean =>
  end.reason === 'entry' || end.reason === 'exception' || end.reason === 'device';

const isSameFrame = (a: MachineFrame, b: MachineFrame): boolean =>
  a.pc === b.pc && a.isCaller === b.isCaller;

function segmentsOf(threads: Thread[], { memoryRegions = [] }: Snapshot): Segment[] {
  return [
    ...threads.flatMap(({ stackPointer: address, rawStack: bytes }) =>
      address !== undefined && bytes ? [{ address, bytes }] : [],
    ),
    ...memoryRegions
      .slice(0, MAX_THREADS)
      .flatMap(({ address = 0, data: bytes }) => (bytes ? [{ address, bytes }] : [])),
  ];
}

function unwindFault(evidence: Evidence, cpu: CpuState): Unwound {
  const { program, memory, faulting, faultSp, interrupted } = evidence;
  const { pc, threadSp = interrupted?.stackPointer } = cpu;
  if (pc === undefined) return { frames: [], end: NO_PC };
  const processor = evidence.processor!;
  const { registerNames, sp } = processor;
  const registers = registerNames.map((name, r) => (r === sp ? faultSp : cpu.registers[name]));
  return unwind(
    program,
    memory,
    { pc: processor.codeAddress(pc), isCaller: false, foundBy: 'registers', registers },
    {
      start: faulting?.stackStartPointer,
      isThread: cpu.mode === 'thread',
      interrupted:
        threadSp === undefined
          ? undefined
          : { sp: threadSp, start: interrupted?.stackStartPointer },
    },
  );
}

function splitAtThread({ frames, end, threadIndex }: Unwound): Walk[] {
  if (threadIndex === undefined) return [{ frames, end }];
  return [
    { frames: frames.slice(0, threadIndex), end: INTO_THREAD },
    { frames: frames.slice(threadIndex), end },
  ];
}

/** Unwinds threads from the registers that are saved on their stacks. */
function unwindWaiting(evidence: Evidence, threads: Thread[]): Map<Thread, Walk> {
  const { processor, program, memory, forcedLayout, cpu, interrupted } = evidence;
  const walks = new Map<Thread, Walk>();
  const switchedOut = new Map<Thread, { sp: number; stackStart?: number }>();
  for (const thread of threads) {
    // A thread under a handler has only the processor's own frame on its stack.
    const frameLayout = cpu && thread === interrupted && processor?.exceptions?.frameLayout;
    const sp = (frameLayout ? cpu.threadSp : undefined) ?? thread.stackPointer;
    const stackStart = thread.stackStartPointer;
    if (sp === undefined || memory.word(sp) === undefined) {
      walks.set(thread, { frames: [], end: NO_STACK });
    } else if (!processor) {
      walks.set(thread, { frames: [], end: NO_PROCESSOR });
    } else if (frameLayout) {
      const [walk] = unwindSwitchedOut(program, memory, [{ sp, stackStart }], [frameLayout], false);
      walks.set(thread, { ...walk!, layout: null });
    } else switchedOut.set(thread, { sp, stackStart });
  }
  const layouts = forcedLayout ? [forcedLayout] : (processor?.contextLayouts ?? []);
  const found = unwindSwitchedOut(
    program,
    memory,
    [...switchedOut.values()],
    layouts,
    forcedLayout !== undefined,
  );
  [...switchedOut.keys()].forEach((thread, i) => walks.set(thread, found[i]!));
  return walks;
}

/** Goes on where unwinding stopped short: by the device's own list, or else by guesses. */
function complete(
  { program, memory, faultSp }: Evidence,
  walk: Walk,
  thread: Thread | undefined,
): Trace {
  const { rawBacktrace = [], stackStartPointer } = thread ?? {};
  if (isComplete(walk)) return { ...walk, guesses: [] };
  const listed = withDeviceList(
    program,
    walk,
    rawBacktrace,
    thread !== undefined && isHandler(thread),
  );
  if (listed || !program) return { ...walk, ...listed, guesses: [] };

  const last = walk.frames.at(-1)?.registers[program.processor.sp];
  // A stale stack pointer leaves the bytes nearest to the fault uncaptured.
  const from = [last, thread ? thread.stackPointer : faultSp].find(
    (address) =>
      address !== undefined &&
      memory.word(address) !== undefined &&
      (address === last || address >= (last ?? 0)),
  );
  const scanned = from === undefined ? [] : scanStack(program, memory, from, stackStartPointer);
  return { ...walk, guesses: scanned.length > 0 ? scanned : scanList(program, rawBacktrace) };
}
