// Thumb instructions, by the encodings of the Armv7-M Architecture Reference Manual, chapter A5.
import type { Address } from '../../../base/address.ts';
import {
  add,
  bitsOf,
  set,
  signExtend,
  transfer,
  type Effect,
  type Instruction,
  type ReadHalfword,
} from '../instruction.ts';

export const SP = 13;
export const LR = 14;
export const PC = 15;
/** Each half of Armv8-M's `sg`. */
export const SECURE_GATEWAY = 0xe97f;
/** `udf #254` is Clang's and Rust's trap, and `udf #255` GCC's. */
const FIRST_COMPILER_TRAP = 0xdefe;

type Decoded = Partial<Instruction>;

export const isWide = (halfword: number): boolean => halfword >= 0xe800;
const does = (...effects: Effect[]): Decoded => ({ effects });

export function decodeThumb(read: ReadHalfword, address: Address): Instruction | undefined {
  const first = read(address);
  if (first === undefined) return undefined;
  if (!isWide(first)) return { size: 2, effects: [], ...decodeNarrow(first, address, read) };
  const second = read(address + 2);
  if (second === undefined) return undefined;
  return { size: 4, effects: [], ...decodeWide(first, second, address, read) };
}

function literal(read: ReadHalfword, address: Address, offset: number): number | undefined {
  const place = address + 4 - (address % 4) + offset;
  const [low, high] = [read(place), read(place + 2)];
  return low === undefined || high === undefined ? undefined : low | (high << 16);
}

function accessing(isLoad: boolean, effects: Effect[]): Decoded {
  const loaded = effects.find((effect) => effect.op === 'load' && effect.register === PC);
  const flow = loaded?.op === 'load' ? (loaded.base === SP ? 'return' : 'jump') : undefined;
  return { effects, access: isLoad ? 'load' : 'store', flow };
}

/** Load or store multiple, upwards from the base or ending just below it. */
function multiple(
  isLoad: boolean,
  mask: number,
  base: number,
  below: boolean,
  writeBack: boolean,
): Decoded {
  const registers = Array.from({ length: 16 }, (_, r) => r).filter((r) => mask & (1 << r));
  const size = 4 * registers.length;
  const effects = registers.map((r, i) => transfer(isLoad, r, base, 4 * i - (below ? size : 0)));
  if (writeBack) effects.push(add(base, base, below ? -size : size));
  return accessing(isLoad, effects);
}

function decodeNarrow(op: number, address: Address, read: ReadHalfword): Decoded {
  const low = op & 7;
  const middle = bitsOf(op, 5, 3);
  const high = bitsOf(op, 10, 8);
  const byte = op & 0xff;
  const isLoad = (op & 0x0800) !== 0;
  if (op < 0x0800) return does({ op: 'shift', to: low, from: middle, amount: bitsOf(op, 10, 6) });
  if (op < 0x1800) return does(set(low));
  if (op < 0x1c00) {
    const sign = op & 0x0200 ? -1 : 1;
    return does({ op: 'sum', to: low, from: middle, other: bitsOf(op, 8, 6), sign });
  }
  if (op < 0x2000) return does(add(low, middle, bitsOf(op, 8, 6) * (op & 0x0200 ? -1 : 1)));
  if (op < 0x2800) return does(set(high, byte));
  if (op < 0x3000) return {}; // cmp
  if (op < 0x4000) return does(add(high, high, op & 0x0800 ? -byte : byte));
  if (op < 0x4400) return [8, 10, 11].includes(bitsOf(op, 9, 6)) ? {} : does(set(low));
  if (op < 0x4800) return decodeHighRegisters(op);
  if (op < 0x5000) return accessing(true, [set(high, literal(read, address, byte * 4))]);
  if (op < 0x6000) return op >= 0x5600 ? accessing(true, [set(low)]) : accessing(false, []);
  if (op < 0x7000) return accessing(isLoad, [transfer(isLoad, low, middle, bitsOf(op, 10, 6) * 4)]);
  if (op < 0x9000) return accessing(isLoad, isLoad ? [set(low)] : []);
  if (op < 0xa000) return accessing(isLoad, [transfer(isLoad, high, SP, byte * 4)]);
  if (op < 0xb000) return does(op & 0x0800 ? add(high, SP, byte * 4) : set(high));
  if (op < 0xc000) return decodeMiscellaneous(op, address, read);
  if (op < 0xd000) return multiple(isLoad, byte, high, false, !(isLoad && byte & (1 << high)));
  if (op < 0xde00) return { flow: 'branch', target: address + 4 + signExtend(byte, 8) * 2 };
  if (op < 0xdf00) return { flow: 'trap', deliberate: op >= FIRST_COMPILER_TRAP };
  if (op < 0xe000) return {}; // svc
  return { flow: 'jump', target: address + 4 + signExtend(op, 11) * 2 };
}

