// Walks a stack from a frame to its callers.
//
// Each step applies the best rule that the ELF offers for the pc: an unwind table, or else an
// analysis of the function's instructions. A crashed stack cannot be trusted, so the result is then
// checked against the code. A return address must follow a call, and that call must be able to reach
// the current function. A step that fails a check is "doubtful", and the other rules are tried.
//
// Few entry functions are marked as such, so the end of a stack is recognised by its "slack": the
// bytes that are left between a frame and the start of the stack. With little or no slack, a bad
// return address means that the backtrace is complete. With more, it means that the stack is corrupt.
import { hex, type Address } from '../../base/address.ts';
import { lookupAddress, type MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import type { UnwindRule } from '../../firmware/call-frames/rules.ts';
import type { WordMemory } from '../../firmware/processors/processor.ts';
import { applyRule, type Caller } from './apply-rule.ts';
import { endsBecause, type Backtrace, type BacktraceEnd } from './backtrace.ts';
import { stepByWindows } from './window-step.ts';

export const MAX_FRAMES = 4096;
/** Kernels align a new stack and may keep a few words above the entry function's frame. */
const ENTRY_SLACK_BYTES = 64;
const SMALLEST_FRAME_BYTES = 8;

const ENTRY = endsBecause('entry', 'This is the entry function: the backtrace is complete.');
const NO_FIRMWARE = endsBecause('no-firmware', "Going further needs the firmware's ELF.");
const TOO_DEEP = endsBecause('limit', `The limit of ${MAX_FRAMES} frames is reached.`);
export const NO_SP = endsBecause(
  'not-captured',
  'The stack pointer was not captured.',
  'stack-pointer',
);
const NO_LINK = endsBecause(
  'not-captured',
  'The register with the return address was not captured.',
  'registers',
);
const NO_FRAME_POINTER = endsBecause(
  'not-captured',
  "This function's frame pointer was not captured.",
  'preserved-registers',
);
const NO_THREAD_SP = endsBecause(
  'not-captured',
  "The interrupted thread's stack pointer was not captured.",
  'thread-stack-pointer',
);
const STUCK = endsBecause(
  'loop',
  'The stack pointer does not advance: the stack is corrupt and loops.',
);
const BEYOND_START = endsBecause(
  'corrupt',
  "The caller's frame would lie beyond the start of the stack: the stack is corrupt.",
);
const LOST = endsBecause(
  'return-address-lost',
  'This function did not keep its return address, so its caller is unknown.',
);

export interface StackBounds {
  /** Where the stack began, at its high end. */
  start?: Address;
  /** For a main stack whose handlers interrupted a thread. */
  interrupted?: { sp: Address; start?: Address };
  /** Set for code that runs in thread mode, from which no exception returns. */
  isThread?: boolean;
}

export interface Unwound extends Backtrace {
  /** The index of the first frame on the interrupted thread's stack. */
  threadIndex?: number;
  /** Bytes between the outermost frame and the start of its stack. */
  slack?: number;
}

/** One way to go on from a frame. */
interface Step {
  next: MachineFrame | BacktraceEnd;
  slack?: number;
  /** Set where an exception returns to thread mode. */
  stack?: StackBounds;
  changesStack?: boolean;
  /** Set where the next frame is sure, but nothing beyond it. */
  thenEnds?: BacktraceEnd;
  /** Whether the step failed a check, so that another rule might do better. */
  isDoubtful?: boolean;
}

/** Walks outward from `first`. Without a program, that frame is all there is. */
export function unwind(
  program: Program | null,
  memory: WordMemory,
  first: MachineFrame,
  stack: StackBounds,
): Unwound {
  if (!program) return { frames: [first], end: NO_FIRMWARE };
  const frames = [first];
  let unwinder = new Unwinder(program, memory, stack);
  let threadIndex: number | undefined;
  for (;;) {
    const {
      next,
      slack,
      stack: entered,
      changesStack,
      thenEnds,
    } = unwinder.stepFrom(frames.at(-1)!);
    if ('reason' in next) return { frames, end: next, threadIndex, slack };
    if (frames.length === MAX_FRAMES) return { frames, end: TOO_DEEP, threadIndex };
    if (entered) unwinder = new Unwinder(program, memory, entered);
    if (changesStack) threadIndex = frames.length;
    frames.push(next);
    if (thenEnds) return { frames, end: thenEnds, threadIndex };
  }
}

/** Finds callers on one stack. */
class Unwinder {
  constructor(
    private readonly program: Program,
    private readonly memory: WordMemory,
    private readonly stack: StackBounds,
  ) {}

  stepFrom(frame: MachineFrame): Step {
    const { program } = this;
    const sp = frame.registers[program.processor.sp];
    if (sp === undefined) return { next: NO_SP };
    if (program.processor.windows) return this.stepByWindows(frame);
    if (!frame.isCaller && this.isStray(frame)) return this.stepFromStray(frame);

    const rule = program.bestRule(frame);
    const step = rule && this.stepBy(rule, frame);
    if (step && !step.isDoubtful) return step;
    // Tables can be wrong, as for hand-written assembly. Another rule wins only with a sure caller.
    const better = program
      .otherRules(frame)
      .map((other) => this.stepBy(other, frame))
      .find(({ next, isDoubtful }) => !isDoubtful && !('reason' in next));
    const found = better ?? step;
    if (found) return found;
    const slack = this.slackAbove(sp);
    // Start-up code often has no rule, but nothing can lie above the start of the stack.
    if (slack === 0 && frame.isCaller) return { next: ENTRY, slack };
    const text = `The ELF has no unwind information for ${hex(frame.pc, 8)}.`;
    return { next: endsBecause('no-unwind-info', text) };
  }

  private stepByWindows(frame: MachineFrame): Step {
    const { start, interrupted } = this.stack;
    const { next, ...step } = stepByWindows(this.program, this.memory, frame, start);
    if (next === 'entry') return { next: ENTRY };
    const stack = step.changesStack ? { start: interrupted?.start, isThread: true } : undefined;
    return { next, ...step, stack };
  }

  /** The bytes between `sp` and the start of the stack; negative if `sp` is beyond it. */
  private slackAbove(sp: Address): number | undefined {
    return this.stack.start === undefined ? undefined : this.stack.start - sp;
  }

  private isExceptionReturn(value: number | undefined): boolean {
    if (this.stack.isThread || value === undefined) return false;
    return this.program.processor.exceptions?.isReturn(value) ?? false;
  }

  /** Whether the code has just jumped to an address where no function begins or runs. */
  private isStray(frame: MachineFrame): boolean {
    const { program } = this;
    if (!program.isCode(frame.pc)) return true;
    return this.hasJustCalled(frame) && program.functionAt(frame.pc)?.start !== frame.pc;
  }

  /** Whether the last call was through a register that holds the pc. */
  private hasJustCalled({ pc, registers }: MachineFrame): boolean {
    const { program } = this;
    const link = registers[program.processor.link];
    // A return through a register leaves the pc in it too.
    if (link === undefined || program.callBefore(pc)) return false;
    const via = program.callBefore(program.processor.codeAddress(link))?.via;
    const target = via === undefined ? undefined : registers[via];
    return target !== undefined && program.processor.codeAddress(target) === pc;
  }

  /** Nothing has run at the target of a call through a bad pointer, so the frame is empty. */
  private stepFromStray(frame: MachineFrame): Step {
    const { sp, link } = this.program.processor;
    const cfa = { register: sp, offset: 0 };
    const step = this.stepBy(
      { source: 'link-register', cfa, registers: new Map(), returnRegister: link },
      frame,
    );
    const { next, isDoubtful } = step;
    if (this.isExceptionReturn(frame.registers[link]) || this.hasJustCalled(frame)) return step;
    // After a bad return the link register is stale, and the frame that it names is gone.
    if ('pc' in next && !isDoubtful && !this.stepFrom(next).isDoubtful) return step;
    const text = `${hex(frame.pc, 8)} is not in the firmware's code, and no call led there.`;
    return { next: endsBecause('bad-return', text) };
  }

  /** Applies a rule, and checks the result: the stack must grow, and the caller must have made a call. */
  private stepBy(rule: UnwindRule, frame: MachineFrame): Step {
    const { program } = this;
    const { sp, link } = program.processor;
    const caller = applyRule(program, this.memory, rule, frame);
    if (!caller) return { next: NO_FRAME_POINTER, isDoubtful: true };
    const { returnAddress, registers } = caller;
    if (caller.sp < frame.registers[sp]!) {
      const text = `The caller's frame would lie below this one, at ${hex(caller.sp >>> 0, 8)}: the stack is corrupt and loops.`;
      return { next: endsBecause('loop', text), isDoubtful: true };
    }
    const slack = this.slackAbove(caller.sp);
    const ending = (end: BacktraceEnd): Step => ({
      next: end,
      slack,
      isDoubtful: end !== ENTRY && end.reason !== 'not-captured',
    });
    if (returnAddress === undefined) return ending(this.withoutReturnAddress(frame, rule, caller));
    if (this.isExceptionReturn(returnAddress)) return this.stepOverException(returnAddress, caller);
    const end = this.rejectReturnAddress(frame, returnAddress, slack);
    const pc = program.processor.codeAddress(returnAddress);
    // A switch helper that has chosen its case returns there, and not to its call.
    if (end && !frame.isCaller && program.isSwitchHelper(frame.pc) && program.isCode(pc))
      return { next: { pc, isCaller: false, foundBy: rule.source, registers } };
    if (end) return ending(end);
    // Only the innermost function can have an empty frame, since a call must save the link register.
    if (caller.sp === frame.registers[sp] && frame.registers[link] === undefined && frame.isCaller)
      return ending(STUCK);
    return {
      next: { pc, isCaller: true, foundBy: rule.source, registers },
      // A stale return address also follows a call, but one that leads to another function.
      isDoubtful: !program.canLeadTo(program.callBefore(pc)!, lookupAddress(frame)),
    };
  }

  /** Tells the natural end of a stack from a return address that is lost or was not captured. */
  private withoutReturnAddress(
    frame: MachineFrame,
    rule: UnwindRule,
    caller: Caller,
  ): BacktraceEnd {
    const how = rule.registers.get(rule.returnRegister);
    const slack = this.slackAbove(caller.sp);
    // Tables mark an outermost function by leaving its return address undefined.
    if (how?.kind === 'lost' && rule.source !== 'code-analysis') return ENTRY;
    if (slack === 0 && (frame.isCaller || how)) return ENTRY;
    if (slack !== undefined && slack < -ENTRY_SLACK_BYTES) return BEYOND_START;
    if (how?.kind !== 'saved') {
      if (this.looksOutermost(frame, slack)) return ENTRY;
      return frame.isCaller || how?.kind === 'lost' ? LOST : NO_LINK;
    }
    return endsBecause(
      'not-captured',
      `The crash does not hold the stack at ${hex((caller.sp + how.cfaOffset) >>> 0, 8)}, where the next return address is.`,
    );
  }

  /** Ends the walk unless a call stands before the address. */
  private rejectReturnAddress(
    frame: MachineFrame,
    value: number,
    slack: number | undefined,
  ): BacktraceEnd | undefined {
    const { program } = this;
    const pc = program.processor.codeAddress(value);
    const call = program.processor.canBeReturnAddress(value) ? program.callBefore(pc) : undefined;
    const mayBeAtStart = slack === undefined || Math.abs(slack) <= ENTRY_SLACK_BYTES;
    if (mayBeAtStart && program.functionAt(pc)?.start === pc) {
      // The exit stub that a kernel gives a new thread, unless a call that never returns ends here.
      const isCalled = call?.target === program.functionAt(lookupAddress(frame))?.start;
      const hasRoom = slack === undefined || slack >= SMALLEST_FRAME_BYTES;
      const isCaller =
        call && (isCalled || (hasRoom && program.canLeadTo(call, lookupAddress(frame))));
      return isCaller ? undefined : ENTRY;
    }
    if (call && (slack === undefined || slack >= 0)) return undefined;
    // Reset and kernels give an entry function 0, all ones, or whatever the link register held.
    const isBlank = value === 0 || value >= 0xffffff80;
    const isEndless = slack !== undefined && program.neverReturns(lookupAddress(frame));
    if (((isBlank || isEndless) && mayBeAtStart) || this.looksOutermost(frame, slack)) return ENTRY;
    if (call) return BEYOND_START;
    const cause = program.isCode(pc)
      ? 'follows no call: the stack is corrupt'
      : "is not in the firmware's code: the stack is corrupt, or the caller is in another image";
    return endsBecause('corrupt', `The next return address, ${hex(value, 8)}, ${cause}.`);
  }

  /** Whether a frame is the first of its stack, whatever it has for a return address. */
  private looksOutermost(frame: MachineFrame, slack: number | undefined): boolean {
    const { program } = this;
    const address = lookupAddress(frame);
    if (program.isInEntry(address)) return true;
    return slack !== undefined && slack >= -ENTRY_SLACK_BYTES && slack < SMALLEST_FRAME_BYTES;
  }

  private stepOverException(returnValue: number, caller: Caller): Step {
    const { interrupted, start } = this.stack;
    const exceptions = this.program.processor.exceptions!;
    const step = exceptions.stepOver(returnValue, this.memory, caller.registers, interrupted?.sp);
    if (step.kind === 'no-thread-sp') return { next: NO_THREAD_SP };
    if (step.kind !== 'frame') {
      const place = `exception frame at ${hex(step.address, 8)}`;
      if (step.kind === 'not-captured')
        return { next: endsBecause('not-captured', `The crash does not hold the ${place}.`) };
      const text = `The ${place} is not of the mode that its handler returns to: the stack is corrupt.`;
      return { next: endsBecause('corrupt', text), isDoubtful: true };
    }
    const { pc, registers, isThread, changesStack } = step;
    return {
      next: { pc, isCaller: false, foundBy: 'exception-frame', registers },
      stack: isThread ? { start: changesStack ? interrupted?.start : start, isThread } : undefined,
      changesStack,
    };
  }
}
