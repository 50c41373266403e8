// A lookup first finds the units that claim the address (unit-finder.ts). Among their functions and
// line rows, it drops those of code that the linker discarded (liveness.ts, locator.ts). Then it
// makes one frame for each inlined call. Where the debug information says nothing, the symbol table
// gives the name.
import type { Address } from '../../base/address.ts';
import { memoize } from '../../base/memoize.ts';
import { AT } from '../dwarf/constants.ts';
import { DebugInfo } from '../dwarf/debug-info.ts';
import { inherited, type Die } from '../dwarf/die.ts';
import { rowIndexAt } from '../dwarf/line-table.ts';
import { SplitUnits, type FindSplitFiles } from '../dwarf/split-units.ts';
import type { Unit } from '../dwarf/unit.ts';
import type { ElfFile } from '../elf/elf-file.ts';
import type { AddressRange } from '../elf/range-index.ts';
import { SymbolTable } from '../elf/symbols.ts';
import { debuggerRowAt } from './debugger-rows.ts';
import { Liveness } from './liveness.ts';
import { Locator, type AddressRecords } from './locator.ts';
import { FunctionNamer, type Demangle } from './names.ts';

export type { Demangle };

export interface SourceFrame {
  function: string | null;
  /** The full path, as the compiler saw it. */
  file: string | null;
  line: number | null;
  column: number | null;
  /** Whether its code was inlined into the next frame. */
  inlined: boolean;
  noReturn: boolean;
  /** The line where the function is declared. */
  declLine: number | null;
  /** Set for code in the chip's mask ROM. */
  isRom?: boolean;
}

export interface LookupOptions {
  /** Choose the line as GDB does, which suits a backtrace, and not as llvm-symbolizer does. */
  asDebugger?: boolean;
}

type FunctionFacts = Pick<SourceFrame, 'function' | 'noReturn' | 'declLine'>;
type Position = Pick<SourceFrame, 'file' | 'line' | 'column'>;

const NOWHERE: Position = { file: null, line: null, column: null };
const UNKNOWN: FunctionFacts = { function: null, noReturn: false, declLine: null };

/** Turns addresses into functions, files and lines. It reads only what a lookup needs. */
export class Symbolizer {
  readonly symbols: SymbolTable;
  readonly hasDebugInfo: boolean;
  /** Warnings about the damaged or missing parts met so far. No lookup fails because of them. */
  readonly problems: string[];
  readonly debugInfo: DebugInfo;
  readonly splitUnits: SplitUnits;
  private readonly namer: FunctionNamer;
  private locator?: Locator;
  /** By unit, then by the offset of an entry. */
  private readonly facts = memoize<Unit, Map<number, FunctionFacts>>(() => new Map());

  constructor(
    private readonly elf: ElfFile,
    demangle: Demangle,
    findSplitFiles?: FindSplitFiles,
  ) {
    this.symbols = new SymbolTable(elf);
    this.hasDebugInfo = (elf.section('.debug_info')?.size ?? 0) > 0;
    this.debugInfo = new DebugInfo(elf);
    this.splitUnits = new SplitUnits(this.debugInfo, findSplitFiles);
    this.problems = this.debugInfo.sections.problems;
    this.namer = new FunctionNamer(demangle);
    if (elf.section('.gnu_debugaltlink') ?? elf.section('.debug_sup')) {
      this.problems.push(
        'Part of the debug information was moved to a shared file, which Snout does not read, so some names may be missing. Use the ELF from before dwz ran.',
      );
    }
  }

  /**
   * The frames at exactly this address, innermost first. Outside any function it is one frame of
   * nulls; but padding that the line table covers has a file and line, except `asDebugger`.
   */
  framesAt(address: Address, { asDebugger = false }: LookupOptions = {}): SourceFrame[] {
    const { sections } = this.debugInfo;
    const place = this.placeOf(address);
    const frames = (place && sections.attempt(() => this.framesIn(place, address, asDebugger))) ?? [
      toFrame(UNKNOWN, NOWHERE, false),
    ];
    const outermost = frames.at(-1)!;
    const symbol = this.symbols.functionAt(address);
    if (symbol) {
      const name = this.displayName(symbol.name);
      // With -g1, entries have no scopes around them.
      if (outermost.function === null || name.endsWith(`::${outermost.function}`)) {
        outermost.function = name;
      }
    } else if (asDebugger && !place?.subprogram) Object.assign(outermost, NOWHERE);
    return frames;
  }

