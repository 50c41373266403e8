import type { Address } from '../../base/address.ts';
import { startsWith, toHex } from '../../base/bytes.ts';
import { SnoutError, unlessDamaged } from '../../base/error.ts';
import { Reader } from '../../base/reader.ts';
import { elfIsNeeded, firmwareImageKind } from './firmware-image.ts';
import type { AddressRange } from './range-index.ts';

export const ELF_MAGIC = '\x7fELF';
export const MAX_SECTION_BYTES = 1 << 30;
/** Limits the unpacked size of all sections, as a multiple of the file's size. Real ratios are 4 to 10. */
export const MAX_UNPACKING_RATIO = 100;
const ALWAYS_UNPACKED_BYTES = 4 << 20;

export const ET_REL = 1;
export const EM_ARM = 40;
export const EM_XTENSA = 94;
export const EM_AARCH64 = 183;
export const EM_RISCV = 243;
export const SHT_SYMTAB = 2;
const SHT_DYNSYM = 11;
export const SHT_ARM_EXIDX = 0x70000001;
export const SHT_NOTE = 7;
export const SHT_NOBITS = 8;
export const SHF_WRITE = 1;
export const SHF_ALLOC = 2;
export const SHF_EXECINSTR = 4;
export const SHF_TLS = 0x400;
const SHF_COMPRESSED = 0x800;
export const SHN_XINDEX = 0xffff;
const NT_GNU_BUILD_ID = 3;

export type Compression = 'zlib' | 'zstd';

/** Unpacks `packed`, and throws rather than produce more than `size` bytes. The host supplies it. */
export type Decompress = (kind: Compression, packed: Uint8Array, size: number) => Uint8Array;

export interface Section {
  index: number;
  name: string;
  type: number;
  flags: number;
  address: Address;
  offset: number;
  size: number;
  link: number;
  info: number;
  alignment: number;
}

export function isElf(bytes: Uint8Array): boolean {
  return startsWith(bytes, ELF_MAGIC);
}

/** Whether the section takes up memory on the target. */
export function isLoaded(section: Section): boolean {
  return (section.flags & SHF_ALLOC) !== 0;
}

export function isExecutable(section: Section): boolean {
  return isLoaded(section) && (section.flags & SHF_EXECINSTR) !== 0;
}

/** The header and sections of an ELF file of either class and byte order. */
export class ElfFile {
  readonly wordSize: 4 | 8;
  readonly littleEndian: boolean;
  /** `e_type`: 1 for an object file, 2 for an executable, 3 for a shared one. */
  readonly type: number;
  readonly machine: number;
  readonly entry: Address;
  readonly sections: Section[];
  private readonly unpacked = new Map<Section, Uint8Array | SnoutError>();
  private unpackedBytes = 0;

  constructor(
    readonly bytes: Uint8Array,
    private readonly decompress?: Decompress,
  ) {
    if (!isElf(bytes)) {
      const kind = firmwareImageKind(bytes, true);
      throw new SnoutError(
        'INVALID_ARGUMENT',
        kind ? elfIsNeeded(kind) : 'This is not an ELF file.',
      );
    }
    const header = new Reader(bytes, 'The ELF header', bytes[5] !== 2, 4);
    const elfClass = header.u8();
    if (elfClass !== 1 && elfClass !== 2) throw header.damage(`its class is ${elfClass}`, 4);
    this.wordSize = elfClass === 1 ? 4 : 8;
    this.littleEndian = header.littleEndian;
    header.offset = 16;
    this.type = header.u16();
    this.machine = header.u16();
    header.skip(4);
    this.entry = header.word(this.wordSize);
    header.skip(this.wordSize);
    const tableOffset = header.word(this.wordSize);
    header.skip(10);
    this.sections = this.readSections(tableOffset, header.u16(), header.u16(), header.u16());
  }

  /** The section of this name that has contents; `.debug_x` also finds the older `.zdebug_x`. */
  section(name: string): Section | undefined {
    const packedName = name.replace(/^\.debug/, '.zdebug');
    return this.sections.find(
      (section) =>
        (section.name === name || section.name === packedName) && section.type !== SHT_NOBITS,
    );
  }

  /** The full table of symbols, or else the dynamic one. */
  symbolSection(): Section | undefined {
    return (
      this.sections.find(({ type }) => type === SHT_SYMTAB) ??
      this.sections.find(({ type }) => type === SHT_DYNSYM)
    );
  }

  /** Where the target has code. */
  codeRanges(): AddressRange[] {
    return this.sections
      .filter(isExecutable)
      .map(({ address, size }) => ({ start: address, end: address + size }));
  }

  /** A section's contents, unpacked. Empty if it takes no room in the file. */
  data(section: Section): Uint8Array {
    if (section.type === SHT_NOBITS) return new Uint8Array();
    const { name, offset, size } = section;
    if (offset < 0 || size < 0 || offset + size > this.bytes.length) {
      throw new SnoutError('DATA_LOSS', `Section ${name} lies beyond the end of the ELF file.`);
    }
    const stored = this.bytes.subarray(offset, offset + size);
    if (!(section.flags & SHF_COMPRESSED) && !name.startsWith('.zdebug')) return stored;
    const data = this.unpacked.get(section) ?? this.unpack(section, stored);
    this.unpacked.set(section, data);
    if (data instanceof SnoutError) throw data;
    return data;
  }

