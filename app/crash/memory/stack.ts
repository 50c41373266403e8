// A core's stacks, and where each frame lies on its own.
import type { Address } from '../../base/address.ts';
import { callerSpOf, type MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import type { UnwindRule } from '../../firmware/call-frames/rules.ts';
import type { AddressRange } from '../../firmware/elf/range-index.ts';
import type { ContextLayout, ContextWord, Registers } from '../../firmware/processors/processor.ts';
import type { Core } from '../core/core.ts';
import type { CapturedThread } from '../model/crash.ts';
import { applyRule } from '../unwind/apply-rule.ts';
import type { ThreadBacktrace } from '../unwind/backtraces.ts';

/** A pointer further than this from the start of its stack is not on it. */
export const MAX_STACK_BYTES = 16 << 20;

export interface Stack {
  /** Its index in the snapshot; null for code that crashed in none of the threads. */
  thread: number | null;
  name: string;
  /** The high end, where it began, and the low end, which it must not pass. */
  start: Address | undefined;
  limit: Address | undefined;
  pointer: Address | undefined;
  peak: Address | undefined;
  trace: ThreadBacktrace;
  /** Those of the trace that are on this stack. */
  frames: MachineFrame[];
  isFaulting: boolean;
}

/** A frame takes up `start` to `end`: from its stack pointer to its caller's. */
export interface LocatedFrame {
  frame: MachineFrame;
  start: Address;
  end: Address;
  rule: UnwindRule | undefined;
  /** Placed by its function's frame size, where only its pc is known. */
  isEstimate: boolean;
}

/** Those of the threads, in the snapshot's order, after the crash's own if it is in no thread. */
export function stacksOf(core: Core): Stack[] {
  const { crash, threads, faulting, faultSp, interrupted } = core.backtraces;
  const pointerOf = (thread: CapturedThread): Address | undefined => {
    const live =
      thread === faulting ? faultSp : thread === interrupted ? core.cpu?.threadSp : undefined;
    return live ?? thread.stackPointer;
  };
  const stacks = [...threads].map(([thread, trace], index): Stack => ({
    thread: index,
    name: core.threadName(thread) ?? '(unnamed)',
    start: thread.stackStart,
    limit: thread.stackLimit,
    pointer: pointerOf(thread),
    peak: thread.stackPeak,
    trace,
    frames: trace.frames,
    isFaulting: thread === faulting,
  }));
  if (faulting || !core.cpu) return stacks;
  const below = new Set(interrupted && threads.get(interrupted)?.frames);
  const own: Stack = {
    thread: null,
    name: 'The crashed code',
    start: undefined,
    limit: undefined,
    pointer: faultSp,
    peak: undefined,
    trace: crash,
    frames: crash.frames.filter((frame) => !below.has(frame)),
    isFaulting: true,
  };
  return [own, ...stacks];
}

/** The innermost frames, for as long as their sizes are known. */
export function locateFrames(core: Core, stack: Stack): LocatedFrame[] {
  const { program } = core;
  if (!program) return [];
  const known = stack.frames[0]?.registers[program.processor.sp];
  if (known !== undefined) return locateFrom(core, program, stack, known);
  // A device's own list has no stack pointer, but its frames end at the start of the stack.
  const floating = locateFrom(core, program, stack, 0);
  if (floating.length < stack.frames.length || stack.start === undefined) return [];
  const lowest = stack.start - (floating.at(-1)?.end ?? 0);
  return lowest < (stack.pointer ?? 0) ? [] : locateFrom(core, program, stack, lowest);
}

function locateFrom(
  core: Core,
  program: Program,
  { frames }: Stack,
  lowest: Address,
): LocatedFrame[] {
  const { sp } = program.processor;
  const memory = core.memory.captured;
  const located: LocatedFrame[] = [];
  for (const [index, frame] of frames.entries()) {
    const isEstimate = frame.registers[sp] === undefined;
    if (frame.foundBy === 'secure-gateway') break;
    // Nothing says how large an exception frame in a device's list is.
    if (isEstimate && index > 0 && !frame.isCaller) break;
    const start = frame.registers[sp] ?? located.at(-1)?.end ?? lowest;
    const registers: Registers = [...frame.registers];
    registers[sp] = start;
    const next = frames[index + 1];
    const callerSp = callerSpOf(next, sp);
    const fits = rulesFor(program, frame).flatMap((rule) => {
      const end = applyRule(program, memory, rule, { ...frame, registers })?.sp;
      return end === undefined || end !== (callerSp ?? end) ? [] : [{ rule, end }];
    });
    const fit = fits.find(({ rule }) => rule.source === next?.foundBy) ?? fits[0];
    const end = callerSp ?? fit?.end;
    if (end === undefined || end < start || end - start > MAX_STACK_BYTES) break;
    located.push({ frame, start, end, rule: fit?.rule, isEstimate });
  }
  return located;
}

function rulesFor(program: Program, frame: MachineFrame): UnwindRule[] {
  const best = program.bestRule(frame);
  return [...(best ? [best] : []), ...program.otherRules(frame)];
}

/** What each word of a saved context holds. Without a layout, it is an exception frame alone. */
export function contextWords(
  core: Core,
  range: AddressRange,
  layout?: ContextLayout | null,
): ContextWord[] {
  const found = layout ?? core.processor?.exceptions?.frameLayout;
  return found?.words(core.memory, range) ?? [];
}
