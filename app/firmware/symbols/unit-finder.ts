import type { Address } from '../../base/address.ts';
import { once } from '../../base/memoize.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import { AT, TAG } from '../dwarf/constants.ts';
import type { DebugInfo } from '../dwarf/debug-info.ts';
import { readPastZeros } from '../dwarf/ranges.ts';
import type { Unit } from '../dwarf/unit.ts';
import { RangeIndex, type AddressRange } from '../elf/range-index.ts';
import { startsAtZero } from './liveness.ts';

interface UnitRange extends AddressRange {
  unit: Unit;
}

/** Where a unit's own list is in .debug_ranges. */
const listOffsetOf = (unit: Unit): number | undefined =>
  unit.encoding.version < 5 ? unit.sections.attempt(() => unit.root.number(AT.ranges)) : undefined;

/** Finds the units that claim an address, reading as few of them as it can. */
export class UnitFinder {
  /** The ways to learn a unit's addresses, the cheapest first. */
  private readonly sources: ((unit: Unit) => AddressRange[] | undefined)[];
  private readonly indexes: RangeIndex<UnitRange>[][] = [];

  /** @param zeroIsUsed Whether a unit's range from address 0 can be anything but discarded code. */
  constructor(
    private readonly debugInfo: DebugInfo,
    private readonly zeroIsUsed: boolean,
  ) {
    const { aranges } = debugInfo;
    this.sources = [
      (unit) => aranges.get(unit.offset),
      (unit) => (aranges.has(unit.offset) ? undefined : this.declaredRanges(unit)),
      // In case .debug_aranges lists only a part of a unit.
      (unit) => (aranges.has(unit.offset) ? this.declaredRanges(unit) : undefined),
      // In case armlink cut a unit's list short. To claim too much here costs only time.
      (unit) => (aranges.has(unit.offset) ? undefined : this.rangesPastZeros(unit)),
    ];
  }

  /** Calls `choose` with groups of units, the likeliest first, until it gives a result. */
  search<T>(address: Address, choose: (units: Unit[]) => T | undefined): T | undefined {
    for (let i = 0; i < this.sources.length; i++) {
      for (const index of (this.indexes[i] ??= this.index(this.sources[i]!))) {
        const claims = index.at(address);
        const choice = claims.length > 0 && choose([...new Set(claims.map(({ unit }) => unit))]);
        if (choice) return choice;
      }
    }
    return undefined;
  }

  private index(rangesOf: (unit: Unit) => AddressRange[] | undefined): RangeIndex<UnitRange>[] {
    const placed: UnitRange[] = [];
    const atZero: UnitRange[] = [];
    for (const unit of this.debugInfo.units) {
      for (const range of rangesOf(unit) ?? []) {
        (startsAtZero(range) ? atZero : placed).push({ start: range.start, end: range.end, unit });
      }
    }
    return (this.zeroIsUsed ? [placed, atZero] : [placed]).map((ranges) => new RangeIndex(ranges));
  }

  private rangesPastZeros(unit: Unit): AddressRange[] | undefined {
    const start = listOffsetOf(unit);
    if (start === undefined) return undefined;
    const starts = this.listOffsets();
    const next = starts[lastAtOrBefore(starts, start, Number) + 1] ?? Infinity;
    return unit.sections.attempt(() => readPastZeros(unit, start, next));
  }

  private readonly listOffsets = once((): number[] =>
    this.debugInfo.units.flatMap((unit) => listOffsetOf(unit) ?? []).sort((a, b) => a - b),
  );

  private declaredRanges(unit: Unit): AddressRange[] | undefined {
    if (unit.type) return undefined;
    return unit.sections.attempt(() => {
      const { root } = unit;
      if (root.tag === TAG.partialUnit) return undefined;
      // DWARF 2 has no way to give a unit more than one range.
      const isStated = root.raw(AT.ranges) ?? root.raw(AT.highPc);
      return isStated ? root.ranges() : this.debugInfo.linesOf(unit)?.sequences;
    });
  }
}
