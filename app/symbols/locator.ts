import type { Address } from '../base/address.ts';
import type { DebugInfo } from '../dwarf/debug-info.ts';
import type { LineSequence } from '../dwarf/line-table.ts';
import type { Unit } from '../dwarf/unit.ts';
import { FIT, type Liveness } from './liveness.ts';
import { UnitCode, type CodeRange } from './unit-code.ts';
import { UnitFinder } from './unit-finder.ts';

/** The live records for an address. */
export interface Place {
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

  constructor(
    private readonly debugInfo: DebugInfo,
    private readonly liveness: Liveness,
  ) {
    this.units = new UnitFinder(debugInfo, liveness.inCodeSection(0));
  }

  placeOf(address: Address): Place | undefined {
    if (!this.liveness.isCode(address)) return undefined;
    let bare: Place | undefined;
    const described = this.units.search(address, (units) => {
      const place = this.inFunction(units, address);
      if (!place) bare ??= this.outsideFunctions(units, address);
      // Rows that begin at 0 may yet lose to a function that a later group of units describes.
      return place ?? (bare?.sequence?.start ? bare : undefined);
    });
    return described ?? bare;
  }

  private inFunction(units: Unit[], address: Address): Place | undefined {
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
    return { ...best, sequence: this.liveness.sequenceOf(sequences, best.subprogram) };
  }

  private outsideFunctions(units: Unit[], address: Address): Place | undefined {
    for (const unit of units) {
      const code = this.codeOf(unit);
      if (!code) continue;
      const mayStartAtZero =
        !code.describesFunctions ||
        code.functionsAt(0).some((range) => this.liveness.fitOf(range, 0) !== FIT.none);
      const sequence = this.liveness.bareSequenceOf(
        this.sequencesAt(unit, address),
        mayStartAtZero,
      );
      if (sequence) return { unit, code, subprogram: undefined, sequence };
    }
    return undefined;
  }

  private sequencesAt(unit: Unit, address: Address): LineSequence[] {
    return this.debugInfo.linesOf(unit)?.sequencesAt(address) ?? [];
  }

  private codeOf(unit: Unit): UnitCode | undefined {
    if (!this.codeByUnit.has(unit)) {
      this.codeByUnit.set(
        unit,
        unit.sections.attempt(() => new UnitCode(unit)),
      );
    }
    return this.codeByUnit.get(unit);
  }
}