  /** A cursor over a section's contents, which are empty if there is no such section. */
  reader(section: Section | string): Reader {
    const found = typeof section === 'string' ? this.section(section) : section;
    const name = typeof section === 'string' ? section : section.name;
    return new Reader(found ? this.data(found) : new Uint8Array(), name, this.littleEndian);
  }

  /** The section that is loaded at `address` with contents from this file. */
  loadedSectionAt(address: Address): Section | undefined {
    return this.sections.find(
      (section) =>
        isLoaded(section) &&
        section.type !== SHT_NOBITS &&
        address >= section.address &&
        address < section.address + section.size,
    );
  }

  /** The GNU build id in hex. Linker scripts give its note many section names, so all are read. */
  buildId(): string | null {
    for (const section of this.sections) {
      if (section.type !== SHT_NOTE && !/build.?id/i.test(section.name)) continue;
      const id = unlessDamaged(() => findBuildId(this.reader(section)));
      if (id) return id;
    }
    return null;
  }

  private readSections(offset: number, entrySize: number, count: number, names: number): Section[] {
    if (offset === 0) return [];
    const table = new Reader(this.bytes, 'The ELF section table', this.littleEndian);
    if (entrySize < 16 + 6 * this.wordSize) {
      throw table.damage(`its entries have ${entrySize} bytes`, offset);
    }
    const requireEntries = (entries: number): void => {
      if (offset > 0 && entries >= 0 && offset + entries * entrySize <= this.bytes.length) return;
      throw new SnoutError(
        'DATA_LOSS',
        `The ELF file is cut short: it ends after ${this.bytes.length} bytes, before its section table does. Copy it again.`,
      );
    };
    const nameOffsets: number[] = [];
    const readEntry = (index: number): Section => {
      const entry = table.at(offset + index * entrySize);
      nameOffsets[index] = entry.u32();
      return {
        index,
        name: '',
        type: entry.u32(),
        flags: entry.word(this.wordSize),
        address: entry.word(this.wordSize),
        offset: entry.word(this.wordSize),
        size: entry.word(this.wordSize),
        link: entry.u32(),
        info: entry.u32(),
        alignment: entry.word(this.wordSize),
      };
    };
    requireEntries(1);
    // Counts too large for the header are kept in the first entry.
    const first = readEntry(0);
    const total = count || first.size;
    requireEntries(total);
    const sections = Array.from({ length: total }, (_, index) => readEntry(index));
    const nameTable = sections[names === SHN_XINDEX ? first.link : names];
    if (!nameTable) throw table.damage(`it has no entry ${names} for the section names`, offset);
    for (const section of sections) {
      const at = nameTable.offset + nameOffsets[section.index]!;
      section.name = unlessDamaged(() => table.at(at).string()) ?? '';
    }
    return sections;
  }

  /** An error is returned instead of thrown, so that it is cached and the costly attempt is not repeated. */
  private unpack(section: Section, stored: Uint8Array): Uint8Array | SnoutError {
    const isStandard = (section.flags & SHF_COMPRESSED) !== 0;
    // The older form is "ZLIB" and a big-endian size.
    const header = new Reader(stored, section.name, isStandard && this.littleEndian);
    const type = header.u32();
    if (isStandard && type !== 1 && type !== 2)
      throw header.damage(`compression ${type} is unknown`, 0);
    if (isStandard) header.skip(this.wordSize - 4);
    const size = header.word(isStandard ? this.wordSize : 8);
    if (isStandard) header.skip(this.wordSize);
    if (size < 0 || size > MAX_SECTION_BYTES) {
      throw new SnoutError(
        'RESOURCE_EXHAUSTED',
        `Section ${section.name} would unpack to more than the limit of 1 GiB.`,
      );
    }
    if (
      this.unpackedBytes + size >
      ALWAYS_UNPACKED_BYTES + MAX_UNPACKING_RATIO * this.bytes.length
    ) {
      throw new SnoutError(
        'RESOURCE_EXHAUSTED',
        `Section ${section.name} would unpack to more than the limit of ${MAX_UNPACKING_RATIO} times the file's size.`,
      );
    }
    if (!this.decompress) {
      throw new SnoutError('UNIMPLEMENTED', `Section ${section.name} is compressed.`);
    }
    try {
      // A failed attempt counts towards the limit too, or a file could repeat it for many sections.
      this.unpackedBytes += size;
      const kind = isStandard && type === 2 ? 'zstd' : 'zlib';
      return this.decompress(kind, header.take(header.remaining), size);
    } catch {
      return header.damage('it does not unpack to its stated size', 0);
    }
  }
}

function findBuildId(notes: Reader): string | undefined {
  while (notes.remaining >= 12) {
    const nameSize = notes.u32();
    const idSize = notes.u32();
    const type = notes.u32();
    const name = notes.take(Math.ceil(nameSize / 4) * 4);
    const id = notes.take(idSize);
    if (type === NT_GNU_BUILD_ID && startsWith(name, 'GNU\0')) return toHex(id);
    notes.offset += -idSize & 3;
  }
  return undefined;
}
