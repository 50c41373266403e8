import type { Address } from '../../base/address.ts';
import { SnoutError } from '../../base/error.ts';
import { memoize, once } from '../../base/memoize.ts';
import {
  ElfFile,
  ET_REL,
  isExecutable,
  isLoaded,
  SHF_ALLOC,
  SHF_EXECINSTR,
  SHF_WRITE,
  SHT_NOBITS,
  SHT_SYMTAB,
  type Section,
} from '../../firmware/elf/elf-file.ts';
import {
  loadAddresses,
  PF,
  PT_LOAD,
  readSegments,
  type Segment,
} from '../../firmware/elf/segments.ts';
import { listSymbols, type ListedSymbol } from '../../firmware/elf/symbol-list.ts';
import type { ElfTools } from '../../firmware/firmware.ts';
import {
  MAX_NAME_LENGTH,
  FunctionNamer,
  withoutCloneSuffix,
} from '../../firmware/symbols/names.ts';
import { espMemoryOf, isEspIdf, unpackedSizes, type MemoryKind } from './vendor-sections.ts';

const SHT = { null: 0, progbits: 1, strtab: 3, rela: 4, rel: 9, wideIndexes: 18 };

/** What a section holds. `zeroed` takes no room in the file: variables, stacks and heaps. */
export type SectionContent = 'code' | 'constants' | 'data' | 'zeroed';

export interface BuildSection extends Section {
  loadAddress: Address;
  /** Null if it is not on the target at all. */
  content: SectionContent | null;
  /** Whether it has bytes that go into the image. */
  isStored: boolean;
  /** What it takes where it is used. That is more than `size` if the linker compressed it. */
  runSize: number;
  /** Where the SDK's conventions put it, if they say. `none` takes no room. */
  memory: MemoryKind | 'none' | undefined;
}

/** The three columns of `size`. */
export interface Totals {
  text: number;
  data: number;
  bss: number;
}

/** An ELF file as the output of a build: what it puts where. */
export class Build {
  readonly elf: ElfFile;
  readonly isObject: boolean;
  readonly segments: Segment[];
  /** Those that binutils lists: all but the tables of symbols, names and relocations. */
  readonly sections: BuildSection[];
  /** Warnings about damaged parts that were skipped. */
  readonly problems: string[] = [];
  private readonly namer: FunctionNamer;

  constructor(
    readonly name: string,
    bytes: Uint8Array,
    readonly tools: ElfTools,
  ) {
    const elf = (this.elf = new ElfFile(bytes, tools.decompress));
    this.isObject = elf.type === ET_REL;
    this.segments = readSegments(elf);
    this.namer = new FunctionNamer(tools.demangle);
    const loadAddressOf = loadAddresses(elf, this.segments);
    const listed = elf.sections.length > 0 ? elf.sections.filter(isListed) : this.standIns();
    const unpacked = unpackedSizes(elf.sections, this.segments, this.symbols);
    const isEsp = isEspIdf(listed);
    this.sections = listed.map((section) => {
      if (section.size < 0)
        throw new SnoutError('DATA_LOSS', `Section ${section.name} has an impossible size.`);
      return {
        ...section,
        loadAddress: loadAddressOf(section),
        content: contentOf(section),
        isStored: isLoaded(section) && section.type !== SHT_NOBITS,
        runSize: unpacked.get(section) ?? section.size,
        memory: isEsp ? espMemoryOf(section) : undefined,
      };
    });
  }

  readonly symbols = once((): ListedSymbol[] => {
    try {
      return listSymbols(this.elf);
    } catch (error) {
      if (!(error instanceof SnoutError)) throw error;
      this.problems.push(`The symbols cannot be read. ${error.message}`);
      return [];
    }
  });

  /** Demangled with its parameters, which tell overloads apart, and with any `.part.0` kept. */
  readonly readable = memoize((symbol: string): string => {
    if (!/^_[ZR]/.test(symbol)) return symbol;
    const bare = withoutCloneSuffix(symbol);
    const isTableOrRust = /^_ZT[VThv]|^_R|17h[0-9a-f]{16}E$/.test(bare);
    const name = isTableOrRust ? this.namer.ofSymbol(bare) : this.tools.demangle(bare);
    return (name + symbol.slice(bare.length)).slice(0, MAX_NAME_LENGTH);
  });

  /** As a backtrace has it: without parameters. */
  shortName(symbol: string): string {
    return this.namer.ofSymbol(symbol);
  }

  totals(): Totals {
    const totals = { text: 0, data: 0, bss: 0 };
    for (const section of this.sections) {
      if (section.content === null) continue;
      const isText = isExecutable(section) || !(section.flags & SHF_WRITE);
      totals[isText ? 'text' : section.isStored ? 'data' : 'bss'] += section.size;
    }
    return totals;
  }

  /** Sections made from the segments, for a file whose section table was stripped. */
  private standIns(): Section[] {
    return this.segments
      .filter(({ type }) => type === PT_LOAD)
      .flatMap(({ address, offset, fileSize, size, flags, alignment }, i) => {
        const shared = {
          link: 0,
          info: 0,
          alignment,
          flags:
            SHF_ALLOC |
            (flags & PF.execute ? SHF_EXECINSTR : 0) |
            (flags & PF.write ? SHF_WRITE : 0),
        };
        return [
          { ...shared, name: `load${i}`, type: SHT.progbits, address, offset, size: fileSize },
          {
            ...shared,
            name: `load${i}.bss`,
            type: SHT_NOBITS,
            address: address + fileSize,
            offset: offset + fileSize,
            size: size - fileSize,
          },
        ];
      })
      .filter(({ size }) => size > 0)
      .map((section, index) => ({ ...section, index }));
  }
}

function isListed(section: Section): boolean {
  if (section.type === SHT.null) return false;
  if (isLoaded(section)) return true;
  if (section.type === SHT.strtab) return !/^\.(sh)?strtab$/.test(section.name);
  return ![SHT_SYMTAB, SHT.rel, SHT.rela, SHT.wideIndexes].includes(section.type);
}

function contentOf(section: Section): SectionContent | null {
  if (!isLoaded(section)) return null;
  if (section.type === SHT_NOBITS) return 'zeroed';
  return isExecutable(section) ? 'code' : section.flags & SHF_WRITE ? 'data' : 'constants';
}
