import { hex } from './address.ts';
import { decodeUtf8 } from './bytes.ts';
import { SnoutError } from './error.ts';

/** A cursor over bytes that never reads outside them. Offsets count from the start of `bytes`. */
export class Reader {
  /** @param what Names the data in failures, such as `.debug_info`. */
  constructor(
    readonly bytes: Uint8Array,
    readonly what: string,
    readonly littleEndian = true,
    public offset = 0,
    readonly end = bytes.length,
  ) {}

  get remaining(): number {
    return this.end - this.offset;
  }

  /** A failure that names the data and the place. */
  damage(cause: string, offset = this.offset): SnoutError {
    return new SnoutError(
      'DATA_LOSS',
      `${this.what} is damaged at offset ${hex(offset)}: ${cause}.`,
    );
  }

  /** Another cursor over the same bytes. */
  at(offset: number): Reader {
    return new Reader(this.bytes, this.what, this.littleEndian, offset, this.end);
  }

  /** Moves past `size` bytes, and gives a cursor that is confined to them. */
  cut(size: number): Reader {
    const start = this.skip(size);
    return new Reader(this.bytes, this.what, this.littleEndian, start, start + size);
  }

  /** Moves past `size` bytes, and gives the offset of the first. */
  skip(size: number): number {
    const start = this.offset;
    if (!(start >= 0 && size >= 0 && start + size <= this.end)) {
      throw this.damage(`it needs ${size} bytes and has ${Math.max(0, this.remaining)}`);
    }
    this.offset = start + size;
    return start;
  }

  take(size: number): Uint8Array {
    const start = this.skip(size);
    return this.bytes.subarray(start, start + size);
  }

  u8(): number {
    return this.bytes[this.skip(1)]!;
  }

  u16(): number {
    const at = this.skip(2);
    const first = this.bytes[at]!;
    const second = this.bytes[at + 1]!;
    return this.littleEndian ? first | (second << 8) : (first << 8) | second;
  }

  u32(): number {
    const at = this.skip(4);
    const b = this.bytes;
    const value = this.littleEndian
      ? b[at]! | (b[at + 1]! << 8) | (b[at + 2]! << 16) | (b[at + 3]! << 24)
      : b[at + 3]! | (b[at + 2]! << 8) | (b[at + 1]! << 16) | (b[at]! << 24);
    return value >>> 0;
  }

  /** Signed, as `Address` holds 64-bit values; exact within ±2^53. */
  i64(): number {
    const first = this.u32();
    const second = this.u32();
    return this.littleEndian ? (second | 0) * 2 ** 32 + first : (first | 0) * 2 ** 32 + second;
  }

  /** An unsigned value of 1 to 4 bytes, or one of 8 as `i64` gives it. */
  word(size: number): number {
    if (size === 4) return this.u32();
    if (size === 8) return this.i64();
    if (size === 2) return this.u16();
    if (size === 1) return this.u8();
    if (size !== 3) throw this.damage(`a value cannot be ${size} bytes wide`);
    return this.littleEndian ? this.u16() | (this.u8() << 16) : (this.u16() << 8) | this.u8();
  }

  /** Exact below 2^53. */
  uleb(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.u8();
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
      if (scale > 2 ** 128) throw this.damage('a LEB128 number does not end');
    }
  }

  /** Exact while the encoding has at most 7 bytes. */
  sleb(): number {
    const start = this.offset;
    const value = this.uleb();
    return this.bytes[this.offset - 1]! & 0x40 ? value - 128 ** (this.offset - start) : value;
  }

  /** Moves past a NUL-terminated string, and gives its offset. */
  skipString(): number {
    const nul = this.bytes.indexOf(0, this.offset);
    if (nul < 0 || nul >= this.end) throw this.damage('a string does not end');
    return this.skip(nul + 1 - this.offset);
  }

  /** A NUL-terminated UTF-8 string. */
  string(): string {
    const start = this.skipString();
    return decodeUtf8(this.bytes.subarray(start, this.offset - 1));
  }
}
