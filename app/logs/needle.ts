import { encodeUtf8 } from '../base/bytes.ts';

const NOT_ASCII = 0x80;

/** Text to look for, whatever its case, in strings or straight in UTF-8. */
export class Needle {
  readonly text: string;
  /** False if it has letters beyond ASCII: a find in bytes must then be confirmed in the string. */
  readonly isExactInBytes: boolean;
  /** It holds U+FFFD, which stands for bytes that no search of bytes would find. */
  readonly isLossy: boolean;
  private readonly fold: Uint8Array;
  private readonly bytes: Uint8Array;
  /** Horspool's table: how far to move on, by the last byte under the needle. */
  private readonly skips: Int32Array;

  constructor(text: string) {
    this.text = text.toLowerCase();
    this.isExactInBytes = [...this.text].every((one) => one < '\x80' || one === one.toUpperCase());
    this.isLossy = text.includes('\ufffd');
    this.fold = Uint8Array.from({ length: 256 }, (_, byte) => {
      if (byte >= NOT_ASCII) return this.isExactInBytes ? byte : NOT_ASCII;
      return byte >= 0x41 && byte <= 0x5a ? byte | 0x20 : byte;
    });
    const bytes = (this.bytes = encodeUtf8(this.text).map((byte) => this.fold[byte]!));
    const last = bytes.length - 1;
    this.skips = Int32Array.from(this.fold, (byte) =>
      last === 0 ? 1 : last - bytes.lastIndexOf(byte, last - 1),
    );
  }

  isIn(text: string): boolean {
    return text.toLowerCase().includes(this.text);
  }

  isInBytes(haystack: Uint8Array, start: number, end: number): boolean {
    const { bytes, fold, skips } = this;
    const last = bytes.length - 1;
    const lastByte = bytes[last]!;
    for (let at = start + last; at < end;) {
      const byte = haystack[at]!;
      if (fold[byte] === lastByte) {
        let back = 1;
        while (back <= last && fold[haystack[at - back]!] === bytes[last - back]) back++;
        if (back > last) return true;
      }
      at += skips[byte]!;
    }
    return false;
  }
}
