// The listing of `objdump -Cdx`: headers, sections, symbols, then code.
import { hex } from '../../base/address.ts';
import { SnoutError } from '../../base/error.ts';
import type { Disassembler } from '../../firmware/disassembly/disassembler.ts';
import type { Line } from '../../firmware/disassembly/line.ts';
import {
  isExecutable,
  isLoaded,
  SHF_TLS,
  SHF_WRITE,
  SHT_NOBITS,
} from '../../firmware/elf/elf-file.ts';
import type { AddressRange } from '../../firmware/elf/range-index.ts';
import { STB_LOCAL, STB_WEAK } from '../../firmware/elf/symbol-entries.ts';
import { isMappingSymbol, SHN, STT, type ListedSymbol } from '../../firmware/elf/symbol-list.ts';
import type { Build, BuildSection } from './build.ts';
import { describeBuild, infoFacts } from './info.ts';
import { bestNameFirst, symbolOffsets, symbolsBySection } from './pieces.ts';

const SCOPE_LETTERS: Record<number, string> = { [STB_LOCAL]: 'l', 1: 'g', 10: 'u' };
const TYPE_LETTERS: Record<number, string> = {
  [STT.object]: 'O',
  [STT.function]: 'F',
  [STT.file]: 'f',
};
const PSEUDO_SECTIONS: Record<number, string> = { [SHN.undefined]: '*UND*', [SHN.common]: '*COM*' };
const VISIBILITIES = ['', '.internal ', '.hidden ', '.protected '];

export interface DumpOptions {
  /** Only these functions, by any of their names. */
  symbols?: string[];
  demangle?: boolean;
}

/** A line of code with the name of its section, and with `label` as the symbol table has it. */
export type CodeLine = Line & { section: string };

export const digitsOf = ({ elf }: Build, value: number): string =>
  hex(value, 2 * elf.wordSize).slice(2);

export function* headerLines(build: Build): Generator<string> {
  const word = (value: number): string => digitsOf(build, value);
  const power = (alignment: number): string => `2**${Math.ceil(Math.log2(Math.max(1, alignment)))}`;
  const info = describeBuild(build);
  yield `${build.name}:`;
  for (const [label, text] of infoFacts(info)) yield `  ${label}: ${text}`;
  if (build.segments.length > 0) yield* ['', 'Program Header:'];
  for (const [i, segment] of build.segments.entries()) {
    const { type, flags } = info.segments[i]!;
    yield `${type.padStart(8)} off    0x${word(segment.offset)} vaddr 0x${word(segment.address)} paddr 0x${word(segment.loadAddress)} align ${power(segment.alignment)}`;
    yield `         filesz 0x${word(segment.fileSize)} memsz 0x${word(segment.size)} flags ${flags}`;
  }
  const addresses = ['VMA', 'LMA'].map((title) => title.padEnd(word(0).length + 2)).join('');
  yield* ['', 'Sections:', `Idx Name          Size      ${addresses}File off  Algn`];
  for (const [i, section] of build.sections.entries()) {
    const { name, size, address, loadAddress, offset, alignment } = section;
    const cells = [
      hex(size, 8).slice(2),
      word(address),
      word(loadAddress),
      hex(offset, 8).slice(2),
    ];
    yield `${String(i).padStart(3)} ${name.padEnd(13)} ${cells.join('  ')}  ${power(alignment)}`;
    yield ' '.repeat(18) + flagWords(section).join(', ');
  }
}

function flagWords(section: BuildSection): string[] {
  const words = {
    CONTENTS: section.type !== SHT_NOBITS,
    ALLOC: isLoaded(section),
    LOAD: section.isStored,
    READONLY: !(section.flags & SHF_WRITE),
    CODE: isExecutable(section),
    DATA: section.isStored && !isExecutable(section),
    THREAD_LOCAL: section.flags & SHF_TLS,
  };
  return Object.entries(words).flatMap(([word, isSet]) => (isSet ? [word] : []));
}

export interface DumpedSymbol {
  name: string;
  value: number;
  size: number;
  /** objdump's seven columns, such as `g     F`. */
  flags: string;
  section: string;
  visibility: string;
}

