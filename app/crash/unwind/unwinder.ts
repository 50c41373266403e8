// Walks a stack from a frame to its callers.
//
// Each step applies the best rule that the ELF offers for the pc: an unwind table, or else an
// analysis of the function's instructions. A crashed stack cannot be trusted, so the result is then
// checked against the code. A return address must follow a call, and that call must be able to reach
// the current function. A step that fails a check is "doubtful", and the other rules are tried.
//
// Few entry functions are marked as such, so a bad return address may mean that the backtrace is
// complete, or that the stack is corrupt. outermost.ts weighs the evidence.
import { hex, type Address } from '../../base/address.ts';
import { lookupAddress, type MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import type { UnwindRule } from '../../firmware/call-frames/rules.ts';
import type { WordMemory } from '../../firmware/processors/processor.ts';
import { applyRule, type Caller } from './apply-rule.ts';
import { endsBecause, leadsOutside, type Backtrace, type BacktraceEnd } from './backtrace.ts';
import { OtherState } from './other-state.ts';
import { ENTRY_SLACK_BYTES, LastFrame, SMALLEST_FRAME_BYTES } from './outermost.ts';
import type { StackBounds, Step } from './step.ts';
import { stepByWindows } from './window-step.ts';

export const MAX_FRAMES = 4096;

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

const IN_ROM = endsBecause(
  'rom',
  "The backtrace ends in ROM. To go further, add the ELF of the chip's ROM.",
);
const LOCKED_UP = endsBecause(
  'bad-return',
  'This pc only marks the lockup, and the link register does not lead back from it.',
);

export interface Unwound extends Backtrace {
  /** The index of the first frame on the interrupted thread's stack. */
  threadIndex?: number;
  /** The index of the first frame that failed a check. */
  doubtIndex?: number;
  /** Bytes between the outermost frame and the start of its stack. */
  slack?: number;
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
  const found: Omit<Unwound, 'end'> = { frames };
  for (;;) {
    const step = unwinder.stepFrom(frames.at(-1)!);
    const { next } = step;
    if ('reason' in next) return { ...found, end: next, slack: step.slack };
    if (frames.length === MAX_FRAMES) return { ...found, end: TOO_DEEP };
    if (step.stack) unwinder = new Unwinder(program, memory, step.stack);
    if (step.changesStack) found.threadIndex = frames.length;
    if (step.isDoubtful) found.doubtIndex ??= frames.length;
    frames.push(next);
    if (step.thenEnds) return { ...found, end: step.thenEnds };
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
    if (program.isUnknownRom(frame.pc)) return this.stepFromRom(frame);
    if (!frame.isCaller && this.isStray(frame)) return this.stepFromStray(frame);

    const rule = program.bestRule(frame);
    // Arm Compiler leaves the return address undefined in any function that never returns.
    const despiteTable = rule && isUndefinedByTable(rule) && this.sureStepByCode(frame);
    if (despiteTable) return despiteTable;
    const step = rule && this.stepBy(rule, frame);
    if (step && !step.isDoubtful) return step;
    // Tables can be wrong, as for hand-written assembly.
    const found = this.sureStepByCode(frame) ?? step;
    if (found) return found;
    const { slack, beginsImage } = this.lastFrame(frame, sp);
    // Start-up code often has no rule, but nothing can lie above the start of the stack.
    if (frame.isCaller && (slack === 0 || beginsImage)) return { next: ENTRY, slack };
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

  private sureStepByCode(frame: MachineFrame): Step | undefined {
    return this.program
      .otherRules(frame)
      .map((other) => this.stepBy(other, frame))
      .find(({ next, isDoubtful }) => !isDoubtful && !('reason' in next));
  }

  /** The bytes between a frame's `top` and the start of the stack; negative if it is beyond that. */
  private slackAbove(frame: MachineFrame, top: Address): number | undefined {
    if (top === this.program.resetSp(frame.pc)) return 0;
    return this.stack.start === undefined ? undefined : this.stack.start - top;
  }

  private lastFrame(frame: MachineFrame, top: Address): LastFrame {
    return new LastFrame(this.program, lookupAddress(frame), this.slackAbove(frame, top));
  }

  private get otherState(): OtherState {
    const { program, memory } = this;
    return new OtherState(program, memory, this.stack, (stack, frame) =>
      new Unwinder(program, memory, stack).stepFrom(frame),
    );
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

  /** For a function that has put nothing on the stack. */
  private stepByLink(frame: MachineFrame): Step {
    const { sp, link } = this.program.processor;
    const cfa = { register: sp, offset: 0 };
    return this.stepBy(
      { source: 'link-register', cfa, registers: new Map(), returnRegister: link },
      frame,
    );
  }

  /** Most faults in ROM are in a leaf such as memcpy, whose caller is still in the link register. */
  private stepFromRom(frame: MachineFrame): Step {
    const step = frame.isCaller ? undefined : this.stepByLink(frame);
    if (!step || 'reason' in step.next || step.isDoubtful || this.program.isRom(step.next.pc))
      return { next: IN_ROM };
    return this.stepFrom(step.next).isDoubtful ? { ...step, thenEnds: IN_ROM } : step;
  }

  /** Nothing has run at the target of a call through a bad pointer, so the frame is empty. */
  private stepFromStray(frame: MachineFrame): Step {
    const { link } = this.program.processor;
    const step = this.stepByLink(frame);
    const { next, isDoubtful } = step;
    // A handler that locked up may have pushed anything over its exception frame.
    const isSure = this.isExceptionReturn(frame.registers[link]) || this.hasJustCalled(frame);
    if (isSure && !(frame.isLockup && ('reason' in next || !this.program.isCode(next.pc))))
      return step;
    // After a bad return the link register is stale, and the frame that it names is gone.
    if ('pc' in next && next.isCaller && !isDoubtful && !this.stepFrom(next).isDoubtful)
      return step;
    if (frame.isLockup) return { next: LOCKED_UP };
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
    const last = this.lastFrame(frame, caller.sp);
    const ending = (end: BacktraceEnd): Step => ({
      next: end,
      slack: last.slack,
      isDoubtful: end !== ENTRY && end.reason !== 'not-captured',
    });
    if (returnAddress === undefined) return ending(withoutReturnAddress(frame, rule, caller, last));
    if (this.isExceptionReturn(returnAddress)) return this.stepOverException(returnAddress, caller);
    // What a compiled handler saved as its return address is only the link register below it.
    const { trap, ...below } = this.stack;
    if (
      trap &&
      rule.source !== 'code-analysis' &&
      rule.registers.get(trap.savedByHandler)?.kind === 'saved'
    ) {
      const restored = registers.with(link, returnAddress);
      return {
        next: { pc: trap.pc, isCaller: false, foundBy: 'exception-frame', registers: restored },
        stack: below,
      };
    }
    const crossing = this.otherState.stepFrom(lookupAddress(frame), returnAddress, caller);
    if (crossing) return crossing;
    const pc = program.processor.codeAddress(returnAddress);
    if (program.isUnknownRom(pc))
      return { next: { pc, isCaller: true, foundBy: rule.source, registers } };
    const end = this.rejectReturnAddress(frame, returnAddress, last);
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

  /** Ends the walk unless a call stands before the address. */
  private rejectReturnAddress(
    frame: MachineFrame,
    value: number,
    last: LastFrame,
  ): BacktraceEnd | undefined {
    const { program } = this;
    const { slack } = last;
    const pc = program.processor.codeAddress(value);
    const isWellFormed = program.processor.canBeReturnAddress(value);
    const call = isWellFormed ? program.callBefore(pc) : undefined;
    // A bootloader that gave the application a new stack has no frame left.
    if (last.leavesNoRoom && last.beginsImage) return ENTRY;
    if (last.mayBeAtStart && program.functionAt(pc)?.start === pc) {
      // The exit stub that a kernel gives a new thread, unless a call that never returns ends here.
      const isCalled = call?.target === program.functionAt(lookupAddress(frame))?.start;
      const hasRoom = slack === undefined || slack >= SMALLEST_FRAME_BYTES;
      if (call && (isCalled || (hasRoom && program.canLeadTo(call, lookupAddress(frame)))))
        return undefined;
      if (last.isFirstWithStub(pc)) return ENTRY;
    } else if (call && (slack === undefined || slack >= 0)) return undefined;

    // Reset and kernels give an entry function 0, all ones, or whatever the link register held.
    const isBlank = value === 0 || value >= 0xffffff80;
    const isOutside = isWellFormed && !isBlank && !program.isCode(pc);
    if (isOutside && last.beginsImage && (slack ?? 0) >= 0) {
      const text = `This is the entry function of its image. Its caller, at ${hex(pc, 8)}, is in another.`;
      return leadsOutside(endsBecause('no-firmware', text), pc);
    }
    if (last.isSurelyFirst || (isBlank ? last.isFirstIfBlank : last.isFirstIfGarbage)) return ENTRY;
    if (call && slack !== undefined && slack < 0) return BEYOND_START;
    const next = `The next return address, ${hex(value, 8)},`;
    if (isBlank && slack === undefined && !last.isCalled) {
      const text = `${next} is blank: either this is the entry function, or the stack is corrupt. The crash does not say where the stack begins.`;
      return endsBecause('return-address-lost', text);
    }
    if (program.isCode(pc))
      return endsBecause('corrupt', `${next} follows no call: the stack is corrupt.`);
    const text = `${next} is not in the firmware's code: the stack is corrupt${isOutside ? ', or the caller is in another image' : ''}.`;
    return isOutside
      ? leadsOutside(endsBecause('corrupt', text), pc)
      : endsBecause('corrupt', text);
  }

  private stepOverException(returnValue: number, caller: Caller): Step {
    const { interrupted, start, others } = this.stack;
    const exceptions = this.program.processor.exceptions!;
    if (exceptions.security.changesState(returnValue))
      return this.otherState.toInterruptedCode(returnValue, caller);
    const step = exceptions.stepOver(returnValue, this.memory, caller.registers, interrupted?.sp);
    if (step.kind === 'no-thread-sp') return { next: NO_THREAD_SP };
    if (step.kind !== 'frame') {
      const place = `exception frame at ${hex(step.address, 8)}`;
      if (step.kind === 'not-captured')
        return { next: endsBecause('not-captured', `The crash does not hold the ${place}.`) };
      const text = `The ${place} is not of the mode that its handler returns to: the stack is corrupt.`;
      return { next: endsBecause('corrupt', text), isDoubtful: true };
    }
    const { pc, registers, isThread, changesStack, isLockup } = step;
    const below = { others, start: changesStack ? interrupted?.start : start, isThread };
    return {
      next: { pc, isCaller: false, foundBy: 'exception-frame', registers, isLockup },
      stack: isThread ? below : undefined,
      changesStack,
    };
  }
}

const isUndefinedByTable = ({ source, registers, returnRegister }: UnwindRule): boolean =>
  source !== 'code-analysis' && registers.get(returnRegister)?.kind === 'lost';

/** Tells the natural end of a stack from a return address that is lost or was not captured. */
function withoutReturnAddress(
  frame: MachineFrame,
  rule: UnwindRule,
  caller: Caller,
  last: LastFrame,
): BacktraceEnd {
  const how = rule.registers.get(rule.returnRegister);
  if (how?.kind === 'saved') {
    if (last.beginsThread || (last.slack === 0 && !last.isCalled)) return ENTRY;
  } else if (frame.isCaller || how) {
    if (last.isSurelyFirst || (isUndefinedByTable(rule) && last.isFirstIfBlank)) return ENTRY;
  } else if (last.beginsImage || last.beginsThread) return ENTRY;

  if (last.slack !== undefined && last.slack < -ENTRY_SLACK_BYTES) return BEYOND_START;
  if (how?.kind !== 'saved') return frame.isCaller || how?.kind === 'lost' ? LOST : NO_LINK;
  return endsBecause(
    'not-captured',
    `The crash does not hold the stack at ${hex((caller.sp + how.cfaOffset) >>> 0, 8)}, where the next return address is.`,
  );
}
