import type { Address } from '../../base/address.ts';

/** As much of an instruction's work as following a stack frame needs. */
export type Effect =
  | { op: 'add'; to: number; from: number; amount: number }
  /** `other` is first shifted left by `shift`. */
  | { op: 'sum'; to: number; from: number; other: number; sign: 1 | -1; shift?: number }
  | { op: 'shift'; to: number; from: number; amount: number }
  /** With `upperHalf`, the lower half of the register stays. */
  | { op: 'set'; to: number; value: number | undefined; upperHalf?: number }
  | { op: 'load' | 'store'; register: number; base: number; offset: number };

export interface Instruction {
  size: number;
  effects: Effect[];
  /**
   * Where control goes, if not just to the next instruction. A `branch` is conditional. A call or
   * jump without a target is indirect.
   */
  flow?: 'call' | 'jump' | 'branch' | 'return' | 'trap';
  target?: Address;
  /** The register that holds an indirect target. */
  via?: number;
  /** Where a call leaves its return address, if not in the usual register. */
  link?: number;
  access?: 'load' | 'store';
  /** The register that it divides by, on a processor that can trap on a zero there. */
  divisor?: number;
  /** Set for a trap that compilers and asserts emit on purpose. */
  deliberate?: boolean;
}

/** Reads 16 bits of code; undefined where the ELF has none. */
export type ReadHalfword = (address: Address) => number | undefined;

export const add = (to: number, from: number, amount: number): Effect => ({
  op: 'add',
  to,
  from,
  amount,
});
export const set = (to: number, value?: number): Effect => ({ op: 'set', to, value });
export const transfer = (
  isLoad: boolean,
  register: number,
  base: number,
  offset: number,
): Effect => ({
  op: isLoad ? 'load' : 'store',
  register,
  base,
  offset,
});

export const signExtend = (value: number, bits: number): number =>
  (value << (32 - bits)) >> (32 - bits);

/** Bits `high` down to `low`. */
export const bitsOf = (value: number, high: number, low = high): number =>
  (value >>> low) & ((2 << (high - low)) - 1);

/** The access begins at `base + (index << shift) + offset`. Registers go by their DWARF numbers. */
export interface MemoryOperand {
  isLoad: boolean;
  base: number;
  offset: number;
  /** All the bytes that the instruction moves. */
  size: number;
  index?: number;
  shift?: number;
}

export const operand = (
  isLoad: boolean,
  base: number,
  offset: number,
  size: number,
): MemoryOperand => ({
  isLoad,
  base,
  offset,
  size,
});

/** No Thumb or RISC-V instruction is at an odd address. */
export const withoutLowBit = (value: number): Address => value - (value & 1);