export function dumpedSymbols(build: Build, { demangle = true }: DumpOptions): DumpedSymbol[] {
  const offsetOf = symbolOffsets(build);
  return build
    .symbols()
    .filter((symbol) => !isMappingSymbol(symbol))
    .map((symbol) => {
      const { type, binding, section, sectionIndex, size } = symbol;
      const isPlaced = sectionIndex !== SHN.undefined && sectionIndex !== SHN.common;
      const scope = (isPlaced && SCOPE_LETTERS[binding]) || ' ';
      const isForDebuggers = type === STT.section || type === STT.file;
      const name = type === STT.section ? (section?.name ?? symbol.name) : symbol.name;
      return {
        name: demangle ? build.readable(name) : name,
        value: section && type === STT.function ? section.address + offsetOf(symbol) : symbol.value,
        size,
        flags: `${scope}${binding === STB_WEAK ? 'w' : ' '}  ${type === STT.ifunc ? 'i' : ' '}${isForDebuggers ? 'd' : ' '}${TYPE_LETTERS[type] ?? ' '}`,
        section: section?.name ?? PSEUDO_SECTIONS[sectionIndex] ?? '*ABS*',
        visibility: VISIBILITIES[symbol.visibility]!,
      };
    });
}

export function* symbolLines(build: Build, options: DumpOptions): Generator<string> {
  const symbols = dumpedSymbols(build, options);
  yield* ['', 'SYMBOL TABLE:'];
  if (symbols.length === 0) yield 'no symbols';
  for (const { name, value, size, flags, section, visibility } of symbols)
    yield `${digitsOf(build, value)} ${flags} ${section}\t${digitsOf(build, size)} ${visibility}${name}`;
}

/**
 * The code of every executable section, or of the chosen functions. Any error is thrown before the
 * first line.
 */
export function codeLines(
  build: Build,
  disassembler: Disassembler,
  options: DumpOptions,
): Iterable<CodeLine> {
  const { symbols: wanted = [], demangle = true } = options;
  const bySection = symbolsBySection(build);
  const offsetOf = symbolOffsets(build);
  const missing = new Set(wanted);
  const isWanted = ({ name }: ListedSymbol): boolean => {
    const spellings = [name, build.readable(name), build.shortName(name)];
    for (const spelling of spellings) missing.delete(spelling);
    return spellings.some((spelling) => wanted.includes(spelling));
  };
  const parts = build.sections
    .filter(({ content, size }) => content === 'code' && size > 0)
    .map((section) => {
      // Reading the section now reports one that is cut short before any output is printed.
      build.elf.data(section);
      const startOf = (symbol: ListedSymbol): number => section.address + offsetOf(symbol);
      const symbols = bySection
        .get(section.index)!
        .filter((symbol) => !isMappingSymbol(symbol) && !symbol.name.startsWith('.L'))
        .sort((a, b) => bestNameFirst(b, a));
      const labels = new Map(symbols.map((symbol) => [startOf(symbol), symbol.name]));
      const end = section.address + section.size;
      const rangeOf = (symbol: ListedSymbol): AddressRange => {
        const start = startOf(symbol);
        const next = (): number =>
          [...labels.keys()].reduce((least, at) => (at > start ? Math.min(least, at) : least), end);
        return { start, end: symbol.size > 0 ? start + symbol.size : next() };
      };
      const chosen =
        wanted.length > 0
          ? symbols.filter(isWanted).map(rangeOf)
          : [{ start: section.address, end }];
      const ranges = [...new Map(chosen.map((range) => [range.start, range])).values()];
      return { section, labels, ranges: ranges.sort((a, b) => a.start - b.start) };
    });
  if (missing.size > 0)
    throw new SnoutError(
      'NOT_FOUND',
      `No code is called ${[...missing].join(' or ')}. It may have been inlined or discarded.`,
    );
  return (function* () {
    for (const { section, labels, ranges } of parts) {
      for (const range of ranges) {
        for (const line of disassembler.lines(
          range,
          build.elf.sections[section.index] ?? section,
        )) {
          const name = labels.get(line.address);
          const label = name === undefined ? null : demangle ? build.readable(name) : name;
          yield { ...line, label, section: section.name };
        }
      }
    }
  })();
}
