// Decides how each thread of one core is unwound, and joins the crash's own backtrace.
//
// The faulting code is unwound from the core's registers, and waiting threads from their saved ones.
// Where that stops short, the device's own list of addresses may continue it. Failing that, a scan
// of the stack offers guesses, which are never shown as frames. If a handler faulted, the crash's
// backtrace is that handler's, followed by that of the thread which it interrupted.
import { once } from '../../base/memoize.ts';
import { listAll } from '../../base/text.ts';
import type { MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import { PROCESSOR_NAMES } from '../../firmware/processors/list.ts';
import type {
  ContextLayout,
  CpuState,
  Processor,
  WordMemory,
} from '../../firmware/processors/processor.ts';
import type { CapturedThread } from '../model/crash.ts';
import type { CrashMemory } from '../model/memory.ts';
import { isHandler } from '../model/threads.ts';
import { endsBecause, isBroken, type Backtrace } from './backtrace.ts';
import { withDeviceList } from './device-backtrace.ts';
import { findFaultContext, type FaultContext } from './fault-context.ts';
import { unwindRegisters } from './from-registers.ts';
import { guessInterrupted } from './guess-interrupted.ts';
import { findOtherStacks } from './other-state.ts';
import { unwindNamed, unwindSwitchedOut } from './saved-context.ts';
import { scanList, scanStack, type StackGuess } from './stack-scan.ts';
import type { StackBounds } from './step.ts';
import type { Unwound } from './unwinder.ts';

/** Beyond this many, threads are listed without backtraces. */
export const MAX_THREADS = 512;

const NO_STACK = endsBecause('not-captured', "The crash does not hold this thread's stack.");
const STILL_RUNNING = endsBecause(
  'no-context',
  'This thread was running, and the crash does not hold its registers, so no frame is certain.',
  'registers',
);
const ENDED = endsBecause(
  'entry',
  'This thread has ended, and nothing more of its stack is in use.',
);
const NO_CRASH = endsBecause('no-context', 'The crash has neither registers nor an active thread.');
const NO_PROCESSOR = endsBecause(
  'no-context',
  `Only ${listAll(PROCESSOR_NAMES)} stacks can be unwound, and the crash names none of them.`,
);
const TOO_MANY = endsBecause('limit', `Only the first ${MAX_THREADS} threads are unwound.`);
const INTO_THREAD = endsBecause(
  'exception',
  'This handler interrupted a thread, whose frames are on its own stack.',
);

/** That of Zephyr is known even where the crash holds nothing of the kernel. */
const TRAP_HANDLERS =
  /^(_isr_wrapper|freertos_risc_v_(trap|exception|(mtimer_)?interrupt)_handler)$/;

export interface ThreadBacktrace extends Backtrace {
  layout?: ContextLayout | null;
  /** Offered where the backtrace is incomplete. */
  guesses: StackGuess[];
}

export interface Backtraces extends FaultContext {
  crash: ThreadBacktrace;
  threads: Map<CapturedThread, ThreadBacktrace>;
}

export interface UnwindInputs {
  processor: Processor | null;
  cpu: CpuState | null;
  program: Program | null;
  memory: CrashMemory;
  /** The layout of saved contexts that the user chose. */
  forcedLayout: ContextLayout | undefined;
}

/** What every function below reads. */
interface Evidence extends Omit<UnwindInputs, 'memory'>, FaultContext {
  memory: WordMemory;
  others: StackBounds['others'];
}

type Walk = Omit<ThreadBacktrace, 'guesses'>;

export function findBacktraces(all: CapturedThread[], inputs: UnwindInputs): Backtraces {
  const threads = all.slice(0, MAX_THREADS);
  const context = findFaultContext(threads, inputs.processor, inputs.cpu);
  const { faulting, interrupted } = context;
  const others = once(() => findOtherStacks(inputs, threads));
  const evidence = { ...inputs, ...context, memory: inputs.memory.captured, others };

  // The registers unwind the faulting stack and, through a handler's return, the thread below it.
  const [own, below] = inputs.cpu ? splitAtThread(unwindFault(evidence, inputs.cpu)) : [];
  const isWalked = (thread: CapturedThread): boolean =>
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
  const traceOf = (
    thread: CapturedThread | undefined,
    walk: Walk | undefined,
  ): ThreadBacktrace | undefined =>
    thread ? traces.get(thread) : walk && complete(evidence, walk, undefined);
  const inner = traceOf(faulting, own) ?? { frames: [], end: NO_CRASH, guesses: [] };
  const outer = traceOf(interrupted, below);

  // Where no exception frame links the two stacks, a complete handler still goes on in its thread.
  if (!outer?.frames.length || !isComplete(inner))
    return { ...context, crash: inner, threads: traces };
  const listedAt = inner.frames.findIndex(
    (frame) => frame.foundBy === 'device' && isSameFrame(frame, outer.frames[0]!),
  );
  const handlers = listedAt > 0 ? inner.frames.slice(0, listedAt) : inner.frames;
  if (faulting) traces.set(faulting, { frames: handlers, end: INTO_THREAD, guesses: [] });
  const crash = { ...outer, frames: [...handlers, ...outer.frames] };
  return { ...context, crash, threads: traces };
}

const isComplete = ({ end }: Backtrace): boolean =>
  end.reason === 'entry' || end.reason === 'exception' || end.reason === 'device';

const isSameFrame = (a: MachineFrame, b: MachineFrame): boolean =>
  a.pc === b.pc && a.isCaller === b.isCaller;

function unwindFault(evidence: Evidence, cpu: CpuState): Unwound {
  const { faulting, faultSp, interrupted } = evidence;
  const { threadSp: sp = interrupted?.stackPointer } = cpu;
  const unwound = unwindRegisters(evidence, cpu, faultSp, 'registers', {
    start: faulting?.stackStart,
    isThread: cpu.mode === 'thread',
    others: evidence.others,
    interrupted: sp === undefined ? undefined : { sp, start: interrupted?.stackStart },
  });
  return upToTrapHandler(evidence, unwound);
}

/** A trap handler that switches stacks has no caller, and what lies above its frame is not damage. */
function upToTrapHandler({ program, interrupted }: Evidence, unwound: Unwound): Unwound {
  if (!program || program.processor.exceptions || program.processor.windows) return unwound;
  const { handlerBase = NaN } = interrupted ?? {};
  const at = unwound.frames.findIndex(
    ({ pc, isCaller, registers }) =>
      isCaller &&
      (registers[program.processor.sp] === handlerBase || program.isNamed(pc - 1, TRAP_HANDLERS)),
  );
  return at < 0 ? unwound : { frames: unwound.frames.slice(0, at + 1), end: INTO_THREAD };
}

function splitAtThread({ frames, end, threadIndex }: Unwound): Walk[] {
  if (threadIndex === undefined) return [{ frames, end }];
  return [
    { frames: frames.slice(0, threadIndex), end: INTO_THREAD },
    { frames: frames.slice(threadIndex), end },
  ];
}

/** Unwinds threads from their own registers, or else from those that are saved on their stacks. */
function unwindWaiting(evidence: Evidence, threads: CapturedThread[]): Map<CapturedThread, Walk> {
  const { processor, program, memory, forcedLayout, cpu, interrupted } = evidence;
  const walks = new Map<CapturedThread, Walk>();
  const switchedOut = new Map<CapturedThread, { sp: number; stackStart?: number }>();
  for (const thread of threads) {
    // A thread under a handler has only the processor's own frame on its stack.
    const frameLayout = cpu && thread === interrupted && processor?.exceptions?.frameLayout;
    const sp = (frameLayout ? cpu.threadSp : undefined) ?? thread.stackPointer;
    const stackStart = thread.stackStart;
    const own = thread.registers && processor?.faults.readState(thread.registers);
    if (thread.state === 'CORRUPT') {
      walks.set(thread, {
        frames: [],
        end: endsBecause('no-context', `This record is corrupt. ${thread.damage}`),
      });
    } else if (own) {
      const bounds = { start: stackStart, isThread: true };
      walks.set(
        thread,
        unwindRegisters(evidence, own, own.stackPointer(sp) ?? sp, 'saved-context', bounds),
      );
    } else if (sp === undefined && thread.guessFrom !== undefined) {
      walks.set(thread, { frames: [], end: STILL_RUNNING });
    } else if (sp === undefined || memory.word(sp) === undefined) {
      walks.set(thread, { frames: [], end: NO_STACK });
    } else if (!processor) {
      walks.set(thread, { frames: [], end: NO_PROCESSOR });
    } else if (frameLayout) {
      const [walk] = unwindSwitchedOut(program, memory, [{ sp, stackStart }], [frameLayout], false);
      walks.set(thread, { ...walk!, layout: null });
    } else switchedOut.set(thread, { sp, stackStart });
  }
  const layouts = forcedLayout ? [forcedLayout] : (processor?.contextLayouts ?? []);
  const named = threads.find(({ savedAs }) => savedAs?.length)?.savedAs;
  const stacks = [...switchedOut.values()];
  const found =
    named && !forcedLayout
      ? unwindNamed(program, memory, stacks, named)
      : unwindSwitchedOut(program, memory, stacks, layouts, forcedLayout !== undefined);
  [...switchedOut.keys()].forEach((thread, i) => walks.set(thread, found[i]!));
  // A kernel may leave a finished thread by a tail call, and its stack may have been used again.
  for (const [thread, walk] of walks)
    if (thread.state === 'INACTIVE' && isBroken(walk.end))
      walks.set(thread, { ...walk, frames: walk.frames.filter(({ pc }) => pc !== 0), end: ENDED });
  return walks;
}

/** Goes on where unwinding stopped short: by the device's own list, or else by guesses. */
function complete(
  { processor, program, memory, faultSp }: Evidence,
  walk: Walk,
  thread: CapturedThread | undefined,
): ThreadBacktrace {
  const { listedBacktrace = [], stackStart } = thread ?? {};
  if (isComplete(walk)) return { ...walk, guesses: [] };
  const listed = withDeviceList(
    program,
    walk,
    listedBacktrace,
    thread !== undefined && isHandler(thread),
    processor ?? undefined,
  );
  if (listed || !program) return { ...walk, ...listed, guesses: [] };

  const isUnplaced = thread?.guessFrom !== undefined && walk.frames.length === 0;
  const probable = isUnplaced ? guessInterrupted(program, memory, thread) : [];
  if (probable.length > 0) return { ...walk, guesses: probable };

  const last = walk.frames.at(-1)?.registers[program.processor.sp];
  // A stale stack pointer leaves the bytes nearest to the fault uncaptured.
  const from = [last, thread ? thread.stackPointer : faultSp, thread?.guessFrom].find(
    (address) =>
      address !== undefined &&
      memory.word(address) !== undefined &&
      (address === last || address >= (last ?? 0)),
  );
  const scanned = from === undefined ? [] : scanStack(program, memory, from, stackStart);
  const words = listedBacktrace.length > 0 ? listedBacktrace : savedLink(program, walk);
  return { ...walk, guesses: scanned.length > 0 ? scanned : scanList(program, words) };
}

/** A function that has saved its link register may still have its return address there. */
function savedLink(program: Program, { frames: [first, second] }: Walk): number[] {
  const link = first?.registers[program.processor.link];
  if (second || link === undefined) return [];
  const call = program.callBefore(program.processor.codeAddress(link));
  return call && program.canLeadTo(call, first!.pc) ? [link] : [];
}