  /** The extent of the function that was called to reach `address`, whatever was inlined into it. */
  functionRangeAt(address: Address): AddressRange | undefined {
    const symbol = this.symbols.functionAt(address);
    if (symbol) return { start: symbol.address, end: symbol.address + symbol.size };
    const range = this.placeOf(address)?.subprogram;
    return range && { start: range.start, end: range.end };
  }

  /** The entry of each frame of `framesAt`. Empty where no entry describes the code. */
  callsAt(address: Address): Die[] {
    const place = this.placeOf(address);
    const die = place?.subprogram?.die;
    return (die && this.debugInfo.sections.attempt(() => place.code.callsAt(die, address))) ?? [];
  }

  /** The name of a variable, type or function, with the scopes that it is declared in. */
  qualifiedName(die: Die): string | undefined {
    return this.namer.ofEntry(die.withDeclarations());
  }

  /** A symbol's name as frames have it: demangled, without parameters or a clone suffix. */
  displayName(symbolName: string): string {
    return this.namer.ofSymbol(symbolName);
  }

  private placeOf(address: Address): AddressRecords | undefined {
    if (!this.hasDebugInfo) return undefined;
    return this.debugInfo.sections.attempt(() => {
      this.locator ??= new Locator(
        this.debugInfo,
        this.splitUnits,
        new Liveness(this.elf, this.symbols),
      );
      return this.locator.placeOf(address);
    });
  }

  private framesIn(place: AddressRecords, address: Address, asDebugger: boolean): SourceFrame[] {
    let position = this.positionIn(place, address, asDebugger);
    if (!place.subprogram) return [toFrame(UNKNOWN, position, false)];
    const calls = place.code.callsAt(place.subprogram.die, address);
    return calls.map((die, i) => {
      const inlined = i < calls.length - 1;
      const frame = toFrame(this.factsOf(die), position, inlined);
      if (inlined) position = this.callSiteOf(die);
      return frame;
    });
  }

  private positionIn(
    { unit, sequence }: AddressRecords,
    address: Address,
    asDebugger: boolean,
  ): Position {
    if (!sequence) return NOWHERE;
    const { header } = this.debugInfo.linesOf(unit)!;
    const row = asDebugger
      ? debuggerRowAt(sequence, header, address)
      : sequence.rows[rowIndexAt(sequence.rows, address)];
    return row ? toPosition(header.path(row.file), row.line, row.column) : NOWHERE;
  }

  private callSiteOf(call: Die): Position {
    const file = call.number(AT.callFile);
    return toPosition(
      file === undefined ? undefined : this.debugInfo.linesOf(call.unit)?.header.path(file),
      call.number(AT.callLine),
      call.number(AT.callColumn),
    );
  }

  private factsOf(die: Die): FunctionFacts {
    const facts =
      this.facts(die.unit).get(die.offset) ??
      this.debugInfo.sections.attempt(() => {
        const chain = die.withDeclarations();
        return {
          function: this.namer.ofEntry(chain) || null,
          noReturn: chain.some((entry) => entry.number(AT.noreturn)),
          declLine: inherited(chain, (entry) => entry.number(AT.declLine)) || null,
        };
      }) ??
      UNKNOWN;
    this.facts(die.unit).set(die.offset, facts);
    return facts;
  }
}

/** DWARF writes 0 for a line or column that is unknown. */
function toPosition(file: string | undefined, line = 0, column = 0): Position {
  return { file: file ?? null, line: line > 0 ? line : null, column: column > 0 ? column : null };
}

function toFrame(facts: FunctionFacts, position: Position, inlined: boolean): SourceFrame {
  const { noReturn, declLine } = facts;
  const { file, line, column } = position;
  return { function: facts.function, file, line, column, inlined, noReturn, declLine };
}
