// Espressif's chips keep part of their C library and drivers in a mask ROM, which no ELF of the
// application holds. That ELF does not name its chip, but the place of its RAM code tells enough.
import type { Address } from '../../base/address.ts';
import type { ElfFile } from './elf-file.ts';
import type { AddressRange } from './range-index.ts';
import { listSymbols, SHN } from './symbol-list.ts';

/** The chip's instruction RAM, and its ROM. Where chips share a RAM address, the largest ROM counts. */
const CHIPS: [ramStart: number, ramEnd: number, romStart: number, romEnd: number][] = [
  [0x40020000, 0x40070000, 0x40000000, 0x40020000], // ESP32-S2
  [0x40080000, 0x400aa000, 0x40000000, 0x40070000], // ESP32
  [0x40370000, 0x403e0000, 0x40000000, 0x40090000], // ESP32-S3, C2, C3
  [0x40800000, 0x40880000, 0x40000000, 0x40050000], // ESP32-C5, C6, C61, H2, H21, H4
  [0x4ff00000, 0x4ffc0000, 0x4fc00000, 0x4fc20000], // ESP32-P4
  [0x2f000000, 0x2f080000, 0x2f800000, 0x2f850000], // ESP32-S31
];

/** Undefined unless the ELF is for one of these chips. */
export function romOf(elf: ElfFile): AddressRange | undefined {
  const ram = elf.sections.find(({ name }) => name === '.iram0.text')?.address ?? -1;
  const chip = CHIPS.find(([start, end]) => ram >= start && ram < end);
  return chip && { start: chip[2], end: chip[3] };
}

/** The ROM's functions that the application was linked with. Of two names, the shorter is the ROM's own. */
export function romNamesOf(elf: ElfFile): Map<Address, string> {
  const absolute = listSymbols(elf).filter(({ sectionIndex }) => sectionIndex === SHN.absolute);
  absolute.sort((a, b) => b.name.length - a.name.length);
  return new Map(absolute.map(({ value, name }) => [value, name]));
}
