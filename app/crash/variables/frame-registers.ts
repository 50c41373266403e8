// What a frame's registers held, and why one is unknown.
import type { Address } from '../../base/address.ts';
import type { Core } from '../analysis/core.ts';
import { applyRule } from '../unwind/apply-rule.ts';
import type { Architecture } from '../../firmware/processors/architecture.ts';
import { lookupAddress, type MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import { BASIC_FRAME_BYTES, hasFloatingPointFrame } from '../unwind/exception-frame.ts';
import { Memory } from '../unwind/memory.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import type { UnwindRule } from '../../firmware/call-frames/rules.ts';
import { Missing } from './missing.ts';
import type { Target } from './target.ts';

/** DWARF's numbers: Arm's s0-s31 and d0-d31, and RISC-V's f0-f31. */
const [S0, D0, F0] = [64, 256, 32];
const FIRST_PRESERVED_SINGLE = 16;
const RISCV_PRESERVED_FLOATS = [8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27];
const PART_BYTES: Partial<Record<string, number>> = {
  'r4-r11': 32,
  'unless-secure': 0,
  's16-s31': 64,
};

export function registerName({ family, registerNames }: Architecture, register: number): string {
  const within = (first: number): boolean => register >= first && register < first + 32;
  if (family === 'arm' && within(S0)) return `s${register - S0}`;
  if (family === 'arm' && within(D0)) return `d${register - D0}`;
  if (family === 'riscv' && within(F0)) return `f${register - F0}`;
  return registerNames[register] ?? `register ${register}`;
}

/** The registers of each frame of one backtrace. */
export class FrameRegisters {
  private readonly architecture: Architecture;

  constructor(
    private readonly core: Core,
    private readonly target: Target,
    private readonly program: Program,
    private readonly frames: MachineFrame[],
  ) {
    this.architecture = program.architecture;
  }

  sizeOf(register: number): number {
    return this.architecture.family === 'arm' && register >= D0 ? 8 : this.target.elf.wordSize;
  }

  read(index: number, register: number): bigint {
    const { family, sp, preserved } = this.architecture;
    const frame = this.frames[index]!;
    if (family === 'riscv' && register === 0) return 0n;
    if (family === 'arm' && register >= S0) return this.readFloat(index, register);
    const isPreserved =
      register === sp ||
      preserved.includes(register) ||
      (family === 'riscv' && RISCV_PRESERVED_FLOATS.includes(register - F0));
    if (frame.isCaller && !isPreserved) throw this.overwritten(register);
    const value = frame.registers[register];
    if (value === undefined) throw this.notCaptured(register);
    if (preserved.includes(register) && this.wasLostBelow(index, register))
      throw this.overwritten(register);
    return BigInt(value);
  }

  /** The stack pointer of the frame's caller. */
  cfa(index: number): Address {
    const { sp } = this.architecture;
    const [frame, caller] = [this.frames[index]!, this.frames[index + 1]];
    const known = caller?.isCaller ? caller.registers[sp] : undefined;
    if (known !== undefined) return known;
    const rule = this.ruleOf(frame);
    const base = frame.registers[sp];
    const stack = base === undefined ? undefined : this.target.memory.run(base, Infinity);
    const segments = stack ? [{ address: base!, bytes: stack.bytes }] : [];
    const memory = new Memory(segments, this.target.elf.wordSize, this.target.littleEndian);
    const cfa = rule && base !== undefined && applyRule(this.program, memory, rule, frame)?.sp;
    if (typeof cfa === 'number') return cfa;
    throw new Missing(
      'not-captured',
      'The snapshot does not say where this frame is on the stack.',
    );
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

  private readFloat(index: number, register: number): bigint {
    const read = (single: number): bigint => {
      if (this.frames[index]!.isCaller && single < FIRST_PRESERVED_SINGLE)
        throw this.overwritten(register);
      const slot = single < 32 ? this.slotOfSingle(index, single) : undefined;
      if (slot === undefined) throw this.notCaptured(register);
      return this.target.storageAt(slot).bits(32);
    };
    if (register < D0) return read(register - S0);
    return read(2 * (register - D0)) | (read(2 * (register - D0) + 1) << 32n);
  }

  /** A snapshot has no floating-point registers, but a callee or a kernel may have stacked them. */
  private slotOfSingle(index: number, single: number): Address | undefined {
    for (let i = index; ; i--) {
      if (this.frames[i]!.foundBy === 'saved-context') return this.slotInContext(i, single);
      const callee = this.frames[i - 1];
      // Lazy stacking leaves room for s0-s15 in an exception frame, but may never fill it.
      if (!callee || single < FIRST_PRESERVED_SINGLE) return undefined;
      const rule = this.ruleOf(callee);
      if (rule?.source !== 'debug-frame' && rule?.source !== 'eh-frame') return undefined;
      const asSingle = rule.registers.get(S0 + single);
      const how = asSingle ?? rule.registers.get(D0 + (single >> 1));
      if (!how && this.program.neverReturns(lookupAddress(callee))) return undefined;
      if (!how) continue;
      if (how.kind !== 'saved') return undefined;
      const slot = this.cfa(i - 1) + how.cfaOffset + (asSingle ? 0 : 4 * (single & 1));
      // A slot below the stack pointer has been popped, so the register has its value again.
      if (slot >= callee.registers[this.architecture.sp]!) return slot;
    }
  }

  /** A kernel that saves s16-s31 thereby makes the core fill in s0-s15. */
  private slotInContext(index: number, single: number): Address | undefined {
    const [thread, trace] =
      [...this.core.backtraces.threads].find(([, one]) => one.frames[0] === this.frames[index]) ??
      [];
    const parts = trace?.layout?.parts ?? [];
    const start = thread?.stackPointer;
    if (start === undefined || !parts.includes('s16-s31')) return undefined;
    const addressOf = (end: number): Address =>
      parts.slice(0, end).reduce((address, part) => address + (PART_BYTES[part] ?? 4), start);
    if (!hasFloatingPointFrame(this.wordAt(addressOf(parts.indexOf('exc-return')))))
      return undefined;
    return single < FIRST_PRESERVED_SINGLE
      ? addressOf(parts.length) + BASIC_FRAME_BYTES + 4 * single
      : addressOf(parts.indexOf('s16-s31')) + 4 * (single - FIRST_PRESERVED_SINGLE);
  }

  private wordAt(address: Address): number {
    return Number(this.target.storageAt(address).bits(8 * this.target.elf.wordSize));
  }

  private overwritten(register: number): Missing {
    const name = registerName(this.architecture, register);
    return new Missing('optimised-out', `It depends on ${name}, which the call did not preserve.`);
  }

  private notCaptured(register: number): Missing {
    const name = registerName(this.architecture, register);
    return new Missing('not-captured', `The snapshot does not hold ${name} for this frame.`);
  }
}
