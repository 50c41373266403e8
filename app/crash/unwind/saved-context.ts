// Unwinds threads that were switched out. Unless their kernel was found in RAM, every layout of saved
// registers is tried on every stack, and each attempt is scored by how well it unwinds. All threads
// of a core share one kernel, so the layout with the best total is used for them all.
//
// The best may still be wrong, since the kernel may be one that Snout does not know. A wrong layout
// can read the right pc and the wrong stack pointer, and then find stale return addresses. So a
// layout counts only if the stacks bear it out.
import type { Address } from '../../base/address.ts';
import type { MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import { PROCESSORS } from '../../firmware/processors/list.ts';
import type { ContextLayout, WordMemory } from '../../firmware/processors/processor.ts';
import { endsBecause, isBroken } from './backtrace.ts';
import { unwind, type Unwound } from './unwinder.ts';

/** The longest of any layout, up to its pc and status: keys, TrustZone's words, r4-r11, s16-s31 and a basic frame. */
const LONGEST_CONTEXT_BYTES = 156;

/** A kernel may give the last aligned word of a stack as its start. */
const START_ROUNDING_BYTES = 8;

export interface SwitchedOutThread {
  sp: Address;
  stackStart?: Address;
}

export interface ContextBacktrace extends Unwound {
  layout: ContextLayout | null;
}

/** `likely` is a plausible context with nothing against it. `proven` has callers on the stack to show for it. */
type Support = 'none' | 'likely' | 'proven';

interface Fit {
  trace: ContextBacktrace;
  score: number;
  support: Support;
}

const IN_SECURE_CODE = endsBecause(
  'no-context',
  'The thread was switched out in secure code, whose stack is not captured.',
);
const NO_FIT = endsBecause(
  'no-context',
  'The saved registers have an unknown layout: none that Snout knows fits this stack.',
);
const NO_FIT_OR_CUT = endsBecause(
  'not-captured',
  "The crash does not hold all of the thread's saved registers, or they have an unknown layout.",
);
const NOT_CAPTURED = endsBecause(
  'not-captured',
  "The crash does not hold the thread's saved registers.",
);
const OVERWRITTEN = endsBecause(
  'corrupt',
  "The thread's saved registers, or the pointer to them, have been overwritten.",
);

/** For the layouts that a kernel names. A stack that its one layout cannot read is damaged. */
export function unwindNamed(
  program: Program | null,
  memory: WordMemory,
  threads: SwitchedOutThread[],
  layouts: ContextLayout[],
): ContextBacktrace[] {
  if (layouts.length > 1) return unwindSwitchedOut(program, memory, threads, layouts, false);
  return threads.map((thread) => {
    const end = layouts[0]!.read(memory, thread.sp).length > 0 ? OVERWRITTEN : NOT_CAPTURED;
    const found = fit(program, memory, thread, layouts[0]!, false);
    return found?.trace ?? { frames: [], end, layout: null };
  });
}

/** Unwinds each thread with the layout that fits them all best, or with the one that is forced. */
export function unwindSwitchedOut(
  program: Program | null,
  memory: WordMemory,
  threads: SwitchedOutThread[],
  layouts: ContextLayout[],
  isForced: boolean,
): ContextBacktrace[] {
  const fitsByLayout = layouts.map((layout) =>
    threads.map((thread) => fit(program, memory, thread, layout, isForced)),
  );
  const total = (fits: (Fit | undefined)[]): number =>
    fits.reduce((sum, one) => sum + (one?.score ?? 0), 0);
  const captured = threads.map((thread) => isCaptured(memory, thread));
  const isBorneOut = (fits: (Fit | undefined)[]): boolean => {
    const support = fits.map((one) => one?.support ?? 'none');
    const against = support.filter((one, i) => one === 'none' && captured[i]).length;
    return support.includes('proven') || support.filter((one) => one === 'likely').length > against;
  };
  const [best, ...others] = fitsByLayout
    .filter((fits) => isForced || isBorneOut(fits))
    .sort((a, b) => total(b) - total(a));
  return threads.map((_, i) => {
    // A pc outside the code, as in a ROM, is believed because other threads vouch for the layout.
    // Another layout serves only a thread that the best one cannot read at all.
    const found =
      best?.[i] ??
      others
        .map((fits) => fits[i])
        .find((one) => one?.support === 'proven' && one.trace.end.reason === 'entry');
    const end = isForced ? NOT_CAPTURED : captured[i] ? NO_FIT : NO_FIT_OR_CUT;
    return found?.trace ?? { frames: [], end, layout: null };
  });
}

/** Whether the capture is long enough for any layout, or goes on to the start of the stack. */
function isCaptured(memory: WordMemory, { sp, stackStart = Infinity }: SwitchedOutThread): boolean {
  const top = Math.min(sp + LONGEST_CONTEXT_BYTES, stackStart);
  return memory.word(top - memory.wordSize) !== undefined;
}

function fit(
  program: Program | null,
  memory: WordMemory,
  thread: SwitchedOutThread,
  layout: ContextLayout,
  isForced: boolean,
): Fit | undefined {
  let best: Fit | undefined;
  const processor = PROCESSORS[layout.family];
  for (const { frame: saved, isPlausible } of layout.read(memory, thread.sp)) {
    // An odd status word is forgiven only where it proves little, and the code can decide instead.
    if (!isPlausible && !isForced && (processor.hasExactSavedStatus || !program)) continue;
    if (saved === 'secure')
      return { trace: { frames: [], end: IN_SECURE_CODE, layout }, score: 1, support: 'none' };
    const { pc, registers } = saved;
    const frame: MachineFrame = { pc, isCaller: false, foundBy: 'saved-context', registers };
    const sp = registers[processor.sp]!;
    if (!isForced && sp > (thread.stackStart ?? Infinity) + START_ROUNDING_BYTES) continue;
    const trace = unwind(program, memory, frame, { start: thread.stackStart, isThread: true });
    const isAstray = program !== null && !program.isCode(frame.pc) && trace.frames.length === 1;
    if (isAstray && !isPlausible && !isForced) continue;
    const score = isAstray ? 0 : scoreOf(trace) + (isPlausible ? 3 : 0);
    const support = isAstray ? 'none' : supportOf(trace, processor.sp, isPlausible);
    if (!best || score > best.score) best = { trace: { ...trace, layout }, score, support };
  }
  return best;
}

function supportOf(trace: Unwound, sp: number, isPlausible: boolean): Support {
  const { frames, end, slack, doubtIndex } = trace;
  // A caller that the link register gave says nothing of the stack pointer.
  const lowest = frames[0]!.registers[sp]!;
  const onStack = frames.slice(0, doubtIndex).filter(({ registers }) => registers[sp]! > lowest);
  const isContradicted = doubtIndex !== undefined || isBroken(end);
  const isExact = end.reason === 'entry' && Math.abs(slack ?? Infinity) < START_ROUNDING_BYTES;
  if (isPlausible && onStack.length > 0) return 'proven';
  if (isContradicted) return 'none';
  return isExact || onStack.length > 1 ? 'proven' : isPlausible ? 'likely' : 'none';
}

/**
 * A backtrace that reaches an entry function exactly at the start of its stack is the best evidence.
 * Frames count too, but only the first few, so that one deep stack does not outvote the others.
 */
function scoreOf({ frames, end, slack }: Unwound): number {
  const isWhole = end.reason === 'entry' && (slack ?? 0) >= -START_ROUNDING_BYTES;
  const ending = isWhole ? (slack === 0 ? 12 : 6) : end.reason === 'not-captured' ? 3 : 0;
  return ending + 2 * Math.min(frames.length, 8);
}
