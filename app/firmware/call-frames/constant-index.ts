import type { Address } from '../../base/address.ts';
import type { AddressRange } from '../elf/range-index.ts';
import type { CodeView } from './code-analysis.ts';

/** Smaller constants are too common to tell one place from another. */
const SMALLEST_CONSTANT = 0x100;
const MAX_INDEXED_BYTES = 4 << 20;

/** Where code loads constants into registers. Some data passes for such code. */
export class ConstantIndex {
  private readonly places = new Map<number, Address[]>();

  constructor(
    private readonly code: CodeView,
    ranges: AddressRange[],
  ) {
    let budget = MAX_INDEXED_BYTES;
    for (const { start, end } of ranges) {
      for (let at = start; at < end && budget > 0; at += 2, budget -= 2) {
        const effect = code.instructionAt(at)?.effects[0];
        const value = effect?.op === 'set' ? (effect.value ?? 0) >>> 0 : 0;
        if (value < SMALLEST_CONSTANT) continue;
        if (!this.places.has(value)) this.places.set(value, []);
        this.places.get(value)!.push(at);
      }
    }
  }

  /** The instructions that load a 32-bit `value`, or its first part as `movw` and `lui` do. */
  placesOf(value: number): Address[] {
    const part = this.code.processor.code.firstPartOf(value);
    return [value, part].flatMap((key) => this.places.get(key) ?? []);
  }
}
