import type { Address } from '../../base/address.ts';
import { AT } from '../dwarf/constants.ts';
import { inherited, type Die } from '../dwarf/die.ts';
import { rowIndexAt, type LineSequence } from '../dwarf/line-table.ts';
import type { ElfFile } from '../elf/elf-file.ts';
import { RangeIndex, type AddressRange } from '../elf/range-index.ts';
import type { SymbolTable } from '../elf/symbols.ts';
import { linkageNameOf, plainNameOf, withoutCloneSuffix } from './names.ts';
import type { CodeRange } from './unit-code.ts';

/** The most padding that is expected between a function and the end of its rows. */
const MAX_PADDING = 16;

/** How well the symbol table confirms a function's DWARF entry. */
export const FIT = { none: 0, possible: 1, sameStart: 2, exact: 3 } as const;

/** Where linkers move the records of discarded code: to 0, or to 1 where 0 would end a list. */
export function startsAtZero({ start }: AddressRange): boolean {
  return start === 0 || start === 1;
}

/**
 * Tells the debug information of code in the image from that of code that the linker discarded. The
 * linker leaves the latter at or near address 0, where a microcontroller also has real code.
 * Discarded code has no symbols, so each function and line sequence is checked against the symbol
 * table.
 */
export class Liveness {
  private readonly codeSections: RangeIndex<AddressRange>;

  constructor(
    private readonly elf: ElfFile,
    private readonly symbols: SymbolTable,
  ) {
    this.codeSections = new RangeIndex(elf.codeRanges());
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
      if (!atStart) return this.mayBeginAtZero ? FIT.possible : FIT.none;
      if (address >= atStart.size || !this.isNamedAtZero(range.die)) return FIT.none;
    }
    if (atStart?.address === start) {
      // armlink shortens a function when it merges literal pools, but leaves its record as it was.
      if (address >= start + atStart.size && this.symbols.functionAt(address)) return FIT.none;
      return atStart.size === end - start ? FIT.exact : FIT.sameStart;
    }
    // Local symbols may have been stripped, and the symbol before may have no size to end it.
    const atEnd = this.symbols.functionAt(end - 1);
    return atStart === atEnd ? FIT.possible : FIT.none;
  }

  /** Whether a sequence for code that has no function's record, such as assembly, can be live. */
  admits(sequence: LineSequence): boolean {
    const { start, end } = sequence;
    if (!startsAtZero(sequence)) {
      const first = this.symbols.functionAt(start);
      if (!first) return this.isCode(start);
      return first.address === start || end <= first.address + first.size;
    }
    return this.symbols.functionAt(0) ? this.slackOf(sequence) < MAX_PADDING : this.mayBeginAtZero;
  }

  /** Whether a sequence reaches `address` only because its last row runs on into the next function. */
  overruns({ rows, end }: LineSequence, address: Address): boolean {
    const symbol = this.symbols.functionAt(address);
    return !!symbol && rows.at(-1)!.address < symbol.address && end < symbol.address + symbol.size;
  }

  /** How many bytes lie between the end of a sequence and the end of the function that it ends in. */
  slackOf({ end }: LineSequence): number {
    const last = this.symbols.functionAt(end - 1);
    return last ? last.address + last.size - end : MAX_PADDING - 1;
  }

  /** With no symbols, the entry point is the only evidence of code at 0. */
  private get mayBeginAtZero(): boolean {
    return this.symbols.isEmpty && this.elf.entry <= 1;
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

/** Of the sequences that cover a live function, the one that is its own. */
export function sequenceOf(range: CodeRange, sequences: LineSequence[]): LineSequence | undefined {
  if (sequences.length < 2) return sequences[0];
  const declared = inherited(range.die.withDeclarations(), (die) => die.number(AT.declLine)) ?? 0;
  const doubt = ({ rows, start, end }: LineSequence): number => {
    const first = rows[rowIndexAt(rows, range.start - 1) + 1];
    if (first?.address !== range.start || end < range.end) return Number.MAX_SAFE_INTEGER;
    const isExact = start === range.start && end === range.end;
    return (isExact ? 0 : 2 ** 32) + Math.abs(first.line - declared);
  };
  return sequences.reduce((best, other) => (doubt(other) < doubt(best) ? other : best));
}
