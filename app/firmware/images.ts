// One core may run several builds: a bootloader and an application, secure and non-secure code, a
// ROM. This is the one place that says which of them an address belongs to.
import type { Address } from '../base/address.ts';
import { memoize, once } from '../base/memoize.ts';
import { contains } from './call-frames/code-analysis.ts';
import { Program } from './call-frames/program.ts';
import { isExecutable, isLoaded, type ElfFile } from './elf/elf-file.ts';
import type { AddressRange } from './elf/range-index.ts';
import type { Firmware } from './firmware.ts';

const alone = new WeakMap<Firmware, Images>();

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
      (range) => largest && (contains(range, largest.start) || contains(largest, range.start)),
    );
  };
  return isCovered(a, b) || isCovered(b, a);
}

/** The builds of one core. A set is made once, so that what is learned of its code serves every crash. */
export class Images {
  private readonly larger = new WeakMap<Firmware, Images>();

  /** @param all The main image, and then the others. */
  private constructor(readonly all: Firmware[]) {}

  static of(main: Firmware): Images {
    if (!alone.has(main)) alone.set(main, new Images([main]));
    return alone.get(main)!;
  }

  with(other: Firmware): Images {
    if (!this.larger.has(other)) this.larger.set(other, new Images([...this.all, other]));
    return this.larger.get(other)!;
  }

  readonly at = memoize((address: Address): Firmware => imageAt(this.all, address));

  /** The code of all the images. Null for a processor that cannot be unwound. */
  readonly program = once((): Program | null => {
    const main = this.all[0]!.program();
    if (!main || this.all.length === 1) return main;
    return new Program(main.processor, this.all[0]!.code(), (address) => this.at(address).code());
  });
}
