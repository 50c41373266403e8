import type { Address } from '../../base/address.ts';
import { lastAtOrBefore } from '../../base/search.ts';

/** From `start` up to, but not including, `end`. */
export interface AddressRange {
  start: Address;
  end: Address;
}

const startOf = (range: AddressRange): Address => range.start;

/** Finds the ranges that hold an address. They may overlap. */
export class RangeIndex<T extends AddressRange> {
  /** The highest end among the ranges up to each one, which tells a search where to stop. */
  private readonly reach: Address[] = [];

  /** Takes over `ranges`, and sorts it. */
  constructor(private readonly ranges: T[]) {
    ranges.sort((a, b) => a.start - b.start);
    let reach = -Infinity;
    for (const { end } of ranges) this.reach.push((reach = Math.max(reach, end)));
  }

  /** In order of their starts, and otherwise as they were given. */
  at(address: Address): T[] {
    const found: T[] = [];
    let i = lastAtOrBefore(this.ranges, address, startOf);
    for (; i >= 0 && this.reach[i]! > address; i--) {
      if (this.ranges[i]!.end > address) found.push(this.ranges[i]!);
    }
    return found.reverse();
  }
}
