// RISC-V instructions: the base integer set and the compressed extension.
import type { Address } from '../../../base/address.ts';
import {
  add,
  bitsOf,
  set,
  signExtend,
  transfer,
  type Instruction,
  type ReadHalfword,
} from '../instruction.ts';

export const RA = 1;
export const SP = 2;
export const GP = 3;
const AUIPC = 0x17;
const EBREAK = 0x00100073;
const UNIMP = 0xc0001073;
export const MRET = 0x30200073;

type Decoded = Partial<Instruction>;

export function decodeRiscv(
  read: ReadHalfword,
  address: Address,
  wordSize: number,
): Instruction | undefined {
  const first = read(address);
  if (first === undefined) return undefined;
  if ((first & 3) !== 3)
    return { size: 2, effects: [], ...decodeCompressed(first, address, wordSize) };
  const second = read(address + 2);
  if (second === undefined) return undefined;
  return {
    size: 4,
    effects: [],
    ...decodeFull((first | (second << 16)) >>> 0, address, wordSize, read),
  };
}

/** Gathers an immediate whose bits, from bit `top` of `op` downwards, belong at `places`. */
export function scattered(op: number, top: number, places: number[]): number {
  return places.reduce((value, place, i) => value | (bitsOf(op, top - i) << place), 0);
}

function jumpAndLink(link: number, where: { target: Address } | { via: number }): Decoded {
  if (link === 0) return { flow: 'via' in where && where.via === RA ? 'return' : 'jump', ...where };
  return { flow: 'call', ...(link !== RA && { link }), ...where };
}

/** A far call or jump is `auipc` and then `jalr`, which together have a fixed target. */
function farTarget(read: ReadHalfword, address: Address, op: number): Address | undefined {
  const before = (read(address - 4) ?? 0) | ((read(address - 2) ?? 0) << 16);
  if ((before & 0xfff) !== ((bitsOf(op, 19, 15) << 7) | AUIPC)) return undefined;
  return address - 4 + (before & ~0xfff) + (op >> 20);
}

function decodeFull(op: number, address: Address, wordSize: number, read: ReadHalfword): Decoded {
  const [to, kind, from, other] = [
    bitsOf(op, 11, 7),
    bitsOf(op, 14, 12),
    bitsOf(op, 19, 15),
    bitsOf(op, 24, 20),
  ];
  const immediate = op >> 20;
  const isWord = 1 << kind === wordSize;
  switch (op & 0x7f) {
    case 0x03:
      return { access: 'load', effects: [isWord ? transfer(true, to, from, immediate) : set(to)] };
    case 0x23:
      return {
        access: 'store',
        effects: isWord ? [transfer(false, other, from, (immediate & ~31) | to)] : [],
      };
    case 0x07:
      return { access: 'load' };
    case 0x27:
      return { access: 'store' };
    case 0x2f:
      return { access: 'store', effects: [set(to)] };
    case 0x13:
      if (kind === 1 && immediate >>> 5 === 0)
        return { effects: [{ op: 'shift', to, from, amount: immediate }] };
      if (kind !== 0) return { effects: [set(to)] };
      return { effects: [from === 0 ? set(to, immediate) : add(to, from, immediate)] };
    case 0x33:
      if (kind !== 0 || (op >>> 25) & ~0x20) return { effects: [set(to)] };
      return { effects: [{ op: 'sum', to, from, other, sign: op >>> 25 ? -1 : 1 }] };
    case 0x37:
      return { effects: [set(to, op & ~0xfff)] };
    case AUIPC:
      return { effects: [set(to, address + (op & ~0xfff))] };
    case 0x1b:
    case 0x3b:
      return { effects: [set(to)] };
    case 0x63: {
      const offset =
        (bitsOf(op, 31) << 12) |
        (bitsOf(op, 7) << 11) |
        (bitsOf(op, 30, 25) << 5) |
        (bitsOf(op, 11, 8) << 1);
      return { flow: 'branch', target: address + signExtend(offset, 13) };
    }
    case 0x6f: {
      const offset =
        (bitsOf(op, 31) << 20) |
        (op & 0xff000) |
        (bitsOf(op, 20) << 11) |
        (bitsOf(op, 30, 21) << 1);
      return jumpAndLink(to, { target: address + signExtend(offset, 21) });
    }
    case 0x67: {
      const target = farTarget(read, address, op);
      return jumpAndLink(to, target === undefined ? { via: from } : { target });
    }
    case 0x73:
      if (op === EBREAK || op === UNIMP) return { flow: 'trap', deliberate: true };
      return op === MRET ? { flow: 'jump' } : { effects: [set(to)] };
    default:
      return {};
  }
}

function decodeCompressed(op: number, address: Address, wordSize: number): Decoded {
  const to = bitsOf(op, 11, 7);
  const other = bitsOf(op, 6, 2);
  const small = signExtend((bitsOf(op, 12) << 5) | other, 6);
  const kind = op >> 13;
  const jumpTarget = (): Address =>
    address + signExtend(scattered(op, 12, [11, 4, 9, 8, 10, 6, 7, 3, 2, 1, 5]), 12);
  if (op === 0 || op === 0x9002) return { flow: 'trap', deliberate: true };

  if ((op & 3) === 0) {
    const narrow = 8 + bitsOf(op, 4, 2);
    if (kind === 0)
      return { effects: [add(narrow, SP, scattered(op, 12, [5, 4, 9, 8, 7, 6, 2, 3]))] };
    return kind < 4
      ? { access: 'load', effects: kind === 2 ? [set(narrow)] : [] }
      : { access: 'store' };
  }

  if ((op & 3) === 1) {
    if (kind === 0) return { effects: [add(to, to, small)] };
    if (kind === 1)
      return wordSize === 4 ? jumpAndLink(RA, { target: jumpTarget() }) : { effects: [set(to)] };
    if (kind === 2) return { effects: [set(to, small)] };
    if (kind === 3 && to !== SP) return { effects: [set(to, small << 12)] };
    if (kind === 3) {
      return {
        effects: [
          add(SP, SP, signExtend((bitsOf(op, 12) << 9) | scattered(op, 6, [4, 6, 8, 7, 5]), 10)),
        ],
      };
    }
    if (kind === 4) return { effects: [set(8 + (to & 7))] };
    if (kind === 5) return jumpAndLink(0, { target: jumpTarget() });
    const offset = scattered(op, 12, [8, 4, 3]) | scattered(op, 6, [7, 6, 2, 1, 5]);
    return { flow: 'branch', target: address + signExtend(offset, 9) };
  }

  if (kind === 0)
    return { effects: [small < 0 ? set(to) : { op: 'shift', to, from: to, amount: small }] };
  if (kind === 4) {
    if (other === 0) return jumpAndLink(bitsOf(op, 12), { via: to });
    return {
      effects: [op & 0x1000 ? { op: 'sum', to, from: to, other, sign: 1 } : add(to, other, 0)],
    };
  }
  const access = kind < 4 ? 'load' : 'store';
  if ((kind & 3) !== (wordSize === 4 ? 2 : 3)) return { access };
  const places = wordSize === 4 ? [4, 3, 2, 7, 6] : [4, 3, 8, 7, 6];
  const offset = (bitsOf(op, 12) << 5) | scattered(op, kind < 4 ? 6 : 11, places);
  return { access, effects: [transfer(kind < 4, kind < 4 ? to : other, SP, offset)] };
}
