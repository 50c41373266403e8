// A blob may be tried at thousands of offsets. A CRC is linear, so that of any range follows from
// those of two prefixes, and the image is read only once.
import { memoize } from '../../base/memoize.ts';
import type { Crc } from './checksums.ts';

const BLOCK_BYTES = 256;

/** A linear map of the register, as the image of each bit. */
type Matrix = number[];

function apply(matrix: Matrix, register: number): number {
  let result = 0;
  for (let bit = 0, rest = register; rest !== 0; bit++, rest >>>= 1)
    result ^= matrix[bit]! & -(rest & 1);
  return result >>> 0;
}

export class RangeCrc {
  private prefixes?: Uint32Array;
  private bytesRead = 0;
  private readonly ofNothing: number;

  constructor(
    private readonly image: Uint8Array,
    readonly crc: Crc,
  ) {
    this.ofNothing = crc.of(image, 0, 0);
  }

  of(start: number, size: number): number {
    // Computing the prefixes reads the whole image, which is not worth it for a few small blobs.
    if (size <= BLOCK_BYTES || (this.bytesRead += size) < this.image.length / 4)
      return this.crc.of(this.image, start, start + size);
    return this.join(this.prefix(start), this.prefix(start + size), size);
  }

  /** What a run of this many zero bits does to the register. */
  private readonly zeros: (bits: number) => Matrix = memoize((bits: number) => {
    if (bits === 1) return Array.from({ length: this.crc.bits }, (_, i) => this.crc.step(2 ** i));
    const half = this.zeros(Math.floor(bits / 2));
    const doubled = half.map((column) => apply(half, column));
    return bits % 2 === 0 ? doubled : doubled.map((column) => this.crc.step(column));
  });

  /** Given the CRC of A, turns that of B into that of A and B, and back. */
  private join(first: number, other: number, sizeOfSecond: number): number {
    return (apply(this.zeros(8 * sizeOfSecond), first ^ this.ofNothing) ^ other) >>> 0;
  }

  private extend(prefix: number, start: number, end: number): number {
    if (start === end) return prefix;
    return this.join(prefix, this.crc.of(this.image, start, end), end - start);
  }

  private prefix(end: number): number {
    const block = Math.floor(end / BLOCK_BYTES);
    return this.extend((this.prefixes ??= this.readPrefixes())[block]!, block * BLOCK_BYTES, end);
  }

  private readPrefixes(): Uint32Array {
    const prefixes = new Uint32Array(Math.floor(this.image.length / BLOCK_BYTES) + 1);
    prefixes[0] = this.ofNothing;
    for (let i = 1; i < prefixes.length; i++)
      prefixes[i] = this.extend(prefixes[i - 1]!, (i - 1) * BLOCK_BYTES, i * BLOCK_BYTES);
    return prefixes;
  }
}
