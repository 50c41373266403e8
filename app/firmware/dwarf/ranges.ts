import type { Address } from '../../base/address.ts';
import type { Reader } from '../../base/reader.ts';
import type { AddressRange } from '../elf/range-index.ts';
import { AT, FORM } from './constants.ts';
import type { RawValue } from './forms.ts';
import type { Unit } from './unit.ts';

/** `DW_RLE_*` */
const RLE = {
  endOfList: 0,
  baseAddressx: 1,
  startxEndx: 2,
  startxLength: 3,
  offsetPair: 4,
  baseAddress: 5,
  startEnd: 6,
  startLength: 7,
} as const;

/** Some linkers put the highest address, or the one before it, in place of discarded code's. */
export function isTombstone(address: Address): boolean {
  return address === -1 || address === -2 || address === 0xffffffff || address === 0xfffffffe;
}

/** Adds a range unless it is empty or a tombstone. `base` is what the two ends are counted from. */
export function addRange(ranges: AddressRange[], start: Address, end: Address, base = 0): void {
  if (end > start && !isTombstone(start) && !isTombstone(base)) {
    ranges.push({ start: base + start, end: base + end });
  }
}

/** Before DWARF 5, a pair that begins with this sets its list's base address. */
export function baseMarkOf(addressSize: number): Address {
  return addressSize === 8 ? -1 : 256 ** addressSize - 1;
}

/** Moves to the list that has this index in the table of offsets at `base`. */
export function seekListAt(section: Reader, { encoding }: Unit, base: number, index: number): void {
  section.offset = base + section.at(base + index * encoding.offsetSize).word(encoding.offsetSize);
}

/** The list in .debug_ranges or .debug_rnglists that a `DW_AT_ranges` names. */
export function readRangeList(unit: Unit, { form, value }: RawValue): AddressRange[] {
  const { sections, encoding, skeleton } = unit;
  if (encoding.version < 5) {
    // Before DWARF 5, the lists of a .dwo file stay in the ELF.
    const { sections: holder } = skeleton ?? unit;
    const list = holder.at('.debug_ranges', value + (skeleton?.root.number(AT.gnuRangesBase) ?? 0));
    return holder.metered(list, () => readPairs(list, unit));
  }
  const list = sections.at('.debug_rnglists', value);
  if (form === FORM.rnglistx) seekListAt(list, unit, unit.rangeListsBase, value);
  return sections.metered(list, () => readEntries(list, unit));
}

/**
 * Every pair of .debug_ranges from `start` to `end`. armlink leaves a pair of zeros for each
 * function that it removes, and nothing tells that from the end of a list. So this gives all that a
 * unit's list may hold, and perhaps more.
 */
export function readPastZeros(unit: Unit, start: number, end: number): AddressRange[] {
  const list = unit.sections.at('.debug_ranges', start);
  return unit.sections.metered(list, () => readPairs(list, unit, Math.min(end, list.end)));
}

function readPairs(list: Reader, unit: Unit, limit?: number): AddressRange[] {
  const ranges: AddressRange[] = [];
  const { addressSize } = unit.encoding;
  const baseMark = baseMarkOf(addressSize);
  for (let base = unit.baseAddress; ;) {
    if (limit !== undefined && list.offset + 2 * addressSize > limit) return ranges;
    const start = list.word(addressSize);
    const end = list.word(addressSize);
    if (start === 0 && end === 0 && limit === undefined) return ranges;
    if (start === baseMark) base = end;
    else addRange(ranges, start, end, base);
  }
}

function readEntries(list: Reader, unit: Unit): AddressRange[] {
  const ranges: AddressRange[] = [];
  const direct = (): Address => list.word(unit.encoding.addressSize);
  const indexed = (): Address => unit.addressAt(list.uleb());
  for (let base = unit.baseAddress; ;) {
    const kind = list.u8();
    if (kind === RLE.endOfList) return ranges;
    else if (kind === RLE.offsetPair) addRange(ranges, list.uleb(), list.uleb(), base);
    else if (kind === RLE.baseAddress) base = direct();
    else if (kind === RLE.baseAddressx) base = indexed();
    else if (kind === RLE.startEnd) addRange(ranges, direct(), direct());
    else if (kind === RLE.startxEndx) addRange(ranges, indexed(), indexed());
    else if (kind === RLE.startLength || kind === RLE.startxLength) {
      const start = kind === RLE.startLength ? direct() : indexed();
      addRange(ranges, start, start + list.uleb());
    } else throw list.damage(`range entry ${kind} is unknown`);
  }
}
