import { hex, type Address } from '../base/address.ts';
import { codeAddress } from './architecture.ts';
import {
  endsBecause,
  lookupAddress,
  type Backtrace,
  type BacktraceEnd,
  type MachineFrame,
} from './backtrace.ts';
import {
  hasFloatingPointFrame,
  isExceptionReturn,
  readExceptionFrame,
  returnsToProcessStack,
  secureStateBytes,
} from './exception-frame.ts';
import { evaluate } from './expression.ts';
import type { Memory } from './memory.ts';
import type { Program } from './program.ts';
import type { RegisterRule, Registers, UnwindRule } from './rules.ts';

export const MAX_FRAMES = 4096;
/** Kernels align a new stack and may keep a few words above the entry function's frame. */
const ENTRY_SLACK_BYTES = 64;

const ENTRY = endsBecause('entry', 'This is the entry function: the backtrace is complete.');
const NO_FIRMWARE = endsBecause('no-firmware', "Going further needs the firmware's ELF.");

export interface Stack {
  /** Where the stack began, at its high end. */
  start?: Address;
  /** For a main stack whose handlers interrupted a thread. */
  interrupted?: { sp: Address; start?: Address };
  /** Set for a thread's own stack, from which no exception returns. */
  isThread?: boolean;
}

export interface Unwound extends Backtrace {
  /** The index of the first frame on the interrupted thread's stack. */
  threadIndex?: number;
  /** Bytes between the outermost frame and the start of its stack. */
  slack?: number;
}

/** Walks outward from `first`. Without a program, that frame is all there is. */
export function unwind(
  program: Program | null,
  memory: Memory,
  first: MachineFrame,
  stack: Stack,
): Unwound {
  return program
    ? new Unwinder(program, memory, stack).run(first)
    : { frames: [first], end: NO_FIRMWARE };
}

class Unwinder {
  private readonly frames: MachineFrame[] = [];
  private threadIndex?: number;
  private slack?: number;

  constructor(
    private readonly program: Program,
    private readonly memory: Memory,
    private stack: Stack,
  ) {}

  run(first: MachineFrame): Unwound {
    let next: MachineFrame | BacktraceEnd = first;
    while ('pc' in next) {
      if (this.frames.length === MAX_FRAMES) {
        next = endsBecause('limit', `The limit of ${MAX_FRAMES} frames is reached.`);
      } else {
        this.frames.push(next);
        next = this.callerOf(next);
      }
    }
    return { frames: this.frames, end: next, threadIndex: this.threadIndex, slack: this.slack };
  }

  private callerOf(frame: MachineFrame): MachineFrame | BacktraceEnd {
    const { architecture } = this.program;
    const sp = frame.registers[architecture.sp];
    if (sp === undefined) return endsBecause('not-captured', 'The stack pointer was not captured.');
    this.slack = this.stack.start === undefined ? undefined : this.stack.start - sp;
    const rule = this.ruleFor(frame);
    if ('reason' in rule) return this.slack === 0 && frame.isCaller ? ENTRY : rule;

    const cfa = this.cfaOf(rule, frame, sp);
    if (cfa === undefined) {
      return endsBecause('not-captured', "This function's frame pointer was not captured.");
    }
    if (cfa < sp) {
      return endsBecause(
        'loop',
        `The caller's frame would lie below this one, at ${hex(cfa, 8)}: the stack is corrupt and loops.`,
      );
    }
    this.slack = this.stack.start === undefined ? undefined : this.stack.start - cfa;

    const registers: Registers = [];
    for (const register of architecture.preserved) {
      registers[register] = this.recover(rule, register, frame.registers, cfa);
    }
    registers[architecture.sp] = cfa;
    const value = this.recover(rule, rule.returnRegister, frame.registers, cfa);
    if (value === undefined) return this.withoutReturnAddress(frame, rule, cfa);
    if (architecture.family === 'arm' && isExceptionReturn(value) && !this.stack.isThread) {
      return this.interruptedBy(value, registers, cfa);
    }
    const pc = codeAddress(value);
    const end = this.rejectReturnAddress(frame, value);
    if (end) return end;
    if (cfa === sp && frame.isCaller) {
      return endsBecause(
        'loop',
        'The stack pointer does not advance: the stack is corrupt and loops.',
      );
    }
    // A shared prologue returns through another register, and leaves the link register alone.
    if (rule.returnRegister !== architecture.link && architecture.family === 'riscv') {
      registers[architecture.link] = frame.registers[architecture.link];
    }
    return { pc, isCaller: true, foundBy: rule.source, registers };
  }

  private ruleFor(frame: MachineFrame): UnwindRule | BacktraceEnd {
    const { program } = this;
    const { pc, registers } = frame;
    const { sp, link, family } = program.architecture;
    if (!frame.isCaller) {
      const lr = registers[link];
      const call = lr === undefined ? undefined : program.callBefore(codeAddress(lr));
      const target = call?.via === undefined ? undefined : registers[call.via];
      // Nothing has run at the target of a call through a bad pointer, so the frame is empty.
      const justCalled =
        target !== undefined && codeAddress(target) === pc && program.functionAt(pc)?.start !== pc;
      if (justCalled || !program.isCode(pc)) {
        const fromHandler = family === 'arm' && lr !== undefined && isExceptionReturn(lr);
        if (fromHandler || (call && program.canLeadTo(call, pc))) {
          return {
            source: 'link-register',
            cfa: { register: sp, offset: 0 },
            registers: new Map(),
            returnRegister: link,
          };
        }
        return endsBecause(
          'bad-return',
          `${hex(pc, 8)} is not in the firmware's code, and no call led there.`,
        );
      }
    }
    const rule = frame.isCaller ? program.ruleAtCall(pc) : program.ruleAtStop(pc);
    return (
      rule ?? endsBecause('no-unwind-info', `The ELF has no unwind information for ${hex(pc, 8)}.`)
    );
  }

