// Unwinds threads that were switched out. No snapshot names its kernel, so every layout of saved
// registers is tried on every stack, and each attempt is scored by how well it unwinds. All threads
// of a core share one kernel, so the layout with the best total is used for them all.
import type { Address } from '../../base/address.ts';
import type { MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import { PROCESSORS } from '../../firmware/processors/list.ts';
import type { ContextLayout, WordMemory } from '../../firmware/processors/processor.ts';
import { endsBecause } from './backtrace.ts';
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

interface Fit {
  trace: ContextBacktrace;
  score: number;
}

const IN_SECURE_CODE = endsBecause(
  'no-context',
  'The thread was switched out in secure code, whose stack is not captured.',
);
const NO_FIT = endsBecause('no-context', 'No known layout of saved registers fits this stack.');
const NOT_CAPTURED = endsBecause(
  'not-captured',
  "The snapshot does not hold the thread's saved registers.",
);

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
  fitsByLayout.sort((a, b) => total(b) - total(a));
  return threads.map((thread, i) => {
    const [best, ...others] = fitsByLayout.map((fits) => fits[i]);
    // A pc outside the code, as in a ROM, is believed if other threads vouch for the layout.
    if (best && (best.score > 0 || isForced || total(fitsByLayout[0]!) > 0)) return best.trace;
    // Another layout serves only a thread that the best one cannot read at all.
    const found = others.find((one) => one?.trace.end.reason === 'entry');
    const isCut = isForced || !isCaptured(memory, thread);
    return found?.trace ?? { frames: [], end: isCut ? NOT_CAPTURED : NO_FIT, layout: null };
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
    if (saved === 'secure') return { trace: { frames: [], end: IN_SECURE_CODE, layout }, score: 1 };
    const { pc, registers } = saved;
    const frame: MachineFrame = { pc, isCaller: false, foundBy: 'saved-context', registers };
    const sp = registers[processor.sp]!;
    if (!isForced && sp > (thread.stackStart ?? Infinity) + START_ROUNDING_BYTES) continue;
    const trace = unwind(program, memory, frame, { start: thread.stackStart, isThread: true });
    const isAstray = program !== null && !program.isCode(frame.pc) && trace.frames.length === 1;
    if (isAstray && !isPlausible && !isForced) continue;
    const score = isAstray ? 0 : scoreOf(trace) + (isPlausible ? 3 : 0);
    if (!best || score > best.score) best = { trace: { ...trace, layout }, score };
  }
  return best;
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
