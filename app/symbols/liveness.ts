import type { Address } from '../base/address.ts';
import { AT } from '../dwarf/constants.ts';
import { inherited, type Die } from '../dwarf/die.ts';
import { rowIndexAt, type LineSequence } from '../dwarf/line-table.ts';
import { isExecutable, type ElfFile } from '../elf/elf-file.ts';
import { RangeIndex, type AddressRange } from '../elf/range-index.ts';
import type { SymbolTable } from '../elf/symbols.ts';
import { linkageNameOf, plainNameOf, withoutCloneSuffix } from './names.ts';
import type { CodeRange } from './unit-code.ts';

/** The most padding that is expected between a function and the end of its rows. */
const MAX_PADDING = 16;

/** How well the symbols bear out a function's record. */
export const FIT = { none: 0, possible: 1, sameStart: 2, exact: 3 } as const;

/** Where linkers move the records of discarded code: to 0, or to 1 where 0 would end a list. */
export function startsAtZero({ start }: AddressRange): boolean {
  return start === 0 || start === 1;
}

/**
 * Tells the records of code that is in the image from those of code that the linker discarded.
 * The latter are left at or near address 0, where a microcontroller has real code; but they have no
 * symbols, so the symbol table is the judge.
 */
export class Liveness {
  private readonly codeSections: RangeIndex<AddressRange>;

  constructor(
    private readonly elf: ElfFile,
    private readonly symbols: SymbolTable,
  ) {
    this.codeSections = new RangeIndex(
      elf.sections
        .filter(isExecutable)
        .map(({ address, size }) => ({ start: address, end: address + size })),
    );
  }

  inCodeSection(address: Address): boolean {
    return this.codeSections.at(address).length > 0;
  }

  isCode(address: Address): boolean {
    if (this.symbols.functionAt(address)) return true;
    return this.inCodeSection(address) && !this.symbols.objectAt(address);
  }

  /** One of `FIT`, for a function's record that covers `address`. */
  fitOf(range: CodeRange, address: Address): number {
    const { start, end } = range;
    if (!this.isCode(start)) return FIT.none;
    const atStart = this.symbols.functionAt(start);
    if (startsAtZero(range)) {
      if (!atStart) return this.symbols.isEmpty && this.elf.entry <= 1 ? FIT.possible : FIT.none;
      if (address >= atStart.size || !this.isNamedAtZero(range.die)) return FIT.none;
    }
    if (atStart?.address === start) return atStart.size === end - start ? FIT.exact : FIT.sameStart;
    // Local symbols may have been stripped, and the symbol before may have no size to end it.
    const atEnd = this.symbols.functionAt(end - 1);
    return atStart === atEnd ? FIT.possible : FIT.none;
  }

  /** Of the sequences that cover an address in a live function, the one that is that function's. */
  sequenceOf(sequences: LineSequence[], range: CodeRange): LineSequence | undefined {
    const live = sequences.filter(
      (sequence) => !startsAtZero(sequence) || this.fitsAtZero(sequence),
    );
    if (live.length < 2) return live[0];
    const declared = inherited(range.die.withDeclarations(), (die) => die.number(AT.declLine)) ?? 0;
    const doubt = ({ rows, start, end }: LineSequence): number => {
      const first = rows[rowIndexAt(rows, range.start - 1) + 1];
      const isAligned = first?.address === range.start && end >= range.end;
      if (!isAligned) return Number.MAX_SAFE_INTEGER;
      const isExact = start === range.start && end === range.end;
      return (isExact ? 0 : 2 ** 32) + Math.abs(first.line - declared);
    };
    return live.reduce((best, other) => (doubt(other) < doubt(best) ? other : best));
  }

  /** The same for code that has no function's record, such as assembly. */
  bareSequenceOf(sequences: LineSequence[], mayStartAtZero: boolean): LineSequence | undefined {
    return sequences.findLast((sequence) =>
      startsAtZero(sequence)
        ? mayStartAtZero && this.fitsAtZero(sequence)
        : this.isCode(sequence.start),
    );
  }

  /** Whether there is code at 0, and the sequence ends where a function does. */
  private fitsAtZero({ end }: LineSequence): boolean {
    if (!this.symbols.functionAt(0)) return this.symbols.isEmpty && this.elf.entry <= 1;
    const last = this.symbols.functionAt(end - 1);
    return !last || last.address + last.size - end < MAX_PADDING;
  }

  private isNamedAtZero(die: Die): boolean {
    const chain = die.withDeclarations();
    const linkageName = linkageNameOf(chain);
    const name = plainNameOf(chain)?.split('<')[0];
    return this.symbols
      .aliasesAt(0)
      .map(withoutCloneSuffix)
      .some((alias) => {
        if (alias === (linkageName ?? name)) return true;
        // A constructor's variants share one entry, and GCC omits local linkage names.
        const bare = name?.replace('~', '') ?? '';
        const isMangled = alias.startsWith('_Z');
        return isMangled && (bare.startsWith('operator') || alias.includes(bare.length + bare));
      });
  }
}
