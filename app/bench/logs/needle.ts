import { encodeUtf8 } from '../../base/bytes.ts';

const NOT_ASCII = 0x80;

const hashPair = (first: number, second: number): number => (first << 5) ^ second;

/** Text to look for, whatever its case, in strings or straight in UTF-8. */
export class Needle {
  readonly text: string;
  /** In bytes. */
  readonly size: number;
  /** False if it has letters beyond ASCII. A match in bytes must then be confirmed in the string. */
  readonly isExactInBytes: boolean;
  /** It holds U+FFFD, which stands for bytes that no search of bytes would find. */
  readonly isLossy: boolean;
  private readonly fold: Uint8Array;
  private readonly bytes: Uint8Array;
  /** By the hash of two bytes: 1 if they may stand side by side somewhere in the needle. */
  private readonly pairs = new Uint8Array(1 << 13);

  constructor(text: string) {
    this.text = text.toLowerCase();
    this.isExactInBytes = [...this.text].every((one) => one < '\x80' || one === one.toUpperCase());
    this.isLossy = text.includes('\ufffd');
    this.fold = new Uint8Array(256).map((_, byte) => {
      if (byte >= NOT_ASCII) return this.isExactInBytes ? byte : NOT_ASCII;
      return byte >= 0x41 && byte <= 0x5a ? byte | 0x20 : byte;
    });
    this.bytes = encodeUtf8(this.text).map((byte) => this.fold[byte]!);
    this.size = this.bytes.length;
    for (let at = 1; at < this.size; at++)
      this.pairs[hashPair(this.bytes[at - 1]!, this.bytes[at]!)] = 1;
  }

  isIn(text: string): boolean {
    return text.toLowerCase().includes(this.text);
  }

  isInBytes(haystack: Uint8Array, start: number, end: number): boolean {
    return this.indexInBytes(haystack, start, end) >= 0;
  }

  /**
   * Where the first match starts, or -1. It samples pairs of bytes so closely that every match
   * contains a sampled pair. This beats Horspool's search, because no step depends on the one
   * before.
   */
  indexInBytes(haystack: Uint8Array, start: number, end: number): number {
    const { fold, pairs } = this;
    const stride = this.size - 1;
    if (stride === 0) return this.firstStart(haystack, start, end);
    for (let at = start + stride; at < end; at += stride) {
      if (pairs[hashPair(fold[haystack[at - 1]!]!, fold[haystack[at]!]!)] === 0) continue;
      const found = this.firstStart(haystack, at - stride, Math.min(at, end - stride));
      if (found >= 0) return found;
    }
    return -1;
  }

  private firstStart(haystack: Uint8Array, from: number, before: number): number {
    const { bytes, fold, size } = this;
    for (let at = from; at < before; at++) {
      let matched = 0;
      while (matched < size && fold[haystack[at + matched]!] === bytes[matched]) matched++;
      if (matched === size) return at;
    }
    return -1;
  }
}
