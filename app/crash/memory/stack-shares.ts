// Divides a stack among the frames on it.
import { hex, type Address } from '../../base/address.ts';
import type { MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import type { AddressRange } from '../../firmware/elf/range-index.ts';
import { ASSUMED_PROCESSOR } from '../../firmware/processors/list.ts';
import type { ContextLayout, Registers } from '../../firmware/processors/processor.ts';
import type { Core } from '../core/core.ts';
import { CrashMemory } from '../model/memory.ts';
import { applyRule } from '../unwind/apply-rule.ts';
import { scanStack, type StackGuess } from '../unwind/stack-scan.ts';
import { MAX_FRAMES } from '../unwind/unwinder.ts';
import type { StackShare } from './model.ts';
import { locateFrames, MAX_STACK_BYTES, type LocatedFrame, type Stack } from './stack.ts';

/** The longest exception frame of any processor. A wider gap between frames is another stack. */
const MAX_EXCEPTION_BYTES = 148;

export interface Share extends AddressRange, Pick<StackShare, 'kind' | 'title' | 'frame'> {
  /** For a frame: how it was laid out, and its index among the stack's physical frames. */
  located?: LocatedFrame;
  /** For a frame or a context: the physical frame whose values it holds. */
  index?: number;
  layout?: ContextLayout | null;
}

/** From the stack pointer to the start of the stack, or to the end of what was captured. */
export function sharesOf(core: Core, stack: Stack): Share[] {
  const located = locateFrames(core, stack);
  const lowest = lowestAddress(core, stack, located);
  if (lowest === undefined) return [];
  const captured = core.memory.run(lowest, MAX_STACK_BYTES);
  const isUsable = stack.start !== undefined && Math.abs(stack.start - lowest) <= MAX_STACK_BYTES;
  const top = isUsable ? stack.start! : lowest + (captured?.isCaptured ? captured.bytes.length : 0);

  const shares: Share[] = [];
  let reached = lowest;
  const add = (end: Address, share: Omit<Share, 'start' | 'end'>): void => {
    if (end > reached) shares.push({ ...share, start: reached, end });
    reached = Math.max(reached, end);
  };
  const addUnknown = (end: Address, title: string): void =>
    add(end, { kind: 'unknown', title, frame: null });

  let number = -1;
  const { sp } = core.program?.processor ?? core.processor ?? ASSUMED_PROCESSOR;
  for (const [index, frame] of stack.frames.entries()) {
    const start = located[index]?.start ?? frame.registers[sp];
    if (start === undefined || start < reached) break;
    if (index > 0 && start - reached > MAX_EXCEPTION_BYTES) break;
    if (frame.foundBy === 'saved-context' || frame.foundBy === 'exception-frame') {
      const layout = index === 0 ? stack.trace.layout : null;
      const title = layout ? 'Saved context' : 'Exception frame';
      add(start, { kind: 'context', title, frame: null, index, layout });
    } else addUnknown(start, 'Below the innermost frame');
    const one = located[index];
    if (!one) break;
    number += core.symbolize([frame]).length;
    const kind = one.isEstimate ? 'estimate' : 'frame';
    add(one.end, { kind, title: titleOf(core, frame), frame: number, located: one, index });
  }

  const { reason } = stack.trace.end;
  const isWhole =
    located.length === stack.frames.length && (reason === 'entry' || reason === 'exception');
  for (const one of isWhole ? [] : guessFrames(core, stack, reached, top)) {
    addUnknown(one.start, 'Not unwound');
    add(one.end, { kind: 'guess', title: titleOf(core, one.frame), frame: null, located: one });
  }
  const isCaptured = core.memory.word(reached) !== undefined;
  addUnknown(top, isWhole ? 'Above the first frame' : isCaptured ? 'Not unwound' : 'Not captured');
  return shares;
}

/** A stack pointer that is garbage leaves the bytes that the thread's own one led to. */
function lowestAddress(core: Core, stack: Stack, located: LocatedFrame[]): Address | undefined {
  const { start } = stack;
  const recorded = core.threads[stack.thread ?? -1]?.stackPointer;
  return [stack.pointer, located[0]?.start, recorded].find(
    (address) =>
      address !== undefined &&
      (start === undefined || (address <= start && start - address <= MAX_STACK_BYTES)),
  );
}

function titleOf(core: Core, frame: MachineFrame): string {
  return core.symbolize([frame]).at(-1)?.function ?? hex(frame.pc, 8);
}

/** A return address tops the callee's frame, so the frame that it returns into begins just above. */
function guessFrames(core: Core, { trace }: Stack, from: Address, to: Address): LocatedFrame[] {
  const { program } = core;
  if (!program) return [];
  const space = core.memory;

  const guesses = scanAll(program, space, trace.guesses[0]?.slot ?? to, to);
  const slots = new Set(guesses.map(({ slot }) => slot));
  const lastSlot = guesses.at(-1)?.slot;
  const guessed: LocatedFrame[] = [];
  for (const { pc, slot } of guesses) {
    const rule = program.ruleAtCall(pc);
    const start = slot === undefined ? -Infinity : slot + space.wordSize;
    if (!rule || start < (guessed.at(-1)?.end ?? from)) continue;
    const registers: Registers = [];
    registers[program.processor.sp] = start;
    const frame: MachineFrame = { pc, isCaller: true, foundBy: 'code-analysis', registers };
    const end = applyRule(program, space.captured, rule, frame)?.sp;
    // A stale word names a function whose frame does not end at another return address.
    if (end === undefined || end > to || (!slots.has(end - space.wordSize) && slot !== lastSlot))
      continue;
    guessed.push({ frame, start, end, rule, isEstimate: true });
  }
  return guessed;
}

/** A backtrace's own scan stops early, and a runaway recursion may be longer. */
function scanAll(program: Program, space: CrashMemory, from: Address, to: Address): StackGuess[] {
  const guesses: StackGuess[] = [];
  for (let at = from; guesses.length < MAX_FRAMES;) {
    const more = scanStack(program, space.captured, at, to);
    if (more.length === 0) break;
    guesses.push(...more);
    at = more.at(-1)!.slot! + space.wordSize;
  }
  return guesses;
}
