// Where a Thumb load or store points.
import type { Address } from '../../../base/address.ts';
import { bitsOf, operand, type MemoryOperand, type ReadHalfword } from '../instruction.ts';
import { isWide, PC, SECURE_GATEWAY, SP } from './instructions.ts';

const bytesOfList = (mask: number): number => 4 * mask.toString(2).replaceAll('0', '').length;

export function decodeThumbOperand(
  read: ReadHalfword,
  address: Address,
): MemoryOperand | undefined {
  const first = read(address);
  if (first === undefined) return undefined;
  if (!isWide(first)) return narrowThumb(first);
  const second = read(address + 2);
  return second === undefined ? undefined : wideThumb(first, second);
}

/** The constant that a Thumb instruction at `address` loads from beside the code, if it does. */
export function literalAddress(access: MemoryOperand, address: Address): Address | undefined {
  if (access.base !== PC || access.index !== undefined) return undefined;
  return address + 4 - (address % 4) + access.offset;
}

function narrowThumb(op: number): MemoryOperand | undefined {
  const isLoad = (op & 0x0800) !== 0;
  const [base, field, byte] = [bitsOf(op, 5, 3), bitsOf(op, 10, 6), op & 0xff];
  switch (op >> 12) {
    case 0x4:
      return isLoad ? operand(true, PC, 4 * byte, 4) : undefined;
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
      return operand(isLoad, SP, 4 * byte, 4);
    case 0xb: {
      const size = bytesOfList(op & 0x1ff);
      return (op & 0x0600) === 0x0400 ? operand(isLoad, SP, isLoad ? 0 : -size, size) : undefined;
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
    return rest >> 12 === PC ? undefined : operand(isLoad, base, words, 4); // tt only tests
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
  const isPreload = rest >> 12 === PC && size < 4;
  if (isPreload || size > 4) return undefined;
  if (op & 0x80) return operand(isLoad, base, rest & 0xfff, size);
  if (base === PC) return operand(isLoad, base, 0 - (rest & 0xfff), size);
  if (!(rest & 0x0800))
    return { ...operand(isLoad, base, 0, size), index: rest & 0x0f, shift: bitsOf(rest, 5, 4) };
  const offset = rest & 0x0200 ? rest & 0xff : 0 - (rest & 0xff);
  return operand(isLoad, base, rest & 0x0400 ? offset : 0, size);
}