function decodeHighRegisters(op: number): Decoded {
  const to = (op & 7) | (bitsOf(op, 7) << 3);
  const from = bitsOf(op, 6, 3);
  const kind = bitsOf(op, 9, 8);
  if (kind === 1) return {}; // cmp
  if (kind === 3 && op & 0x80) return { flow: 'call', via: from };
  if (kind === 0 && to === PC) return { flow: 'jump' };
  if (kind === 3 || to === PC) return { flow: from === LR ? 'return' : 'jump', via: from };
  return does(kind === 2 ? add(to, from, 0) : { op: 'sum', to, from: to, other: from, sign: 1 });
}

function decodeMiscellaneous(op: number, address: Address, read: ReadHalfword): Decoded {
  if ((op & 0xff00) === 0xb000) return does(add(SP, SP, (op & 0x7f) * (op & 0x80 ? -4 : 4)));
  if ((op & 0xf500) === 0xb100) {
    return { flow: 'branch', target: address + 4 + (bitsOf(op, 9) << 6) + bitsOf(op, 7, 3) * 2 };
  }
  if ((op & 0xf600) === 0xb400) {
    const isPop = (op & 0x0800) !== 0;
    return multiple(isPop, (op & 0xff) | (bitsOf(op, 8) << (isPop ? PC : LR)), SP, !isPop, true);
  }
  if ((op & 0xf700) === 0xb200) return does(set(op & 7));
  // A debugger can step over a breakpoint, so it does not end the flow.
  if ((op & 0xff00) === 0xbe00) return { deliberate: true };
  if ((op & 0xff00) !== 0xbf00 || (op & 0x0f) === 0) return {};
  // An IT block is taken as a branch around its instructions.
  let target = address + 2;
  for (let mask = op & 0x0f; mask !== 0; mask = (mask << 1) & 0x0f) {
    target += isWide(read(target) ?? 0) ? 4 : 2;
  }
  return { flow: 'branch', target };
}

function decodeWide(op: number, rest: number, address: Address, read: ReadHalfword): Decoded {
  const base = op & 0x0f;
  const to = bitsOf(rest, 11, 8);
  const isLoad = (op & 0x10) !== 0;
  const writeBack = (op & 0x20) !== 0;
  const wordOffset = (rest & 0xff) * (op & 0x80 ? 4 : -4);
  if (op === SECURE_GATEWAY) return {};
  if ((op & 0xfe40) === 0xe800) return multiple(isLoad, rest, base, (op & 0x0100) !== 0, writeBack);
  if ((op & 0xfff0) === 0xe8d0 && (rest & 0xffe0) === 0xf000) return { flow: 'jump' }; // tbb, tbh
  if ((op & 0xff60) === 0xe840) return accessing(isLoad, isLoad ? [set(rest >> 12)] : []); // exclusive
  if ((op & 0xfe40) === 0xe840) {
    const at = op & 0x0100 ? wordOffset : 0;
    const pair = [transfer(isLoad, rest >> 12, base, at), transfer(isLoad, to, base, at + 4)];
    return accessing(isLoad, writeBack ? [...pair, add(base, base, wordOffset)] : pair);
  }
  if ((op & 0xfe00) === 0xea00) {
    const [kind, other, isPlain] = [bitsOf(op, 8, 5), rest & 0x0f, (rest & 0x70f0) === 0];
    if (isPlain && kind === 2 && base === PC) return does(add(to, other, 0));
    if (rest & 0x30 || (kind !== 8 && kind !== 13)) return does(set(to));
    const shift = (bitsOf(rest, 14, 12) << 2) | bitsOf(rest, 7, 6);
    return does({ op: 'sum', to, from: base, other, sign: kind === 8 ? 1 : -1, shift });
  }
  if ((op & 0xee00) === 0xec00 && op & 0x0180) {
    return accessing(isLoad, writeBack ? [add(base, base, wordOffset)] : []); // floating point
  }
  if ((op & 0xf800) === 0xf000) {
    return rest & 0x8000 ? decodeBranch(op, rest, address) : does(decodeImmediate(op, rest));
  }
  if ((op & 0xfe00) === 0xf800) return decodeSingle(op, rest, address, read);
  if ((op & 0xffd0) === 0xfb90 && (rest & 0xf0f0) === 0xf0f0)
    return { ...does(set(to)), divisor: rest & 0x0f };
  if ((op & 0xff80) === 0xfb80) return does(set(to), set(rest >> 12)); // long multiply
  return (op & 0xfe00) === 0xfa00 ? does(set(to)) : {};
}

