// What the symbol table says of code beyond its names.
import type { Address } from '../../base/address.ts';
import { unlessDamaged } from '../../base/error.ts';
import { SHT_SYMTAB, type ElfFile, type Section } from '../elf/elf-file.ts';

const DOLLAR = 0x24;
const UNDERSCORE = 0x5f;
const CONTENTS: Partial<Record<string, MappingSymbol['holds']>> = {
  a: 'alternate',
  d: 'data',
  t: 'code',
  x: 'code',
};

/** A mapping symbol: what lies from here to the next one. `alternate` is Arm's A32 among Thumb. */
export interface MappingSymbol {
  address: Address;
  holds: 'code' | 'alternate' | 'data';
}

export class CodeMarks {
  /** What RISC-V code keeps in gp, which no snapshot records. */
  globalPointer: Address | undefined;
  private readonly bySection = new Map<number, MappingSymbol[]>();

  /** A damaged table gives the marks before its damage. */
  constructor(elf: ElfFile) {
    unlessDamaged(() => this.read(elf));
    // Where an empty run of data is marked at the start of code, the code counts.
    const rank = ({ holds }: MappingSymbol): number => (holds === 'data' ? 0 : 1);
    for (const marks of this.bySection.values())
      marks.sort((a, b) => a.address - b.address || rank(a) - rank(b));
  }

  /** In order of address. */
  of(section: Section): MappingSymbol[] {
    return this.bySection.get(section.index) ?? [];
  }

  private read(elf: ElfFile): void {
    const table = elf.sections.find(({ type }) => type === SHT_SYMTAB);
    const strings = table && elf.sections[table.link];
    if (!strings) return;
    const [symbols, names] = [elf.reader(table), elf.reader(strings)];
    const [entrySize, valueAt, sectionAt] = elf.wordSize === 8 ? [24, 8, 6] : [16, 4, 14];
    for (let at = 0; at + entrySize <= symbols.end; at += entrySize) {
      symbols.offset = at;
      const nameAt = symbols.u32();
      const initial = names.bytes[nameAt];
      if (initial !== DOLLAR && initial !== UNDERSCORE) continue;
      symbols.offset = at + valueAt;
      const address = symbols.word(elf.wordSize);
      const second = String.fromCharCode(names.bytes[nameAt + 1] ?? 0);
      if (initial === UNDERSCORE) {
        if (second === '_' && names.at(nameAt).string() === '__global_pointer$')
          this.globalPointer = address;
        continue;
      }
      const holds = CONTENTS[second];
      symbols.offset = at + sectionAt;
      const index = symbols.u16();
      if (!this.bySection.has(index)) this.bySection.set(index, []);
      if (holds) this.bySection.get(index)!.push({ address, holds });
    }
  }
}
