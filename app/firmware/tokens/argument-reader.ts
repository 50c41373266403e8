export const OK = 0;
export const MISSING = 1;
/** It is greater than `MISSING`, because a specifier with both problems is reported as an error. */
export const ERROR = 2;
export const SKIPPED = 3;

const MAX_VARINT_BYTES = 10;
const floatBits = new Int32Array(1);
const floatValue = new Float32Array(floatBits.buffer);

/** Reads a message's arguments. Each read gives a status and leaves the value in a field. */
export class ArgumentReader {
  bytes: Uint8Array = new Uint8Array();
  offset = 0;
  end = 0;
  /** An integer's two halves, each signed: a BigInt for every argument would be slow. */
  low = 0;
  high = 0;
  stringStart = 0;
  stringEnd = 0;
  isCutShort = false;

  get fitsInt32(): boolean {
    return this.high === this.low >> 31;
  }

  /** The value of the last float, whose bits are in `low`. */
  get float(): number {
    floatBits[0] = this.low;
    return floatValue[0]!;
  }

  readInteger(): number {
    const { bytes, end } = this;
    let at = this.offset;
    if (at >= end) return MISSING;
    let low = 0;
    let high = 0;
    for (let shift = 0; at < end && shift < 7 * MAX_VARINT_BYTES; shift += 7) {
      const byte = bytes[at++]!;
      const group = byte & 0x7f;
      if (shift < 32) low |= group << shift;
      if (shift >= 28) high |= shift === 28 ? group >> 4 : group << (shift - 32);
      if (byte < 0x80) {
        const sign = (low << 31) >> 31;
        this.low = ((low >>> 1) | (high << 31)) ^ sign;
        this.high = (high >>> 1) ^ sign;
        this.offset = at;
        return OK;
      }
    }
    this.offset = at;
    return ERROR;
  }

  readFloat(): number {
    const { bytes, offset: at } = this;
    if (at + 4 > this.end) return MISSING;
    this.low = bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24);
    this.offset = at + 4;
    return OK;
  }

  /** A string that is longer than the data fails, and its value is what there is of it. */
  readString(): number {
    if (this.offset >= this.end) return MISSING;
    const header = this.bytes[this.offset]!;
    this.isCutShort = header >= 0x80;
    this.stringStart = this.offset + 1;
    const end = this.stringStart + (header & 0x7f);
    this.offset = this.stringEnd = Math.min(end, this.end);
    return end > this.end ? ERROR : OK;
  }
}