  private cfaOf({ cfa }: UnwindRule, frame: MachineFrame, sp: Address): Address | undefined {
    if ('expression' in cfa) return evaluate(cfa.expression, frame.registers, this.memory);
    const base = frame.registers[cfa.register];
    if (base !== undefined) return base + cfa.offset;
    // Zephyr keeps the frame pointer off the stack, but the code says where it points.
    const offset = this.program.analyse(lookupAddress(frame))?.rule.spOffsets?.get(cfa.register);
    return offset === undefined ? undefined : sp + offset + cfa.offset;
  }

  private recover(
    rule: UnwindRule,
    register: number,
    registers: Registers,
    cfa: Address,
  ): number | undefined {
    const how: RegisterRule | undefined = rule.registers.get(register);
    switch (how?.kind) {
      case undefined:
        return registers[register];
      case 'lost':
        return undefined;
      case 'saved': {
        const slot = cfa + how.cfaOffset;
        // A slot below the stack pointer has been popped, so the register has its value again.
        return slot < registers[this.program.architecture.sp]!
          ? registers[register]
          : this.memory.word(slot);
      }
      case 'cfa-plus':
        return cfa + how.cfaOffset;
      case 'in-register':
        return registers[how.register];
      case 'computed':
        return evaluate(how.expression, registers, this.memory, cfa);
      case 'saved-at': {
        const slot = evaluate(how.expression, registers, this.memory, cfa);
        return slot === undefined ? undefined : this.memory.word(slot);
      }
    }
  }

  private withoutReturnAddress(frame: MachineFrame, rule: UnwindRule, cfa: Address): BacktraceEnd {
    const how = rule.registers.get(rule.returnRegister);
    // Tables mark an outermost function by leaving its return address undefined.
    const isMarkedOutermost = how?.kind === 'lost' && rule.source !== 'code-analysis';
    if (isMarkedOutermost || this.slack === 0) return ENTRY;
    if (how?.kind === 'saved') {
      return endsBecause(
        'not-captured',
        `The snapshot does not hold the stack at ${hex(cfa + how.cfaOffset, 8)}, where the next return address is.`,
      );
    }
    if (this.isNearStart(frame)) return ENTRY;
    return endsBecause(
      'return-address-lost',
      'This function did not keep its return address, or it was not captured.',
    );
  }

  /** Ends the walk unless a call stands before the address, and can have led to `frame`. */
  private rejectReturnAddress(frame: MachineFrame, value: number): BacktraceEnd | undefined {
    const { program, slack } = this;
    const pc = codeAddress(value);
    const lacksThumbBit = program.architecture.family === 'arm' && pc === value;
    const call = lacksThumbBit ? undefined : program.callBefore(pc);
    if (program.functionAt(pc)?.start === pc) {
      // The exit stub that a kernel gives a new thread, unless a call that never returns ends here.
      const isDoubtful = call?.target === undefined && this.isNearStart(frame);
      const isCaller = call && program.canLeadTo(call, lookupAddress(frame)) && !isDoubtful;
      return isCaller && (slack === undefined || slack > 0) ? undefined : ENTRY;
    }
    if (call && (slack === undefined || slack >= 0)) return undefined;
    const isBlank = value === 0 || value === 0xffffffff;
    if (this.isNearStart(frame) || (isBlank && slack === undefined)) return ENTRY;
    if (call) {
      return endsBecause(
        'corrupt',
        "The caller's frame would lie beyond the start of the stack: the stack is corrupt.",
      );
    }
    const cause = program.isCode(pc)
      ? 'follows no call: the stack is corrupt'
      : "is not in the firmware's code: the stack is corrupt, or the caller is in another image";
    return endsBecause('corrupt', `The next return address, ${hex(value, 8)}, ${cause}.`);
  }

  private isNearStart(frame: MachineFrame): boolean {
    if (this.slack !== undefined) return Math.abs(this.slack) <= ENTRY_SLACK_BYTES;
    return this.program.functionAt(lookupAddress(frame))?.start === this.program.entry;
  }

  private interruptedBy(
    excReturn: number,
    registers: Registers,
    cfa: Address,
  ): MachineFrame | BacktraceEnd {
    const { interrupted } = this.stack;
    const toThread = returnsToProcessStack(excReturn);
    const bottom = toThread ? interrupted?.sp : cfa;
    if (bottom === undefined) {
      return endsBecause(
        'not-captured',
        "The interrupted thread's stack pointer was not captured.",
      );
    }
    const address = bottom + secureStateBytes(excReturn);
    const frame = readExceptionFrame(
      this.memory,
      address,
      hasFloatingPointFrame(excReturn),
      registers,
    );
    if (!frame) {
      return endsBecause(
        'not-captured',
        `The snapshot does not hold the exception frame at ${hex(address, 8)}.`,
      );
    }
    if (toThread) {
      this.stack = { start: interrupted?.start, isThread: true };
      this.threadIndex = this.frames.length;
    }
    return {
      pc: frame.pc,
      isCaller: false,
      foundBy: 'exception-frame',
      registers: frame.registers,
    };
  }
}
