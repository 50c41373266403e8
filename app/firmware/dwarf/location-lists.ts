import type { Address } from '../../base/address.ts';
import type { Reader } from '../../base/reader.ts';
import { FORM } from './constants.ts';
import type { Die } from './die.ts';
import { baseMarkOf, isTombstone, seekListAt } from './ranges.ts';
import type { Unit } from './unit.ts';

/** `DW_LLE_*` */
const LLE = {
  endOfList: 0,
  baseAddressx: 1,
  startxEndx: 2,
  startxLength: 3,
  offsetPair: 4,
  defaultLocation: 5,
  baseAddress: 6,
  startEnd: 7,
  startLength: 8,
  gnuViewPair: 9,
} as const;

/**
 * The expression that an attribute gives for the code at `pc`, directly or in a list. GCC says
 * where an argument is before its function's first instruction with an empty range at `entry`.
 */
export function expressionAt(
  die: Die,
  attribute: number,
  pc: Address,
  entry?: Address,
): Uint8Array | undefined {
  const raw = die.raw(attribute);
  if (!raw) return undefined;
  const direct = die.block(attribute);
  if (direct) return direct;
  const { unit } = die;
  const { sections, encoding } = unit;
  const holds: Holds = (start, end) =>
    (pc >= start && pc < end) || (start === end && pc === start && pc === entry);
  if (encoding.version < 5) {
    const search = unit.skeleton ? searchEntries : searchPairs;
    return search(sections.at('.debug_loc', raw.value), unit, holds);
  }
  const list = sections.at('.debug_loclists', raw.value);
  if (raw.form === FORM.loclistx) seekListAt(list, unit, unit.locationListsBase, raw.value);
  return searchEntries(list, unit, holds);
}

type Holds = (start: Address, end: Address) => boolean;

function searchPairs(list: Reader, unit: Unit, holds: Holds): Uint8Array | undefined {
  const { addressSize } = unit.encoding;
  const baseMark = baseMarkOf(addressSize);
  for (let base = unit.baseAddress; ;) {
    const start = list.word(addressSize);
    const end = list.word(addressSize);
    if (start === 0 && end === 0) return undefined;
    if (start === baseMark) base = end;
    else {
      const expression = list.take(list.u16());
      if (!isTombstone(base) && holds(base + start, base + end)) return expression;
    }
  }
}

function searchEntries(list: Reader, unit: Unit, holds: Holds): Uint8Array | undefined {
  const direct = (): Address => list.word(unit.encoding.addressSize);
  const indexed = (): Address => unit.addressAt(list.uleb());
  // GNU's .dwo files have the first of these kinds, with numbers of fixed sizes.
  const isGnu = unit.encoding.version < 5;
  const offset = (): number => (isGnu ? list.u32() : list.uleb());
  const spanning = (start: Address): boolean => holds(start, start + offset());
  let base = unit.baseAddress;
  const readRange = (kind: number): boolean => {
    if (kind === LLE.offsetPair) return holds(base + offset(), base + offset());
    if (kind === LLE.startEnd) return holds(direct(), direct());
    if (kind === LLE.startxEndx) return holds(indexed(), indexed());
    if (kind === LLE.startLength) return spanning(direct());
    if (kind === LLE.startxLength) return spanning(indexed());
    throw list.damage(`location entry ${kind} is unknown`);
  };
  for (let elsewhere: Uint8Array | undefined; ;) {
    const kind = list.u8();
    if (kind === LLE.endOfList) return elsewhere;
    else if (kind === LLE.baseAddress) base = direct();
    else if (kind === LLE.baseAddressx) base = indexed();
    else if (kind === LLE.defaultLocation) elsewhere = list.take(list.uleb());
    else if (kind === LLE.gnuViewPair) void [list.uleb(), list.uleb()];
    else {
      const isHeld = readRange(kind);
      const expression = list.take(isGnu ? list.u16() : list.uleb());
      if (isHeld) return expression;
    }
  }
}
