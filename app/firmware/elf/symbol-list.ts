import type { Address } from '../../base/address.ts';
import { unlessDamaged } from '../../base/error.ts';
import { SHN_XINDEX, type ElfFile, type Section } from './elf-file.ts';
import { STB_LOCAL } from './symbol-entries.ts';

export const STT = { none: 0, object: 1, function: 2, section: 3, file: 4, tls: 6, ifunc: 10 };
export const SHN = { undefined: 0, reserved: 0xff00, absolute: 0xfff1, common: 0xfff2 };
const SHT_SYMTAB_SHNDX = 18;

/** An entry of the symbol table as it is written. */
export interface ListedSymbol {
  name: string;
  value: Address;
  size: number;
  /** One of `STT`. */
  type: number;
  binding: number;
  visibility: number;
  /** `st_shndx`, which is one of `SHN` if there is no `section`. */
  sectionIndex: number;
  section: Section | undefined;
  /** For a local symbol, what the last file symbol before it is called. */
  file: string | undefined;
}

/** Every symbol in the order of the table, where `SymbolTable` keeps only what lookups need. */
export function listSymbols(elf: ElfFile): ListedSymbol[] {
  const { sections } = elf;
  const table = elf.symbolSection();
  if (!table) return [];
  const entries = elf.reader(table);
  const strings = sections[table.link];
  if (!strings) throw entries.damage(`there is no section ${table.link} for its names`);
  const names = elf.reader(strings);
  const extension = sections.find(({ type }) => type === SHT_SYMTAB_SHNDX);
  const wideIndexes = extension && elf.reader(extension);
  const is64 = elf.wordSize === 8;
  const entrySize = is64 ? 24 : 16;
  const symbols: ListedSymbol[] = [];
  let file: string | undefined;
  for (let index = 1; (index + 1) * entrySize <= entries.end; index++) {
    entries.offset = index * entrySize;
    const nameOffset = entries.u32();
    let [value, size] = is64 ? [0, 0] : [entries.u32(), entries.u32()];
    const info = entries.u8();
    const visibility = entries.u8() & 3;
    const sectionIndex = entries.u16();
    if (is64) [value, size] = [entries.i64(), Math.max(0, entries.i64())];
    const name = unlessDamaged(() => names.at(nameOffset).string()) ?? '';
    const [type, binding] = [info & 15, info >> 4];
    if (type === STT.file) file = name || undefined;
    const isReal = sectionIndex !== SHN.undefined && sectionIndex < SHN.reserved;
    const wide = sectionIndex === SHN_XINDEX ? wideIndexes?.at(4 * index).u32() : undefined;
    symbols.push({
      name,
      value,
      size,
      type,
      binding,
      visibility,
      sectionIndex,
      section: sections[wide ?? (isReal ? sectionIndex : -1)],
      file: binding === STB_LOCAL ? file : undefined,
    });
  }
  return symbols;
}

/** `$t`, `$d.1`, `$xrv32i2p1`: these mark where code and data begin, and name nothing. */
export function isMappingSymbol({ name, type }: ListedSymbol): boolean {
  return type === STT.none && /^\$([adtx](\.|$)|xrv)/.test(name);
}
