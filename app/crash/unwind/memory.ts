import type { Address } from '../../base/address.ts';
import { Reader } from '../../base/reader.ts';

export interface Segment {
  address: Address;
  bytes: Uint8Array;
}

/** The parts of a device's memory that were captured. Where two overlap, the first is read. */
export class Memory {
  private readonly readers: { address: Address; reader: Reader }[];

  constructor(
    segments: Segment[],
    readonly wordSize: number,
    littleEndian = true,
  ) {
    this.readers = segments.map(({ address, bytes }) => ({
      address,
      reader: new Reader(bytes, 'Captured memory', littleEndian),
    }));
  }

  /** Undefined if the word was not captured. */
  word(address: Address): number | undefined {
    for (const { address: base, reader } of this.readers) {
      const offset = address - base;
      if (offset < 0 || offset + this.wordSize > reader.end) continue;
      reader.offset = offset;
      return reader.word(this.wordSize);
    }
    return undefined;
  }
}
