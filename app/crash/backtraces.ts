// Decides how each thread of one core is unwound, and joins the crash's own backtrace.
import type { Address } from '../base/address.ts';
import type { CpuFamily, CpuState } from '../snapshot/cpu-state.ts';
import type { Snapshot, Thread } from '../snapshot/schema.ts';
import { ARCHITECTURES, codeAddress } from '../unwind/architecture.ts';
import { endsBecause, type Backtrace, type MachineFrame } from '../unwind/backtrace.ts';
import { CONTEXT_LAYOUTS, type ContextLayout } from '../unwind/context-layouts.ts';
import { readDeviceBacktrace } from '../unwind/device-backtrace.ts';
import { PSR_EXCEPTION, returnsToProcessStack } from '../unwind/exception-frame.ts';
import { Memory, type Segment } from '../unwind/memory.ts';
import type { Program } from '../unwind/program.ts';
import { unwindSwitchedOut } from '../unwind/saved-context.ts';
import {
  looksLikeReturnAddress,
  MAX_GUESSES,
  scanStack,
  type Guess,
} from '../unwind/stack-scan.ts';
import { unwind } from '../unwind/unwinder.ts';
import { findActiveThread, isHandler, isRunning } from './threads.ts';

/** Beyond this many, threads are listed without backtraces, and memory regions are not searched. */
export const MAX_THREADS = 512;

