// One core may run several builds: a bootloader and an application, secure and non-secure code, a
// ROM. This is the one place that says which of them an address belongs to.
import type { Address } from '../base/address.ts';
import { memoize, once } from '../base/memoize.ts';
import { Program } from './call-frames/program.ts';
import type { Firmware } from './firmware.ts';
import { imageAt } from './image-ranges.ts';

const alone = new WeakMap<Firmware, Images>();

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
