// Settles which register each printed name means, and what number each value is.
import { addressFromBigInt } from '../../../base/address.ts';
import { PROCESSORS } from '../../../firmware/processors/list.ts';
import type { CpuFamily, NamedRegisters } from '../../../firmware/processors/processor.ts';
import type { Pair } from './pairs.ts';
import { RANK, registerOf } from './register-names.ts';

export interface LinePair extends Pair {
  /** The index of its line. */
  line: number;
}

export interface ReadRegister {
  value: number;
  /** The index of the line that gave it. */
  line: number;
  isCorrected?: boolean;
}

export type RegisterMap = Map<string, ReadRegister>;

const NARROW = /^(?:[bu]fsr|mm?fsr|control|primask|basepri|faultmask|ipsr|sar)$/;

/** The last value, if it ends its line short of the width that all the others have. */
export function findCutValue(pairs: LinePair[]): LinePair | undefined {
  const last = pairs.at(-1);
  const others = pairs.slice(0, -1).filter(({ name }) => !NARROW.test(name));
  if (!last?.endsLine || last.digits.length >= 8 || NARROW.test(last.name)) return undefined;
  if (others.some(({ digits }) => digits.length !== 8)) return undefined;
  // A padded status register begins with a zero, so one that does not was printed short.
  if (/fsr|cause/.test(last.name) && !last.digits.startsWith('0')) return undefined;
  return others.some(({ digits }) => digits.startsWith('0')) ? last : undefined;
}

/** Bare digits are hex, unless the values around them show that the printer writes decimal. */
function usualRadix(pairs: Pair[]): 10 | 16 {
  const count = (radix: number): number => pairs.filter((pair) => pair.radix === radix).length;
  return count(10) > count(16) ? 10 : 16;
}

export function numberOf(digits: string, radix: 10 | 16): number {
  const value = BigInt(radix === 16 ? `0x${digits}` : digits);
  return value < 0n ? Number(BigInt.asUintN(32, value)) : addressFromBigInt(value);
}

/** The surest first. A short value among padded ones, alone on its line, is another task's. */
function byTrust(pairs: LinePair[]): LinePair[] {
  const counts = new Map<string, number>();
  for (const { prefix } of pairs) counts.set(prefix, (counts.get(prefix) ?? 0) + 1);
  const padded = pairs.filter(({ digits }) => digits.length >= 8);
  const prefixes = new Set(padded.map(({ prefix }) => prefix));
  const isStray = ({ prefix, name }: LinePair): boolean =>
    padded.length * 2 > pairs.length && !prefixes.has(prefix) && !/fsr|far|cause|tval/.test(name);
  return pairs
    .filter((pair) => !isStray(pair))
    .sort((a, b) => b.rank - a.rank || counts.get(b.prefix)! - counts.get(a.prefix)!);
}

export function settleRegisters(
  pairs: LinePair[],
  family: CpuFamily,
  isHalted: boolean,
): RegisterMap {
  const { exceptions, faults } = PROCESSORS[family];
  const usual = usualRadix(pairs);
  const isMarked = pairs.some(({ digits, hasMark }) => hasMark || /^0\w/.test(digits));
  const registers: RegisterMap = new Map();
  const links: ReadRegister[] = [];
  for (const pair of byTrust(pairs)) {
    const name = registerOf(family, pair.name);
    if (name === undefined) continue;
    // A cause is often the one decimal number among others that are plainly hex.
    const isCount = isMarked && name.endsWith('cause') && pair.digits.length <= 2;
    const value = numberOf(pair.digits, pair.radix ?? (isCount ? 10 : usual));
    const register = { value, line: pair.line };
    if (name === 'lr') links.push(register);
    const isOwnLink = name === 'lr' && pair.rank !== RANK.stacked && exceptions?.isReturn(value);
    if (!registers.has(name) && (isHalted || !isOwnLink)) registers.set(name, register);
  }
  exceptions?.printed.settle(registers, isHalted ? [] : links);
  const pc = registers.get('pc');
  // Where a trap saves the pc in another register, only a halted core has a pc of its own.
  if (pc && !isHalted && faults.pcName !== 'pc') {
    registers.delete('pc');
    if (!registers.has(faults.pcName)) registers.set(faults.pcName, pc);
  }
  return registers;
}

export const valuesOf = (registers: RegisterMap): NamedRegisters =>
  Object.fromEntries([...registers].map(([name, { value }]) => [name, value]));