const NO_PC = endsBecause(
  'no-context',
  'The core could not save pc and lr, so no frame is certain.',
);
const NO_STACK = endsBecause('not-captured', "The snapshot does not hold this thread's stack.");
const NO_CRASH = endsBecause(
  'no-context',
  'The snapshot has neither registers nor an active thread.',
);
const NO_PROCESSOR = endsBecause(
  'no-context',
  'Only Cortex-M and RISC-V stacks can be unwound, and the snapshot names neither.',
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

export interface Backtraces {
  crash: Trace;
  threads: Map<Thread, Trace>;
  /** The thread on whose stack the crash happened, and its stack pointer at that moment. */
  faulting?: Thread;
  faultSp?: Address;
  /** The thread that a faulting handler had interrupted. */
  interrupted?: Thread;
}

export interface Target {
  family: CpuFamily | null;
  cpu: CpuState | null;
  program: Program | null;
  wordSize: number;
  littleEndian: boolean;
  forcedLayout?: ContextLayout;
}

export function findBacktraces(snapshot: Snapshot, target: Target): Backtraces {
  const all = snapshot.threads ?? [];
  const threads = all.slice(0, MAX_THREADS);
  const { cpu, program } = target;
  const memory = new Memory(segmentsOf(threads, snapshot), target.wordSize, target.littleEndian);
  const traces = new Map<Thread, Omit<Trace, 'guesses'>>();

  const active = findActiveThread(threads);
  const faultSp = (cpu && stackPointerAtFault(cpu, active)) ?? active?.stackPointer;
  const onCpu = threads.filter((thread) => thread === active || isRunning(thread));
  const faulting =
    onCpu.find((thread) => thread.stackPointer === faultSp) ??
    (cpu && isInHandler(cpu) && active && !isHandler(active) ? undefined : active);
  const inHandler =
    (cpu !== null && isInHandler(cpu)) || (faulting !== undefined && isHandler(faulting));
  const interrupted = inHandler ? onCpu.find((thread) => thread !== faulting) : undefined;

  let crash: Backtrace | undefined;
  if (cpu) {
    const first = firstFrame(cpu, faultSp);
    const threadSp = cpu.registers['psp'] ?? interrupted?.stackPointer;
    const stack = {
      start: faulting?.stackStartPointer,
      interrupted:
        threadSp === undefined
          ? undefined
          : { sp: threadSp, start: interrupted?.stackStartPointer },
    };
    const walked = first
      ? unwind(program, memory, first, stack)
      : { frames: [], end: NO_PC, threadIndex: undefined };
    const { frames, end, threadIndex } = walked;
    if (threadIndex === undefined) {
      crash = withDeviceList(program, faulting, { frames, end });
    } else {
      crash = { frames: frames.slice(0, threadIndex), end: INTO_THREAD };
      if (interrupted) traces.set(interrupted, { frames: frames.slice(threadIndex), end });
    }
    if (faulting) traces.set(faulting, crash);
    if (threadIndex !== undefined) crash = { frames, end };
  }

  const waiting = threads.filter((thread) => !traces.has(thread));
  for (const [thread, trace] of unwindWaiting(waiting, memory, target, interrupted)) {
    traces.set(thread, { ...trace, ...withDeviceList(program, thread, trace) });
  }

  crash ??= (faulting && traces.get(faulting)) ?? { frames: [], end: NO_CRASH };
  const below = interrupted && traces.get(interrupted);
  // Where no exception frame linked the two stacks, a complete handler still goes on in its thread.
  const isLinked = below?.frames[0] && crash.frames.some(({ pc }) => pc === below.frames[0]!.pc);
  if (below?.frames[0] && !isLinked && ['entry', 'device'].includes(crash.end.reason)) {
    crash = { frames: [...crash.frames, ...below.frames], end: below.end };
  }

  const withGuesses = <T extends Backtrace>(
    trace: T,
    thread: Thread | undefined,
  ): T & { guesses: Guess[] } => ({
    ...trace,
    guesses: program && thread ? guessBeyond(program, memory, thread, trace) : [],
  });
  const endsIn = below && crash.end === below.end ? interrupted : faulting;
  return {
    crash: withGuesses(crash, endsIn),
    threads: new Map(
      all.map((thread) => {
        const trace = traces.get(thread);
        return [
          thread,
          trace ? withGuesses(trace, thread) : { frames: [], end: TOO_MANY, guesses: [] },
        ];
      }),
    ),
    faulting,
    faultSp,
    interrupted,
  };
}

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

function isInHandler({ family, registers }: CpuState): boolean {
  const { exc_return: excReturn, psr = 0 } = registers;
  return (
    family === 'arm' &&
    (excReturn === undefined ? (psr & PSR_EXCEPTION) !== 0 : (excReturn & 8) === 0)
  );
}

function stackPointerAtFault(cpu: CpuState, active: Thread | undefined): Address | undefined {
  const { sp, msp, psp, exc_return: excReturn } = cpu.registers;
  if (cpu.family === 'riscv') return sp;
  if (excReturn !== undefined) return returnsToProcessStack(excReturn) ? psp : msp;
  return isInHandler(cpu) || !psp || (msp !== undefined && active?.stackPointer === msp)
    ? msp
    : psp;
}

function firstFrame(
  { family, registers: named }: CpuState,
  sp: Address | undefined,
): MachineFrame | undefined {
  const pc = named['pc'] ?? named['mepc'];
  if (pc === undefined) return undefined;
  const architecture = ARCHITECTURES[family];
  const registers = architecture.registerNames.map((name) => named[name]);
  registers[architecture.sp] = sp;
  return { pc: codeAddress(pc), isCaller: false, foundBy: 'registers', registers };
}

function unwindWaiting(
  threads: Thread[],
  memory: Memory,
  { family, program, forcedLayout, cpu }: Target,
  interrupted: Thread | undefined,
): Map<Thread, Omit<Trace, 'guesses'>> {
  const traces = new Map<Thread, Omit<Trace, 'guesses'>>();
  for (const thread of threads)
    traces.set(thread, { frames: [], end: family || !thread.rawStack ? NO_STACK : NO_PROCESSOR });
  const captured = threads.filter(
    ({ stackPointer }) => stackPointer !== undefined && memory.word(stackPointer) !== undefined,
  );
  const run = (some: Thread[], layouts: ContextLayout[], isForced: boolean, sp?: Address): void => {
    const starts = some.map((thread) => ({
      sp: sp ?? thread.stackPointer!,
      stackStart: thread.stackStartPointer,
    }));
    unwindSwitchedOut(program, memory, starts, layouts, isForced).forEach((trace, i) =>
      traces.set(some[i]!, trace),
    );
  };

  const layouts = CONTEXT_LAYOUTS.filter((layout) => layout.family === family);
  if (layouts.length === 0) return traces;
  const isForced = forcedLayout?.family === family;
  // A Cortex-M thread under a handler has only the core's own frame on its stack.
  const underHandler =
    cpu?.family === 'arm' ? captured.filter((thread) => thread === interrupted) : [];
  run(
    captured.filter((thread) => !underHandler.includes(thread)),
    isForced ? [forcedLayout] : layouts,
    isForced,
  );
  run(
    underHandler,
    layouts.filter(({ parts }) => parts.length === 0),
    false,
    cpu?.registers['psp'],
  );
  for (const thread of underHandler) traces.get(thread)!.layout = null;
  return traces;
}

/** The device's own list stands in where it goes further than unwinding did. */
function withDeviceList(
  program: Program | null,
  thread: Thread | undefined,
  walked: Backtrace,
): Backtrace {
  if (!thread?.rawBacktrace || walked.end.reason === 'entry') return walked;
  const listed = readDeviceBacktrace(program, thread.rawBacktrace, walked.frames[0]);
  return listed &&
    (listed.frames.length > walked.frames.length || !thread.rawStack) &&
    listed.frames.length >= walked.frames.length
    ? listed
    : walked;
}

function guessBeyond(
  program: Program,
  memory: Memory,
  thread: Thread,
  { frames, end }: Backtrace,
): Guess[] {
  if (['entry', 'exception', 'device'].includes(end.reason)) return [];
  const { stackPointer, rawStack, rawBacktrace = [] } = thread;
  if (stackPointer === undefined || !rawStack) {
    const listed = rawBacktrace.filter((word) => looksLikeReturnAddress(program, word));
    return listed.slice(0, MAX_GUESSES).map((word) => ({ pc: codeAddress(word) }));
  }
  const top = stackPointer + rawStack.length;
  const last = frames.at(-1)?.registers[program.architecture.sp] ?? stackPointer;
  return scanStack(program, memory, last >= stackPointer && last <= top ? last : stackPointer, top);
}
