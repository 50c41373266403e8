import { unlessDamaged } from '../../base/error.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import type { AddressRange } from '../elf/range-index.ts';
import { AbbreviationTable } from './abbrev.ts';
import { readAranges } from './aranges.ts';
import { AT } from './constants.ts';
import type { Die } from './die.ts';
import { cutRecord, type UnitEncoding } from './forms.ts';
import { LineTable } from './line-table.ts';
import { DebugSections, type SectionSource } from './sections.ts';
import { Unit } from './unit.ts';

/** How many unreadable unit headers are passed over before the rest of the section is given up. */
export const MAX_DAMAGED_HEADERS = 1000;

/** The DWARF of one file. Nothing is read until it is asked for, and nothing twice. */
export class DebugInfo {
  readonly sections: DebugSections;
  private unitList?: Unit[];
  private arangesByUnit?: Map<number, AddressRange[]>;
  private typeUnits?: Map<string | undefined, Unit>;
  private readonly abbreviations = new Map<string, AbbreviationTable>();
  private readonly lineTables = new Map<Unit, LineTable | undefined>();

  /** @param typeElsewhere For a part of a .dwo or .dwp file: finds a type in its other parts. */
  constructor(
    source: SectionSource | DebugSections,
    private readonly typeElsewhere?: (signature: string) => Die | undefined,
  ) {
    this.sections = source instanceof DebugSections ? source : new DebugSections(source);
  }

  /** The units of .debug_info whose headers can be read, in order. */
  get units(): Unit[] {
    return (this.unitList ??= this.readUnits('.debug_info', [...this.aranges.keys()]));
  }

  /** The units of .debug_types, which only DWARF 4 has. */
  get typeSectionUnits(): Unit[] {
    return this.readUnits('.debug_types', []);
  }

  /** The addresses that .debug_aranges lists, by the offset of their unit. It may omit any. */
  get aranges(): Map<number, AddressRange[]> {
    return (this.arangesByUnit ??= readAranges(this.sections));
  }

  /** The entry at this offset of .debug_info. */
  dieAt(offset: number): Die | undefined {
    return this.units[lastAtOrBefore(this.units, offset, (unit) => unit.offset)]?.dieAt(offset);
  }

  /** The type that a type unit defines. */
  typeOf(signature: string): Die | undefined {
    return this.ownType(signature) ?? this.typeElsewhere?.(signature);
  }

  ownType(signature: string): Die | undefined {
    this.typeUnits ??= new Map(
      [...this.units, ...this.typeSectionUnits].map((unit) => [unit.type?.signature, unit]),
    );
    const unit = this.typeUnits.get(signature);
    return unit?.dieAt(unit.type!.offset);
  }

  abbreviationsAt(offset: number, encoding: UnitEncoding): AbbreviationTable {
    const key = `${offset} ${encoding.version} ${encoding.addressSize} ${encoding.offsetSize}`;
    const table =
      this.abbreviations.get(key) ?? new AbbreviationTable(this.sections, offset, encoding);
    this.abbreviations.set(key, table);
    return table;
  }

  /** Undefined if the unit has none, or a damaged one. */
  linesOf(unit: Unit): LineTable | undefined {
    if (unit.skeleton) return unit.skeleton.file.linesOf(unit.skeleton);
    if (!this.lineTables.has(unit)) {
      const table = this.sections.attempt(() => {
        const offset = unit.root.number(AT.stmtList);
        return offset === undefined ? undefined : new LineTable(unit, offset);
      });
      this.lineTables.set(unit, table);
    }
    return this.lineTables.get(unit);
  }

  /** @param knownStarts Where to go on when a damaged length has broken the chain of units. */
  private readUnits(name: string, knownStarts: number[]): Unit[] {
    const units: Unit[] = [];
    const section = this.sections.at(name);
    knownStarts.sort((a, b) => a - b);
    for (let failures = 0; section.remaining > 0 && failures < MAX_DAMAGED_HEADERS;) {
      const start = section.offset;
      const nextKnown = knownStarts[lastAtOrBefore(knownStarts, start, Number) + 1];
      const record = this.sections.attempt(() => cutRecord(section));
      // Linkers may pad between units with zeros.
      if (record?.body.remaining === 0) continue;
      const unit =
        record &&
        this.sections.attempt(() => new Unit(this, start, record.body, record.offsetSize));
      if (unit) units.push(unit);
      else failures++;
      if (!record) section.offset = nextKnown ?? section.end;
      else if (nextKnown !== undefined && nextKnown < section.offset) {
        if (!unit || this.startsUnit(nextKnown, unit)) section.offset = nextKnown;
      }
    }
    return units;
  }

  /**
   * Whether a unit header is here. This tells a damaged unit length from a wrong offset in
   * .debug_aranges.
   */
  private startsUnit(offset: number, { body, encoding }: Unit): boolean {
    const header = this.sections.at(body.what, offset);
    const version = unlessDamaged(() => cutRecord(header).body.u16());
    return version === encoding.version;
  }
}