function decodeImmediate(op: number, rest: number): Effect {
  const from = op & 0x0f;
  const to = bitsOf(rest, 11, 8);
  const plain = (bitsOf(op, 10) << 11) | (bitsOf(rest, 14, 12) << 8) | (rest & 0xff);
  const kind = bitsOf(op, 9, 5);
  if (kind === 0x10 || kind === 0x15) return add(to, from, kind === 0x10 ? plain : -plain);
  if (kind === 0x12) return set(to, (from << 12) | plain);
  if (kind === 0x16) return { op: 'set', to, value: undefined, upperHalf: (from << 12) | plain };
  const rotation = plain >> 7;
  const rotated = (0x80 | (plain & 0x7f)) * 2 ** (32 - rotation);
  const value = plain < 0x100 ? plain : rotation >= 8 ? rotated : undefined;
  if (value !== undefined && (kind === 8 || kind === 13))
    return add(to, from, kind === 8 ? value | 0 : -value);
  return set(to, kind === 2 && from === PC ? value : undefined);
}

function decodeBranch(op: number, rest: number, address: Address): Decoded {
  if ((op & 0xfff0) === 0xf7f0 && (rest & 0xf000) === 0xa000) return { flow: 'trap' };
  const [sign, j1, j2] = [bitsOf(op, 10), bitsOf(rest, 13), bitsOf(rest, 11)];
  const low = (rest & 0x7ff) << 1;
  if (rest & 0x1000) {
    const high =
      (sign << 24) | ((j1 ^ sign ^ 1) << 23) | ((j2 ^ sign ^ 1) << 22) | ((op & 0x3ff) << 12);
    return {
      flow: rest & 0x4000 ? 'call' : 'jump',
      target: address + 4 + signExtend(high | low, 25),
    };
  }
  if (rest & 0x4000 || bitsOf(op, 9, 7) === 7) return {}; // hints, barriers, msr, mrs
  const high = (sign << 20) | (j2 << 19) | (j1 << 18) | ((op & 0x3f) << 12);
  return { flow: 'branch', target: address + 4 + signExtend(high | low, 21) };
}

function decodeSingle(op: number, rest: number, address: Address, read: ReadHalfword): Decoded {
  const base = op & 0x0f;
  const register = rest >> 12;
  const isLoad = (op & 0x10) !== 0;
  if (bitsOf(op, 6, 5) !== 2) {
    const movesBase = !(op & 0x80) && base !== PC && (rest & 0x0900) === 0x0900;
    return accessing(isLoad, [
      ...(isLoad ? [set(register)] : []),
      ...(movesBase ? [set(base)] : []),
    ]);
  }
  if (base === PC && register !== PC) {
    return accessing(true, [
      set(register, literal(read, address, (rest & 0xfff) * (op & 0x80 ? 1 : -1))),
    ]);
  }
  if (op & 0x80 || base === PC)
    return accessing(isLoad, [transfer(isLoad, register, base, rest & 0xfff)]);
  // With an index register the place is unknown, which the pc as its base expresses.
  if (!(rest & 0x0800)) return accessing(isLoad, [transfer(isLoad, register, PC, 0)]);
  const offset = (rest & 0xff) * (rest & 0x0200 ? 1 : -1);
  const access = transfer(isLoad, register, base, rest & 0x0400 ? offset : 0);
  return accessing(isLoad, rest & 0x0100 ? [access, add(base, base, offset)] : [access]);
}
