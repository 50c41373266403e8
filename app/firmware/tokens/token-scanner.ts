import { decodeUtf8, encodeUtf8 } from '../../base/bytes.ts';
import { SnoutError } from '../../base/error.ts';
import { BASE64_VALUES } from './base64.ts';
import { cleanDomain } from './database.ts';

/** Anything longer is ordinary text, so that a stream never holds back more than this. */
export const MAX_TOKEN_TEXT_BYTES = 65_536;
export const TOKEN_BYTES = 4;

export const NOT_A_TOKEN = 0;
/** The bytes end before it is known what they are. */
export const UNFINISHED = 1;
export const BARE_TOKEN = 2;
export const MESSAGE = 3;

const HASH = 0x23;
const EQUALS = 0x3d;
const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;

const isDigit = (byte: number): boolean => byte >= 0x30 && byte <= 0x39;
const isLetter = (byte: number): boolean => (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;
const isSpace = (byte: number): boolean => byte === 0x20 || (byte >= 0x09 && byte <= 0x0d);

/** The token of a message. One of under four bytes is a short token, and gains zeros. */
export function tokenOf(message: Uint8Array, length = message.length): number {
  let token = 0;
  for (let at = Math.min(length, TOKEN_BYTES) - 1; at >= 0; at--) {
    token = (token << 8) | message[at]!;
  }
  return token >>> 0;
}

/** Recognises a token in text. `scan` gives its kind, and leaves its parts in the fields. */
export class TokenScanner {
  readonly prefix: Uint8Array;
  /** Where the token ends, or where to look for the next if there is none. */
  end = 0;
  domain = '';
  /** Of a bare token. Ten decimal digits can exceed 32 bits. */
  value = 0;
  readonly message = new Uint8Array((MAX_TOKEN_TEXT_BYTES / 4) * 3);
  messageLength = 0;

  constructor(prefix: string) {
    if (prefix === '') throw new SnoutError('INVALID_ARGUMENT', 'The token prefix is empty.');
    this.prefix = encodeUtf8(prefix);
  }

  /**
   * @param start Where the first byte of the prefix stands.
   * @param isLast No more bytes will follow `bytes`.
   */
  scan(bytes: Uint8Array, start: number, isLast: boolean): number {
    const limit = start + MAX_TOKEN_TEXT_BYTES;
    const isCapped = limit < bytes.length;
    const end = isCapped ? limit : bytes.length;
    const kind = this.scanForms(bytes, start, end, isLast && !isCapped);
    if (kind === NOT_A_TOKEN) this.end = start + 1;
    if (kind !== UNFINISHED || !isCapped) return kind;
    this.end = limit;
    return NOT_A_TOKEN;
  }

  private scanForms(bytes: Uint8Array, start: number, end: number, isLast: boolean): number {
    const { prefix } = this;
    const ranOut = isLast ? NOT_A_TOKEN : UNFINISHED;
    let at = start + 1;
    for (let i = 1; i < prefix.length; i++) {
      if (at >= end) return ranOut;
      if (bytes[at++] !== prefix[i]) return NOT_A_TOKEN;
    }
    this.domain = '';
    if (at < end && bytes[at] === OPEN_BRACE) {
      const close = this.skipDomain(bytes, at + 1, end);
      if (close >= end) return ranOut;
      if (bytes[close] !== CLOSE_BRACE) return NOT_A_TOKEN;
      this.domain = cleanDomain(decodeUtf8(bytes.subarray(at + 1, close)));
      at = close + 1;
    }
    if (at < end && bytes[at] === HASH) return this.scanNumber(bytes, at + 1, end, 16, ranOut);
    if (at + 2 < end && bytes[at + 2] === HASH) {
      const base = String.fromCharCode(bytes[at]!, bytes[at + 1]!);
      if (base === '64') return this.scanBase64(bytes, at + 3, end, isLast);
      if (base !== '16' && base !== '10') return NOT_A_TOKEN;
      return this.scanNumber(bytes, at + 3, end, Number(base), ranOut);
    }
    return this.scanBase64(bytes, at, end, isLast);
  }

  private skipDomain(bytes: Uint8Array, start: number, end: number): number {
    let hasBegun = false;
    let at = start;
    for (; at < end; at++) {
      const byte = bytes[at]!;
      if (isLetter(byte) || byte === 0x5f || byte === 0x3a) hasBegun = true;
      else if (!isSpace(byte) && !(hasBegun && isDigit(byte))) break;
    }
    return at;
  }

  private scanNumber(
    bytes: Uint8Array,
    start: number,
    end: number,
    radix: number,
    ranOut: number,
  ): number {
    this.end = start + (radix === 16 ? 8 : 10);
    let value = 0;
    for (let at = start; at < this.end; at++) {
      if (at >= end) return ranOut;
      const byte = bytes[at]!;
      const digit = isDigit(byte) ? byte - 0x30 : isLetter(byte) ? (byte | 0x20) - 0x57 : radix;
      if (digit >= radix) return NOT_A_TOKEN;
      value = value * radix + digit;
    }
    this.value = value;
    return BARE_TOKEN;
  }

  private scanBase64(bytes: Uint8Array, start: number, end: number, isLast: boolean): number {
    const { message } = this;
    const values = BASE64_VALUES;
    let length = 0;
    let at = start;
    for (; at + 4 <= end; at += 4) {
      const group =
        (values[bytes[at]!]! << 18) |
        (values[bytes[at + 1]!]! << 12) |
        (values[bytes[at + 2]!]! << 6) |
        values[bytes[at + 3]!]!;
      if (group < 0) break;
      message[length++] = group >> 16;
      message[length++] = group >> 8;
      message[length++] = group;
    }
    // Up to three digits remain, which count only if padding makes them a group.
    let next = at;
    let group = 0;
    for (; next < end && values[bytes[next]!]! >= 0; next++) {
      group |= values[bytes[next]!]! << (18 - 6 * (next - at));
    }
    const digits = next - at;
    if (digits >= 2) while (next < end && next < at + 4 && bytes[next] === EQUALS) next++;
    if (next === at + 4) {
      message[length++] = group >> 16;
      if (digits === 3) message[length++] = group >> 8;
      at = next;
    } else if (next === end && !isLast) return UNFINISHED;
    this.end = at;
    this.messageLength = length;
    return length > 0 ? MESSAGE : NOT_A_TOKEN;
  }
}
