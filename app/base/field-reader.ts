import { uint32At } from './bytes.ts';

export const VARINT = 0;
export const DELIMITED = 2;
export const FIXED32 = 5;
export const FIXED64 = 1;

/**
 * Steps through protobuf fields without allocating. protobufjs's reader is too slow for logs, and
 * takes too long to load for a short command.
 */
export class FieldReader {
  /** The field's number times 8, plus its wire type. */
  key = 0;
  /** The halves of a number. */
  low = 0;
  high = 0;
  /** Where the value starts, after any length. It ends at `at`. */
  start = 0;
  at = 0;
  /** Why `next` gave false, if not because the message was over. */
  fault: 'cut' | 'malformed' | null = null;
  private bytes: Uint8Array = new Uint8Array();
  private end = 0;

  open(bytes: Uint8Array, start = 0, end = bytes.length): void {
    this.bytes = bytes;
    this.at = start;
    this.end = end;
    this.fault = null;
  }

  next(): boolean {
    this.key = 0;
    if (this.at >= this.end || !this.varint()) return false;
    this.key = this.low >>> 0;
    return this.key < 8 ? this.fail('malformed') : this.value(this.key & 7);
  }

  /** Reads a value with no key before it, as in a packed field. A delimited one that is cut still has its `start` and `at`. */
  value(type: number): boolean {
    this.start = this.at;
    if (type === VARINT) return this.varint();
    if (type === DELIMITED) {
      if (!this.varint()) return false;
      if (this.high !== 0 || this.low < 0) return this.fail('malformed');
      this.start = this.at;
      this.at += this.low;
    } else if (type === FIXED32) {
      this.low = uint32At(this.bytes, this.at) | 0;
      this.at += 4;
    } else if (type === FIXED64) {
      this.low = uint32At(this.bytes, this.at) | 0;
      this.high = uint32At(this.bytes, this.at + 4) | 0;
      this.at += 8;
    } else {
      return this.fail('malformed');
    }
    return this.at <= this.end || this.fail('cut');
  }

  /** The value as an int64: a number where that is exact. */
  signed(): number | bigint {
    const value = this.high * 2 ** 32 + (this.low >>> 0);
    return Number.isSafeInteger(value)
      ? value
      : (BigInt(this.high) << 32n) | BigInt(this.low >>> 0);
  }

  private varint(): boolean {
    const { bytes, end } = this;
    let low = 0;
    let high = 0;
    for (let at = this.at, shift = 0; at < end; shift += 7) {
      const byte = bytes[at++]!;
      if (shift < 32) low |= (byte & 127) << shift;
      if (shift === 28) high = (byte & 127) >> 4;
      else if (shift > 28) high |= (byte & 127) << (shift - 32);
      if (byte < 128) {
        this.low = low;
        this.high = high;
        this.at = at;
        return true;
      }
      if (shift === 63) return this.fail('malformed');
    }
    return this.fail('cut');
  }

  private fail(fault: 'cut' | 'malformed'): false {
    this.fault = fault;
    return false;
  }
}
