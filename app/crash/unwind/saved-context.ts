// No snapshot names its kernel, so each layout is tried against the stacks and the code.
import type { Address } from '../../base/address.ts';
import { ARCHITECTURES, codeAddress } from '../../firmware/processors/architecture.ts';
import type { MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import { endsBecause } from './backtrace.ts';
import {
  CORE_FRAME_ONLY,
  type ContextLayout,
  type Part,
} from '../../firmware/processors/context-layouts.ts';
import {
  hasFloatingPointFrame,
  isExceptionReturn,
  isThumbState,
  PSR_EXCEPTION,
  readExceptionFrame,
  returnsToThreadMode,
  usesSecureStack,
} from './exception-frame.ts';
import type { Memory } from './memory.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import type { Registers } from '../../firmware/call-frames/rules.ts';
import { unwind, type Unwound } from './unwinder.ts';

/** Up to the saved pc and status: keys, TrustZone's words, r4-r11, s16-s31 and a basic frame. */
const LONGEST_CONTEXT_BYTES = 156;

/** A kernel may give the last aligned word of a stack as its start. */
const START_ROUNDING_BYTES = 8;

const REGISTER_RUNS: Partial<Record<Part, [first: number, last: number]>> = {
  'r4-r11': [4, 11],
  ra: [1, 1],
  'x5-x15': [5, 15],
  'x16-x31': [16, 31],
};

export interface SwitchedOutThread {
  sp: Address;
  stackStart?: Address;
}

export interface ThreadTrace extends Unwound {
  layout: ContextLayout | null;
}

interface Context {
  frame: MachineFrame | 'secure';
  /** Whether the status words hold what a switched-out thread's must. */
  isPlausible: boolean;
}

interface Fit {
  trace: ThreadTrace;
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
  memory: Memory,
  threads: SwitchedOutThread[],
  layouts: ContextLayout[],
  isForced: boolean,
): ThreadTrace[] {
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
function isCaptured(memory: Memory, { sp, stackStart = Infinity }: SwitchedOutThread): boolean {
  const top = Math.min(sp + LONGEST_CONTEXT_BYTES, stackStart);
  return memory.word(top - memory.wordSize) !== undefined;
}

function fit(
  program: Program | null,
  memory: Memory,
  thread: SwitchedOutThread,
  layout: ContextLayout,
  isForced: boolean,
): Fit | undefined {
  let best: Fit | undefined;
  for (const { frame, isPlausible } of readContexts(memory, thread.sp, layout)) {
    // An Arm context's status words are exact; mstatus varies too much between chips to be a test.
    if (!isPlausible && !isForced && (layout.family === 'arm' || !program)) continue;
    if (frame === 'secure') return { trace: { frames: [], end: IN_SECURE_CODE, layout }, score: 1 };
    const sp = frame.registers[ARCHITECTURES[layout.family].sp]!;
    if (!isForced && sp > (thread.stackStart ?? Infinity) + START_ROUNDING_BYTES) continue;
    const trace = unwind(program, memory, frame, { start: thread.stackStart, isThread: true });
    const isAstray = program !== null && !program.isCode(frame.pc) && trace.frames.length === 1;
    if (isAstray && !isPlausible && !isForced) continue;
    const score = isAstray ? 0 : scoreOf(trace) + (isPlausible ? 3 : 0);
    if (!best || score > best.score) best = { trace: { ...trace, layout }, score };
  }
  return best;
}

function scoreOf({ frames, end, slack }: Unwound): number {
  const isWhole = end.reason === 'entry' && (slack ?? 0) >= -START_ROUNDING_BYTES;
  const ending = isWhole ? (slack === 0 ? 12 : 6) : end.reason === 'not-captured' ? 3 : 0;
  return ending + 2 * Math.min(frames.length, 8);
}

/** The ways to read the words at `sp`: two where the layout does not say whether the frame is long. */
function readContexts(memory: Memory, sp: Address, layout: ContextLayout): Context[] {
  const registers: Registers = [];
  const named: Partial<Record<Part, number>> = {};
  let address = sp;
  const nextWord = (): number | undefined =>
    memory.word((address += memory.wordSize) - memory.wordSize);
  for (const part of layout.parts) {
    const run = REGISTER_RUNS[part];
    const excReturn = named['exc-return'] ?? 0;
    if (run)
      for (let register = run[0]; register <= run[1]; register++) registers[register] = nextWord();
    else if (part === 's16-s31') address += hasFloatingPointFrame(excReturn) ? 64 : 0;
    else if (part !== 'unless-secure') named[part] = nextWord() ?? -1;
    else if (usesSecureStack(excReturn))
      return [{ frame: 'secure', isPlausible: isThreadReturn(excReturn) }];
  }

  if (layout.family === 'riscv') {
    const { pc = -1, mstatus = -1 } = named;
    registers[2] = address;
    if (pc === -1) return [];
    return [{ frame: savedFrame(codeAddress(pc), registers), isPlausible: isTrapStatus(mstatus) }];
  }

  const excReturn = named['exc-return'];
  if (excReturn === -1) return [];
  const isLong = excReturn !== undefined && hasFloatingPointFrame(excReturn);
  const frameKinds = layout === CORE_FRAME_ONLY ? [false, true] : [isLong];
  return frameKinds.flatMap((floatingPoint) => {
    const frame = readExceptionFrame(memory, address, floatingPoint, registers);
    if (!frame) return [];
    const isPlausible =
      isThumbState(frame.psr) &&
      (frame.psr & PSR_EXCEPTION) === 0 &&
      (excReturn === undefined || isThreadReturn(excReturn));
    return [{ frame: savedFrame(frame.pc, frame.registers), isPlausible }];
  });
}

function savedFrame(pc: Address, registers: Registers): MachineFrame {
  return { pc, isCaller: false, foundBy: 'saved-context', registers };
}

function isThreadReturn(excReturn: number): boolean {
  return isExceptionReturn(excReturn) && returnsToThreadMode(excReturn);
}

/** In a trap, interrupts are off and the earlier mode or enable bit is kept. */
function isTrapStatus(mstatus: number): boolean {
  return (mstatus & 0x7f80000d) === 0 && (mstatus & 0x1880) !== 0;
}
