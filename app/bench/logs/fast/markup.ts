// Finds tokens, ANSI escapes and `■key♦` fields in UTF-8, so that a scan needs to make no strings.
import { BASE64_VALUES } from '../../../firmware/tokens/base64.ts';
import type { ByteBuffer } from '../../../base/byte-buffer.ts';
import { DOLLAR } from '../text-rows.ts';

const EQUALS = 0x3d;
const ESCAPE = 0x1b;
/** The first byte of `■` and `♦`. */
const SYMBOL = 0xe2;
const TOP_BITS = 0x80808080 | 0;

/** Sets the top bit of the first byte of `word` that is `byte`, and perhaps of later ones. */
function marks(word: number, byte: number): number {
  const differences = word ^ Math.imul(byte, 0x01010101);
  return ((differences - 0x01010101) | 0) & ~differences;
}

/** The first byte that could start a token, an escape or a field, or else `end`. */
export function findMarkup(words: DataView, start: number, end: number): number {
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const word = words.getInt32(at, true);
    const found = (marks(word, DOLLAR) | marks(word, ESCAPE) | marks(word, SYMBOL)) & TOP_BITS;
    if (found !== 0) return at + ((31 - Math.clz32(found & -found)) >> 3);
  }
  for (; at < end; at++) {
    const byte = words.getUint8(at);
    if (byte === DOLLAR || byte === ESCAPE || byte === SYMBOL) return at;
  }
  return end;
}

/** The 24 bits of four digits of Base64, with the first in the lowest byte. Negative for anything else. */
function groupOf(digits: number): number {
  const values = BASE64_VALUES;
  return (
    (values[digits & 0xff]! << 18) |
    (values[(digits >> 8) & 0xff]! << 12) |
    (values[(digits >> 16) & 0xff]! << 6) |
    values[digits >>> 24]!
  );
}

/** Decodes whole groups of Base64 into `out`, and gives how many bytes. -1 if there is anything else. */
export function readBase64(words: DataView, start: number, end: number, out: DataView): number {
  if (end === start || ((end - start) & 3) !== 0) return -1;
  let length = 0;
  let all = 0;
  for (let at = start; at < end - 4; at += 4, length += 3) {
    const group = groupOf(words.getInt32(at, true));
    out.setInt32(length, group << 8);
    all |= group;
  }
  // Arithmetic turns the padding into `A`, because a branch would be mispredicted half the time.
  const digits = words.getInt32(end - 4, true);
  const one = (((digits >>> 24) ^ EQUALS) - 1) >>> 31;
  const two = one & (((((digits >> 16) & 0xff) ^ EQUALS) - 1) >>> 31);
  const group = groupOf((digits + (one << 26) + (two << 18)) | 0);
  out.setInt32(length, group << 8);
  return (all | group) < 0 ? -1 : length + 3 - one - two;
}

/** Where a line ends without the `ESC [0m` by which many loggers reset its colour. */
export function endBeforeReset(bytes: Uint8Array, start: number, end: number): number {
  if (bytes[end - 1] !== 0x6d || end - 4 < start) return end;
  return bytes[end - 4] === ESCAPE && skipEscape(bytes, end - 4, end) === end ? end - 4 : end;
}

/** Where the ANSI escape at `start` ends, or `start` if it is none. */
function skipEscape(bytes: Uint8Array, start: number, end: number): number {
  if (bytes[start + 1] !== 0x5b) return start;
  let at = start + 2;
  while (at < end && bytes[at]! >> 4 === 3) at++;
  while (at < end && bytes[at]! >> 4 === 2) at++;
  return at < end && bytes[at]! >= 0x40 && bytes[at]! < 0x7f ? at + 1 : start;
}

const isLetter = (byte: number): boolean => (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;
const isWordByte = (byte: number): boolean =>
  isLetter(byte) || byte === 0x5f || (byte >= 0x30 && byte <= 0x39);

/** Where the `■key♦` at `start` ends, or `start` if it is none. */
function skipKey(bytes: Uint8Array, start: number, end: number): number {
  if (bytes[start + 1] !== 0x96 || bytes[start + 2] !== 0xa0) return start;
  let at = start + 3;
  if (at < end && isLetter(bytes[at]!)) while (at < end && isWordByte(bytes[at]!)) at++;
  const isClosed = bytes[at] === SYMBOL && bytes[at + 1] === 0x99 && bytes[at + 2] === 0xa6;
  return at > start + 3 && at + 3 <= end && isClosed ? at + 3 : start;
}

/** Does to bytes what `searchText` does to a line. False if an escape or a key is malformed. */
export function appendSearched(
  searched: ByteBuffer,
  bytes: Uint8Array,
  start: number,
  end: number,
): boolean {
  searched.reserve(end - start);
  const out = searched.bytes;
  let { length } = searched;
  let isWhole = true;
  for (let at = start; at < end;) {
    const byte = bytes[at]!;
    if (byte === ESCAPE || (byte === SYMBOL && bytes[at + 1] === 0x96)) {
      const next = byte === ESCAPE ? skipEscape(bytes, at, end) : skipKey(bytes, at, end);
      if (next > at) {
        if (byte === SYMBOL) out[length++] = 0x09;
        at = next;
        continue;
      }
      isWhole = false;
    }
    out[length++] = byte;
    at++;
  }
  searched.length = length;
  return isWhole;
}
