// What a frame's registers held, and why one is unknown.
import type { Address } from '../../base/address.ts';
import {
  callerSpOf,
  lookupAddress,
  type MachineFrame,
} from '../../firmware/call-frames/machine-frame.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import type { UnwindRule } from '../../firmware/call-frames/rules.ts';
import type { FloatPart, FloatRegister, Processor } from '../../firmware/processors/processor.ts';
import type { Core } from '../core/core.ts';
import { applyRule } from '../unwind/apply-rule.ts';
import type { DebugTarget } from './debug-target.ts';
import { Missing } from './missing.ts';

export const registerName = (processor: Processor, register: number): string =>
  processor.floatRegister(register)?.name ??
  processor.registerNames[register] ??
  `register ${register}`;

/** The registers of each frame of one backtrace. */
export class FrameRegisters {
  private readonly processor: Processor;

  constructor(
    private readonly core: Core,
    private readonly target: DebugTarget,
    private readonly program: Program,
    private readonly frames: MachineFrame[],
  ) {
    this.processor = program.processor;
  }

  sizeOf(register: number): number {
    return this.processor.floatRegister(register)?.size ?? this.target.elf.wordSize;
  }

  read(index: number, register: number): bigint {
    const { zero, sp, preserved, windows } = this.processor;
    const frame = this.frames[index]!;
    if (register === zero) return 0n;
    const float = this.processor.floatRegister(register);
    const isPreserved = float?.isPreserved ?? (register === sp || preserved.includes(register));
    if (frame.isCaller && !isPreserved) throw this.overwritten(register);
    if (float?.parts.length) return this.readFloat(index, register, float);
    const value = windows
      ? windows.registerOf(frame, register, this.program)
      : frame.registers[register];
    if (value === undefined) throw this.notCaptured(register);
    if (preserved.includes(register) && this.wasLostBelow(index, register))
      throw this.overwritten(register);
    return BigInt(value);
  }

  /** The stack pointer of the frame's caller. */
  cfa(index: number): Address {
    const { sp } = this.processor;
    const [frame, caller] = [this.frames[index]!, this.frames[index + 1]];
    const known = callerSpOf(caller, sp);
    if (known !== undefined) return known;
    const rule = this.ruleOf(frame);
    const base = frame.registers[sp];
    const memory = this.core.memory.captured;
    const cfa = rule && base !== undefined && applyRule(this.program, memory, rule, frame)?.sp;
    if (typeof cfa === 'number') return cfa;
    throw new Missing('not-captured', 'The crash does not say where this frame is on the stack.');
  }

  private ruleOf({ pc, isCaller }: MachineFrame): UnwindRule | undefined {
    return isCaller ? this.program.ruleAtCall(pc) : this.program.ruleAtStop(pc);
  }

  /** GCC lets a function that never returns use its caller's registers without saving them. */
  private wasLostBelow(index: number, register: number): boolean {
    for (let i = index - 1; i >= 0; i--) {
      const callee = this.frames[i]!;
      if (this.ruleOf(callee)?.registers.has(register)) return false;
      const address = lookupAddress(callee);
      if (!this.program.neverReturns(address)) continue;
      if (this.program.fromEntry(address)?.rule?.registers.has(register)) return true;
    }
    return false;
  }

  private readFloat(index: number, register: number, float: FloatRegister): bigint {
    return float.parts.reduce((value, part, i) => {
      const slot = this.slotOfFloat(index, part, float.isPreserved);
      if (slot === undefined) throw this.notCaptured(register);
      return value | (this.target.storageAt(slot).bits(32) << BigInt(32 * i));
    }, 0n);
  }

  /** A snapshot has no floating-point registers, but a callee or a kernel may have stacked them. */
  private slotOfFloat(index: number, part: FloatPart, isPreserved: boolean): Address | undefined {
    for (let i = index; ; i--) {
      if (this.frames[i]!.foundBy === 'saved-context') return this.slotInContext(i, part);
      const callee = this.frames[i - 1];
      // Lazy stacking leaves room for s0-s15 in an exception frame, but may never fill it.
      if (!callee || !isPreserved) return undefined;
      const rule = this.ruleOf(callee);
      if (rule?.source !== 'debug-frame' && rule?.source !== 'eh-frame') return undefined;
      const [saved = -1, offset = 0] = part.savedAs.find(([one]) => rule.registers.has(one)) ?? [];
      const how = rule.registers.get(saved);
      if (!how && this.program.neverReturns(lookupAddress(callee))) return undefined;
      if (!how) continue;
      if (how.kind !== 'saved') return undefined;
      const slot = this.cfa(i - 1) + how.cfaOffset + offset;
      // A slot below the stack pointer has been popped, so the register has its value again.
      if (slot >= callee.registers[this.processor.sp]!) return slot;
    }
  }

  private slotInContext(index: number, part: FloatPart): Address | undefined {
    const [thread, trace] =
      [...this.core.backtraces.threads].find(([, one]) => one.frames[0] === this.frames[index]) ??
      [];
    const sp = thread?.stackPointer;
    const wordAt = (address: Address): number =>
      Number(this.target.storageAt(address).bits(8 * this.target.elf.wordSize));
    return sp === undefined ? undefined : trace?.layout?.floatSlot(wordAt, sp, part);
  }

  private overwritten(register: number): Missing {
    const name = registerName(this.processor, register);
    return new Missing('optimised-out', `It depends on ${name}, which the call did not preserve.`);
  }

  private notCaptured(register: number): Missing {
    const name = registerName(this.processor, register);
    return new Missing('not-captured', `The crash does not hold ${name} for this frame.`);
  }
}
