// Where several ELFs lie in one address space.
import type { Address } from '../base/address.ts';
import { isExecutable, isLoaded, type ElfFile } from './elf/elf-file.ts';
import type { AddressRange } from './elf/range-index.ts';

/**
 * Code comes before data, since images that take turns share their RAM. Otherwise the earlier image
 * wins, and the first one answers for what none of them holds.
 */
export function imageAt<T extends { elf: ElfFile }>(images: T[], address: Address): T {
  if (images.length === 1) return images[0]!;
  const holder = (isOfKind: typeof isLoaded): T | undefined =>
    images.find(({ elf }) =>
      elf.sections.some(
        (section) =>
          isOfKind(section) &&
          address >= section.address &&
          address < section.address + section.size,
      ),
    );
  return holder(isExecutable) ?? holder(isLoaded) ?? images[0]!;
}

/**
 * Whether two builds cannot both be on a device. Only the largest code section of each counts,
 * because a bootloader and its application may copy small routines to the same RAM.
 */
export function codeOverlaps(a: AddressRange[], b: AddressRange[]): boolean {
  const isCovered = (own: AddressRange[], other: AddressRange[]): boolean => {
    const [largest] = own.toSorted((x, y) => y.end - y.start - (x.end - x.start));
    return other.some(
      ({ start, end }) => largest && Math.max(start, largest.start) < Math.min(end, largest.end),
    );
  };
  return isCovered(a, b) || isCovered(b, a);
}
