// Where a load or store points. The diagnosis needs no more than this of an instruction, and must
// not wait for a whole disassembler.
import type { Address } from '../../base/address.ts';
import type { CpuFamily } from './architecture.ts';
import { bitsOf, type ReadHalfword } from './instruction.ts';
import { scattered } from './riscv.ts';
import { isWide } from './thumb.ts';

export const ARM_PC = 15;
const ARM_SP = 13;
const RISCV_SP = 2;
const SECURE_GATEWAY = 0xe97f;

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

const operand = (isLoad: boolean, base: number, offset: number, size: number): MemoryOperand => ({
  isLoad,
  base,
  offset,
  size,
});

const bytesOfList = (mask: number): number => 4 * mask.toString(2).replaceAll('0', '').length;

/** Undefined unless the instruction at `address` reads or writes memory. */
export function decodeMemoryOperand(
  family: CpuFamily,
  read: ReadHalfword,
  address: Address,
  wordSize: number,
): MemoryOperand | undefined {
  const first = read(address);
  if (first === undefined) return undefined;
  if (family === 'arm' && !isWide(first)) return narrowThumb(first);
  if (family === 'riscv' && (first & 3) !== 3) return compressedRiscv(first, wordSize);
  const second = read(address + 2);
  if (second === undefined) return undefined;
  return family === 'arm' ? wideThumb(first, second) : fullRiscv(first | (second << 16));
}

/** The constant that a Thumb instruction at `address` loads from beside the code, if it does. */
export function literalAddress(access: MemoryOperand, address: Address): Address | undefined {
  if (access.base !== ARM_PC || access.index !== undefined) return undefined;
  return address + 4 - (address % 4) + access.offset;
}

function narrowThumb(op: number): MemoryOperand | undefined {
  const isLoad = (op & 0x0800) !== 0;
  const [base, field, byte] = [bitsOf(op, 5, 3), bitsOf(op, 10, 6), op & 0xff];
  switch (op >> 12) {
    case 0x4:
      return isLoad ? operand(true, ARM_PC, 4 * byte, 4) : undefined;
    case 0x5: {
      const kind = bitsOf(op, 11, 9);
      const size = [4, 2, 1, 1, 4, 2, 1, 2][kind]!;
      return { ...operand(kind >= 3, base, 0, size), index: bitsOf(op, 8, 6), shift: 0 };
    }
    case 0x6:
      return operand(isLoad, base, 4 * field, 4);
    case 0x7:
      return operand(isLoad, base, field, 1);
    case 0x8:
      return operand(isLoad, base, 2 * field, 2);
    case 0x9:
      return operand(isLoad, ARM_SP, 4 * byte, 4);
    case 0xb: {
      const size = bytesOfList(op & 0x1ff);
      return (op & 0x0600) === 0x0400
        ? operand(isLoad, ARM_SP, isLoad ? 0 : -size, size)
        : undefined;
    }
    case 0xc:
      return operand(isLoad, bitsOf(op, 10, 8), 0, bytesOfList(byte));
    default:
      return undefined;
  }
}

function wideThumb(op: number, rest: number): MemoryOperand | undefined {
  const base = op & 0x0f;
  const isLoad = (op & 0x10) !== 0;
  const [isIndexed, isUp] = [(op & 0x0100) !== 0, (op & 0x80) !== 0];
  const words = 4 * (rest & 0xff);
  const offset = !isIndexed ? 0 : isUp ? words : 0 - words;
  if ((op & 0xfe40) === 0xe800) {
    const size = bytesOfList(rest);
    return operand(isLoad, base, isIndexed ? -size : 0, size);
  }
  if ((op & 0xfff0) === 0xe8d0 && (rest & 0xffe0) === 0xf000) {
    const shift = bitsOf(rest, 4); // tbb, tbh
    return { ...operand(true, base, 0, 1 << shift), index: rest & 0x0f, shift };
  }
  if ((op & 0xff60) === 0xe840) {
    if (isUp) return operand(isLoad, base, 0, 1 << bitsOf(rest, 5, 4)); // exclusive or ordered
    return rest >> 12 === ARM_PC ? undefined : operand(isLoad, base, words, 4); // tt only tests
  }
  if ((op & 0xfe40) === 0xe840)
    return op === SECURE_GATEWAY ? undefined : operand(isLoad, base, offset, 8);
  if ((op & 0xfe00) === 0xec00 && (isIndexed || isUp) && bitsOf(rest, 11, 9) === 5) {
    const isOneRegister = isIndexed && (op & 0x20) === 0;
    return operand(isLoad, base, offset, isOneRegister ? 4 << bitsOf(rest, 8) : words);
  }
  return (op & 0xfe00) === 0xf800 ? singleThumb(op, rest) : undefined;
}

function singleThumb(op: number, rest: number): MemoryOperand | undefined {
  const [base, isLoad, size] = [op & 0x0f, (op & 0x10) !== 0, 1 << bitsOf(op, 6, 5)];
  const isPreload = rest >> 12 === ARM_PC && size < 4;
  if (isPreload || size > 4) return undefined;
  if (op & 0x80) return operand(isLoad, base, rest & 0xfff, size);
  if (base === ARM_PC) return operand(isLoad, base, 0 - (rest & 0xfff), size);
  if (!(rest & 0x0800))
    return { ...operand(isLoad, base, 0, size), index: rest & 0x0f, shift: bitsOf(rest, 5, 4) };
  const offset = rest & 0x0200 ? rest & 0xff : 0 - (rest & 0xff);
  return operand(isLoad, base, rest & 0x0400 ? offset : 0, size);
}

function fullRiscv(op: number): MemoryOperand | undefined {
  const [base, size] = [bitsOf(op, 19, 15), 1 << bitsOf(op, 13, 12)];
  switch (op & 0x7f) {
    case 0x03:
    case 0x07:
      return operand(true, base, op >> 20, size);
    case 0x23:
    case 0x27:
      return operand(false, base, ((op >> 20) & ~31) | bitsOf(op, 11, 7), size);
    case 0x2f:
      return operand(op >>> 27 === 2, base, 0, size); // of the atomics, only lr does not write
    default:
      return undefined;
  }
}

function compressedRiscv(op: number, wordSize: number): MemoryOperand | undefined {
  const [quadrant, kind] = [op & 3, op >> 13];
  const base = 8 + bitsOf(op, 9, 7);
  if (quadrant === 0 && kind === 4 && !(op & 0x1000)) {
    // The bytes and halfwords of Zcb.
    const isHalf = (op & 0x0400) !== 0;
    const offset = 2 * bitsOf(op, 5) + (isHalf ? 0 : bitsOf(op, 6));
    return operand(!(op & 0x0800), base, offset, isHalf ? 2 : 1);
  }
  if (quadrant === 1 || (kind & 3) === 0) return undefined;
  const isLoad = kind < 4;
  const size = [0, 8, 4, wordSize][kind & 3]!;
  if (quadrant === 0) {
    const offset = (bitsOf(op, 12, 10) << 3) | scattered(op, 6, size === 4 ? [2, 6] : [7, 6]);
    return operand(isLoad, base, offset, size);
  }
  const places = size === 4 ? [4, 3, 2, 7, 6] : [4, 3, 8, 7, 6];
  const offset = (bitsOf(op, 12) << 5) | scattered(op, isLoad ? 6 : 11, places);
  return operand(isLoad, RISCV_SP, offset, size);
}
