// With -gsplit-dwarf, the ELF keeps a skeleton of each unit, with its addresses and lines. The rest
// is in a .dwo file, or in a .dwp package that joins many. A package's index says which slice of
// each section belongs to a unit. Either way, a unit is found by its id and never by a file's name.
import { toHex } from '../../base/bytes.ts';
import { Reader } from '../../base/reader.ts';
import { ElfFile, type Decompress, type Section } from '../elf/elf-file.ts';
import { DebugInfo } from './debug-info.ts';
import type { SectionSource } from './sections.ts';

const UNIT_SECTION = /^\.z?debug_(info|types)\.dwo$/;
/** The sections that a package's index numbers from 1, in GNU's version and in DWARF 5. */
const GNU_COLUMNS = ['info', 'types', 'abbrev', 'line', 'loc', 'str_offsets', 'macinfo', 'macro'];
const COLUMNS = ['info', '', 'abbrev', 'line', 'loclists', 'str_offsets', 'macro', 'rnglists'];

export const isSplitFile = (elf: ElfFile): boolean =>
  !elf.section('.debug_info') && elf.sections.some(({ name }) => UNIT_SECTION.test(name));

/** A .dwo file or a .dwp package. It holds no addresses, so several builds can share it. */
export class SplitFile {
  readonly elf: ElfFile;
  /** The sections of each compile unit, by its id in hex. */
  readonly units = new Map<string, SectionSource>();
  /** The sections of each type unit, by its signature in hex. */
  readonly types = new Map<string, SectionSource>();

  /** @param path Where it came from, for messages. */
  constructor(
    readonly path: string,
    bytes: Uint8Array,
    decompress: Decompress,
  ) {
    this.elf = new ElfFile(bytes, decompress);
    if (this.elf.section('.debug_cu_index')) {
      this.readIndex('.debug_cu_index', this.units);
      this.readIndex('.debug_tu_index', this.types);
    } else {
      // GCC gives each type unit a section of its own, all with one name.
      for (const section of this.elf.sections)
        if (UNIT_SECTION.test(section.name)) this.readHeaders(section);
    }
  }

  private readHeaders(section: Section): void {
    const own = `.debug_${UNIT_SECTION.exec(section.name)![1]}`;
    const source = this.sourceOf(new Map([[own, () => this.elf.data(section)]]));
    const file = new DebugInfo(source);
    for (const unit of [...file.units, ...file.typeSectionUnits]) {
      if (unit.type) this.types.set(unit.type.signature, source);
      else if (unit.dwoId) this.units.set(unit.dwoId, source);
    }
  }

  private readIndex(name: string, found: Map<string, SectionSource>): void {
    const index = this.elf.reader(name);
    if (index.remaining === 0) return;
    const names = index.u32() === 2 ? GNU_COLUMNS : COLUMNS;
    const [columnCount, rowCount, slotCount] = [index.u32(), index.u32(), index.u32()];
    if (rowCount === 0) return;
    if (columnCount > names.length) throw index.damage(`it has ${columnCount} columns`);
    const [ids, rows] = [index.cut(8 * slotCount), index.cut(4 * slotCount)];
    const columns = Array.from({ length: columnCount }, () => `.debug_${names[index.u32() - 1]}`);
    const tableSize = 4 * columnCount * rowCount;
    const [offsets, sizes] = [index.skip(tableSize), index.skip(tableSize)];
    while (rows.remaining > 0) {
      const [id, row] = [toHex(ids.take(8)), rows.u32()];
      if (row === 0) continue;
      if (row > rowCount) throw index.damage(`it has no row ${row}`);
      const slices = columns.map((section, column): [string, () => Uint8Array] => {
        const cell = (table: number): number =>
          index.at(table + 4 * ((row - 1) * columnCount + column)).u32();
        return [section, () => this.whole(section).at(cell(offsets)).take(cell(sizes))];
      });
      found.set(id, this.sourceOf(new Map(slices)));
    }
  }

  /** Sections by their plain names. Those without a slice are shared, except for the units. */
  private sourceOf(slices: Map<string, () => Uint8Array>): SectionSource {
    const shared = (name: string): Uint8Array =>
      UNIT_SECTION.test(`${name}.dwo`) ? new Uint8Array() : this.whole(name).bytes;
    return {
      reader: (name) =>
        new Reader(slices.get(name)?.() ?? shared(name), name, this.elf.littleEndian),
    };
  }

  private whole(name: string): Reader {
    return this.elf.reader(`${name}.dwo`);
  }
}
