import type { Address } from '../../base/address.ts';
import { Reader } from '../../base/reader.ts';
import { isLoaded, SHF_TLS, SHT_NOBITS, type ElfFile, type Section } from './elf-file.ts';

export const MAX_SEGMENTS = 4096;
export const PT_LOAD = 1;
export const PT_NOTE = 4;
const PT_TLS = 7;
/** `PF_*` */
export const PF = { execute: 1, write: 2, read: 4 } as const;

export interface Segment {
  type: number;
  /** Of `PF`. */
  flags: number;
  offset: number;
  address: Address;
  loadAddress: Address;
  fileSize: number;
  size: number;
  alignment: number;
}

/** `e_flags`, whose meaning depends on the machine. */
export function headerFlags(elf: ElfFile): number {
  return new Reader(elf.bytes, 'The ELF header', elf.littleEndian, 24 + 3 * elf.wordSize).u32();
}

export function readSegments(
  { bytes, littleEndian, wordSize }: Pick<ElfFile, 'bytes' | 'littleEndian' | 'wordSize'>,
  limit = MAX_SEGMENTS,
): Segment[] {
  const file = new Reader(bytes, 'The ELF program header table', littleEndian);
  const offset = file.at(24 + wordSize).word(wordSize);
  const counts = file.at(30 + 3 * wordSize);
  const entrySize = counts.u16();
  const count = offset === 0 ? 0 : counts.u16();
  if (count > limit) throw file.damage(`it has more than the limit of ${limit} entries`, offset);
  if (count > 0 && entrySize < 8 + 6 * wordSize)
    throw file.damage(`its entries have ${entrySize} bytes`, offset);
  return Array.from({ length: count }, (_, index) => {
    const entry = file.at(offset + index * entrySize);
    const word = (): number => entry.word(wordSize);
    const type = entry.u32();
    const earlyFlags = wordSize === 8 ? entry.u32() : undefined;
    return {
      type,
      offset: word(),
      address: word(),
      loadAddress: word(),
      fileSize: word(),
      size: word(),
      flags: earlyFlags ?? entry.u32(),
      alignment: word(),
    };
  });
}

/** Gives the address where a section is stored, as opposed to where it is used. */
export function loadAddresses(elf: ElfFile, segments: Segment[]): (section: Section) => Address {
  // Some linkers leave every physical address 0.
  const areUnset =
    segments.every(({ loadAddress }) => loadAddress === 0) &&
    segments.filter(({ type, size }) => type === PT_LOAD && size > 0).length > 1;
  return (section) => {
    const { address, offset, size, flags } = section;
    if (areUnset || !isLoaded(section)) return address;
    const isStored = section.type !== SHT_NOBITS;
    const holdsBytes = (segment: Segment): boolean =>
      offset >= segment.offset && offset + size <= segment.offset + segment.fileSize;
    const around = segments.find(
      (segment) =>
        segment.type === (flags & SHF_TLS ? PT_TLS : PT_LOAD) &&
        address >= segment.address &&
        address + size <= segment.address + segment.size &&
        (!isStored || holdsBytes(segment)),
    );
    // armlink makes one segment of all that is stored together, wherever each part of it runs.
    const holder =
      around ??
      segments.find((one) => one.type === PT_LOAD && isStored && size > 0 && holdsBytes(one));
    if (!holder) return address;
    const load =
      holder.loadAddress + (isStored ? offset - holder.offset : address - holder.address);
    return elf.wordSize === 4 ? load >>> 0 : load;
  };
}
