import type { Address } from '../../base/address.ts';
import type { DebugInfo } from '../dwarf/debug-info.ts';
import type { LineSequence } from '../dwarf/line-table.ts';
import type { SplitUnits } from '../dwarf/split-units.ts';
import type { Unit } from '../dwarf/unit.ts';
import { FIT, sequenceOf, startsAtZero, type Liveness } from './liveness.ts';
import { UnitCode, type CodeRange } from './unit-code.ts';
import { UnitFinder } from './unit-finder.ts';

/** The unit, function and line rows that describe an address, without those of discarded code. */
export interface AddressRecords {
  unit: Unit;
  code: UnitCode;
  /** Undefined in assembly, and between functions. */
  subprogram: CodeRange | undefined;
  sequence: LineSequence | undefined;
}

/** Finds the unit, function and line rows that describe an address. */
export class Locator {
  private readonly units: UnitFinder;
  /** Undefined for a damaged unit. */
  private readonly codeByUnit = new Map<Unit, UnitCode | undefined>();
  private atZero?: Pick<AddressRecords, 'sequence'>;

  constructor(
    private readonly debugInfo: DebugInfo,
    private readonly splitUnits: SplitUnits,
    private readonly liveness: Liveness,
  ) {
    this.units = new UnitFinder(debugInfo, liveness.inCodeSection(0));
  }

  placeOf(address: Address): AddressRecords | undefined {
    if (!this.liveness.isCode(address)) return undefined;
    if (address === 0) return this.placeOfZero();
    return this.units.search(
      address,
      (units) => this.inFunction(units, address) ?? this.outsideFunctions(units, address),
    );
  }

  /**
   * Every discarded function claims address 0. So line rows alone count only if no unit has a
   * function there.
   */
  private placeOfZero(): AddressRecords | undefined {
    const claimants = new Set<Unit>();
    const described = this.units.search(0, (units) => {
      for (const unit of units) claimants.add(unit);
      return this.inFunction(units, 0);
    });
    if (described) return described;
    const undescribed = [...claimants].filter((unit) => !this.codeOf(unit)?.describesFunctions);
    return this.outsideFunctions(undescribed, 0);
  }

  private inFunction(units: Unit[], address: Address): AddressRecords | undefined {
    let best: { unit: Unit; code: UnitCode; subprogram: CodeRange } | undefined;
    let bestFit: number = FIT.none;
    for (const unit of units) {
      const code = this.codeOf(unit);
      for (const subprogram of code?.functionsAt(address) ?? []) {
        const fit = unit.sections.attempt(() => this.liveness.fitOf(subprogram, address));
        if (fit === undefined || fit <= bestFit) continue;
        best = { unit, code: code!, subprogram };
        bestFit = fit;
      }
      if (bestFit === FIT.exact) break;
    }
    if (!best) return undefined;
    const sequences = this.sequencesAt(best.unit, address);
    return { ...best, sequence: sequenceOf(best.subprogram, sequences) };
  }

  private outsideFunctions(units: Unit[], address: Address): AddressRecords | undefined {
    let best: AddressRecords | undefined;
    let leastSlack = Infinity;
    for (const unit of units) {
      const code = this.codeOf(unit);
      if (!code) continue;
      for (const sequence of this.sequencesAt(unit, address)) {
        const slack = this.liveness.slackOf(sequence);
        if (slack >= leastSlack || !this.liveness.admits(sequence)) continue;
        if (this.liveness.overruns(sequence, address)) continue;
        best = { unit, code, subprogram: undefined, sequence };
        leastSlack = slack;
      }
    }
    return best;
  }

  /** Of all the sequences that begin at 0, at most one is live: the one for address 0 itself. */
  private sequencesAt(unit: Unit, address: Address): LineSequence[] {
    const sequences = this.debugInfo.linesOf(unit)?.sequencesAt(address) ?? [];
    if (address === 0 || !sequences.some(startsAtZero)) return sequences;
    const live = (this.atZero ??= { sequence: this.placeOf(0)?.sequence }).sequence;
    return sequences.filter((sequence) => sequence === live || !startsAtZero(sequence));
  }

  private codeOf(unit: Unit): UnitCode | undefined {
    if (!this.codeByUnit.has(unit)) {
      const read = (one: Unit): UnitCode | undefined =>
        one.sections.attempt(() => new UnitCode(one));
      const whole = this.splitUnits.whole(unit);
      // A damaged .dwo file does not cost the lines that its skeleton has.
      this.codeByUnit.set(unit, read(whole) ?? (whole === unit ? undefined : read(unit)));
    }
    return this.codeByUnit.get(unit);
  }
}
