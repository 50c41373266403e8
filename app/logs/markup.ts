// Tokens, ANSI escapes and `■key♦` in UTF-8, for scans that make no strings.
import { BASE64_VALUES } from '../tokens/base64.ts';
import type { ByteBuffer } from '../tokens/byte-buffer.ts';

export const DOLLAR = 0x24;
const EQUALS = 0x3d;
const ESCAPE = 0x1b;
/** The first byte of `■` and `♦`. */
const SYMBOL = 0xe2;

export function indexOf(bytes: Uint8Array, byte: number, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] !== byte) at++;
  return at;
}

/** The first byte that could start a token, an escape or a field, or else `end`. */
export function findMarkup(bytes: Uint8Array, start: number, end: number): number {
  for (let at = start; at < end; at++) {
    const byte = bytes[at]!;
    if (byte === DOLLAR || byte === ESCAPE || byte === SYMBOL) return at;
  }
  return end;
}

/** Decodes whole groups of Base64 into `out`, and gives how many bytes. -1 if there is anything else. */
export function readBase64(bytes: Uint8Array, start: number, end: number, out: Uint8Array): number {
  if (end === start || (end - start) % 4 !== 0) return -1;
  const values = BASE64_VALUES;
  const padding = bytes[end - 1] !== EQUALS ? 0 : bytes[end - 2] !== EQUALS ? 1 : 2;
  let length = 0;
  for (let at = start; at < end; at += 4, length += 3) {
    const blanks = at + 4 === end ? padding : 0;
    const group =
      (values[bytes[at]!]! << 18) |
      (values[bytes[at + 1]!]! << 12) |
      (blanks > 1 ? 0 : values[bytes[at + 2]!]! << 6) |
      (blanks > 0 ? 0 : values[bytes[at + 3]!]!);
    if (group < 0) return -1;
    out[length] = group >> 16;
    out[length + 1] = group >> 8;
    out[length + 2] = group;
  }
  return length - padding;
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
