// The values on a DWARF expression's stack, and what operations make of them.
import type { OperationName } from './operations.ts';

export interface NumberType {
  bitSize: number;
  /** `generic` is the size of an address, and signed or not as each operation has it. */
  kind: 'generic' | 'signed' | 'unsigned' | 'float';
}

export interface Operand {
  /** Never negative. */
  bits: bigint;
  type: NumberType;
  /** A constant as it was written. Clang describes 64-bit values on 32-bit targets so. */
  literal?: bigint;
}

const scratch = new DataView(new ArrayBuffer(8));

export const operand = (value: bigint, type: NumberType): Operand => ({
  bits: BigInt.asUintN(type.bitSize, value),
  type,
});

/** For 32 and 64 bits. */
export function floatOf(bits: bigint, bitSize: number): number {
  scratch.setBigUint64(0, bits, true);
  return bitSize === 32 ? scratch.getFloat32(0, true) : scratch.getFloat64(0, true);
}

function fromFloat(value: number, type: NumberType): Operand {
  if (type.bitSize === 32) scratch.setFloat32(0, value, true);
  else scratch.setFloat64(0, value, true);
  return operand(scratch.getBigUint64(0, true), type);
}

function valueOf({ bits, type }: Operand, genericIsSigned: boolean): bigint | number {
  if (type.kind === 'float') return floatOf(bits, type.bitSize);
  const isSigned = type.kind === 'signed' || (type.kind === 'generic' && genericIsSigned);
  return isSigned ? BigInt.asIntN(type.bitSize, bits) : bits;
}

/** Undefined where C leaves the result undefined, here and below. */
export function convert(from: Operand, type: NumberType): Operand | undefined {
  const value = valueOf(from, false);
  if (type.kind === 'float') return fromFloat(Number(value), type);
  if (typeof value === 'bigint') return operand(value, type);
  return Number.isFinite(value) ? operand(BigInt(Math.trunc(value)), type) : undefined;
}

export function unary(name: 'abs' | 'neg' | 'not', input: Operand): Operand {
  if (name === 'not') return operand(~input.bits, input.type);
  const value = valueOf(input, true);
  const result = name === 'neg' || value < 0 ? -value : value;
  return typeof result === 'number' ? fromFloat(result, input.type) : operand(result, input.type);
}

type Table<In, Out> = Partial<Record<OperationName, (a: In, b: In) => Out>>;

const COMPARISONS: Table<bigint | number, boolean> = {
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
  gt: (a, b) => a > b,
  ge: (a, b) => a >= b,
};

const ON_FLOATS: Table<number, number> = {
  plus: (a, b) => a + b,
  minus: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
};

const ON_INTEGERS: Table<bigint, bigint | undefined> = {
  plus: (a, b) => a + b,
  minus: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => (b === 0n ? undefined : a / b),
  mod: (a, b) => (b === 0n ? undefined : a % b),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
};

export function binary(
  name: OperationName,
  first: Operand,
  second: Operand,
  generic: NumberType,
): Operand | undefined {
  if (name === 'shl' || name === 'shr' || name === 'shra') return shift(name, first, second.bits);
  // The standard wants equal types, but Clang mixes converted values with plain constants.
  const type = first.type.kind === 'generic' ? second.type : first.type;
  const [a, b] = [first, second].map((input) =>
    valueOf(
      input.type.kind === 'generic' ? operand(input.literal ?? input.bits, type) : input,
      name !== 'mod',
    ),
  ) as [bigint | number, bigint | number];
  const compare = COMPARISONS[name];
  if (compare) return operand(compare(a, b) ? 1n : 0n, generic);
  if (typeof a === 'number' || typeof b === 'number') {
    const result = ON_FLOATS[name]?.(Number(a), Number(b));
    return result === undefined ? undefined : fromFloat(result, type);
  }
  const result = ON_INTEGERS[name]?.(a, b);
  return result === undefined ? undefined : operand(result, type);
}

function shift(name: OperationName, { bits, type }: Operand, wanted: bigint): Operand {
  const by = wanted > type.bitSize ? BigInt(type.bitSize) : wanted;
  if (name === 'shl') return operand(bits << by, type);
  return operand((name === 'shra' ? BigInt.asIntN(type.bitSize, bits) : bits) >> by, type);
}
