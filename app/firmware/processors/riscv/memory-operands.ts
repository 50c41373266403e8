// Where a RISC-V load or store points.
import type { Address } from '../../../base/address.ts';
import { bitsOf, operand, type MemoryOperand, type ReadHalfword } from '../instruction.ts';
import { scattered, SP } from './instructions.ts';

export function decodeRiscvOperand(
  read: ReadHalfword,
  address: Address,
  wordSize: number,
): MemoryOperand | undefined {
  const first = read(address);
  if (first === undefined) return undefined;
  if ((first & 3) !== 3) return compressedRiscv(first, wordSize);
  const second = read(address + 2);
  return second === undefined ? undefined : fullRiscv(first | (second << 16));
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
  return operand(isLoad, SP, offset, size);
}
