import { encodeUtf8, toHex } from '../../base/bytes.ts';
import { SnoutError } from '../../base/error.ts';
import { shortened } from '../../base/text.ts';
import { fromBase64 } from '../tokens/base64.ts';
import { BARE_TOKEN, TokenScanner } from '../tokens/token-scanner.ts';
import {
  hexPairs,
  looksLikeDump,
  MAX_INSPECTED_BYTES,
  readHexDump,
  type HexDump,
} from '../../base/codecs/hex-dump.ts';
import { encodeInteger } from '../../base/codecs/integers.ts';
import type { ByteNotation } from './notations.ts';

export type { ByteNotation };

/** Enough for the most bytes in the most wordy notation. */
export const MAX_WRITTEN_CHARACTERS = MAX_INSPECTED_BYTES * 8;

export interface ParsedBytes {
  bytes: Uint8Array;
  /** How the text was read. */
  notation: ByteNotation;
  /** Other notations in which the text is valid, and means other bytes. */
  alternatives: ByteNotation[];
}

/** A string is the cause of a failure. */
type Parser = (text: string) => Uint8Array | string;

// eslint-disable-next-line no-control-regex
const COLOUR = /\x1b\[[\d;]*m/g;
/** Perhaps in a declaration, or in Python's `bytearray(…)`. */
const STRING_LITERAL = /^(?:[\w\s*:[\]]+=\s*)?(?:bytes\(|bytearray\()?b?(['"])([^]*)\1\)?;?$/;
const LIST_MAKER = /^(?:bytes|bytearray|Buffer\.from|new Uint8Array|Uint8Array\.from|vec!)(?=[([])/;
const NUMBER_LITERAL = /^(-?)(0x[\da-f]{1,2}|0b[01]{1,8}|\d{1,4})u?$/i;
const MAX_QUOTED_CHARACTERS = 24;
const CONTROLS: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };

const quote = (word: string): string => `"${shortened(word, MAX_QUOTED_CHARACTERS)}"`;

/** A list without what source code has around it: a declaration, a constructor and comments. */
function bareList(text: string): string {
  return text
    .replace(/\/\*[^*]{0,200}\*\/|(?<=[ \t,;{])\/\/.*|\/\/ .*/g, ' ')
    .replace(/^[^={]*=\s*(?=[{[]|[\w .]{1,16}[(!])/, '')
    .replace(/\bunsigned int \w+ = \d+;$/, '')
    .trim()
    .replace(LIST_MAKER, '');
}

function listItems(text: string, separators: RegExp): string[] {
  return bareList(text)
    .replace(/[{}[\]()<>"']/g, ' ')
    .split(separators)
    .filter(Boolean);
}

const parseHex: Parser = (text) => {
  const words = listItems(text, /[\s,;:]+|(?<=\w)[-_](?=\w)|(?=\\x)/);
  const bytes: number[] = [];
  for (const word of words) {
    const [, prefix, digits, suffix] = /^(0x|\\x|\$)?([\da-f]+)([hu])?$/i.exec(word) ?? [];
    const isStraySuffix = suffix?.toLowerCase() === 'u' && prefix === undefined;
    if (digits === undefined || isStraySuffix) return `${quote(word)} is not hex`;
    const isNumber = prefix !== undefined || suffix !== undefined || digits.length === 1;
    if (digits.length % 2 === 1 && !isNumber) return `${quote(word)} has an odd count of digits`;
    for (const byte of hexPairs(digits.length % 2 === 1 ? `0${digits}` : digits)) bytes.push(byte);
  }
  return Uint8Array.from(bytes);
};

/** Numbers as source code has them: decimal, unless they say otherwise. */
const parseDecimal: Parser = (text) => {
  // Only in C does a leading zero mean octal, and a character stand for its code.
  const isC = bareList(text).startsWith('{');
  const numbers = isC ? text.replace(/'([ -[\]-~])'/g, (one) => String(one.charCodeAt(1))) : text;
  const bytes: number[] = [];
  for (const word of listItems(numbers, /[\s,;]+/)) {
    const [, sign, digits = 'none'] = NUMBER_LITERAL.exec(word) ?? [];
    const value = Number(isC ? digits.replace(/^0(?=\d)/, '0o') : digits) * (sign ? -1 : 1);
    if (!(value >= -128 && value <= 255)) return `${quote(word)} is not a byte`;
    bytes.push(value);
  }
  return Uint8Array.from(bytes);
};

/** A token without arguments, such as `$#4080c438`, as the bytes of its message. */
const parseToken: Parser = (text) => {
  const written = encodeUtf8(text);
  const scanner = new TokenScanner('$');
  const isToken = text.startsWith('$') && scanner.scan(written, 0, true) === BARE_TOKEN;
  if (!isToken || scanner.end < written.length || scanner.value > 0xffffffff)
    return 'that is $# and 8 hex digits, or $10# and 10 decimal ones';
  return encodeInteger('u32le', scanner.value);
};

const bytesOf = (dump: HexDump | string): Uint8Array | string =>
  typeof dump === 'string' ? dump : dump.bytes;

const parseBase64: Parser = (text) => {
  const digits = (STRING_LITERAL.exec(text)?.[2] ?? text).replace(/^\$(\{[^}]*\})?(64#)?|\s+/g, '');
  return fromBase64(digits) ?? 'it has other characters, or its length is wrong';
};

/** A string as C or Python writes it. */
const parseEscapes: Parser = (text) => {
  const body = STRING_LITERAL.exec(text)?.[2] ?? text;
  const bytes: number[] = [];
  for (const [piece, hex, octal, other] of body.matchAll(
    /\\(?:x([\da-f]{1,2})|([0-3]?[0-7]{1,2})|([^]?))|[^\\]+/gi,
  )) {
    if (hex !== undefined) bytes.push(parseInt(hex, 16));
    else if (octal !== undefined) bytes.push(parseInt(octal, 8));
    else if (other === undefined) for (const byte of encodeUtf8(piece)) bytes.push(byte);
    else if (/^[\\'"?abtnvfr]$/.test(other)) bytes.push(CONTROLS[other] ?? other.charCodeAt(0));
    else return `${quote(piece)} is not an escape`;
  }
  return Uint8Array.from(bytes);
};

const PARSERS: Record<ByteNotation, [description: string, parse: Parser]> = {
  hex: ['hex', parseHex],
  base64: ['Base64', parseBase64],
  dump: ['a hex dump', (text) => bytesOf(readHexDump(text))],
  words: ['a dump of words', (text) => bytesOf(readHexDump(text, 'words'))],
  escapes: ['a string with escapes', parseEscapes],
  decimal: ['a list of decimal bytes', parseDecimal],
  token: ['a bare token', parseToken],
};

/** Whether it is a list from source code, where a number without 0x is decimal. */
function hasDecimals(text: string): boolean {
  const list = bareList(text);
  const words = listItems(text, /[\s,;]+/);
  if (words.some((word) => /^0b[01]{8}$/.test(word))) return true;
  const isPrefixed = words.map((word) => /^0x/i.test(word));
  if (isPrefixed.includes(true)) return isPrefixed.includes(false) && list.includes(',');
  return /^[[{(]/.test(list) && !words.some((word) => /^0\d/.test(word));
}

/** The notations that are worth a try, the likeliest first. */
function plausibleNotations(text: string): ByteNotation[] {
  const dump = readHexDump(text);
  if (typeof dump !== 'string' && (dump.isSure || looksLikeDump(text)))
    return dump.orders.map((order) => (order === 'words' ? order : 'dump'));
  if (looksLikeDump(text)) return ['dump'];
  if (/^\$[\da-f]{2}([\s,]+\$[\da-f]{2})*$/i.test(text)) return ['hex'];
  if (/^\$(\{[^}]*\})?(8|10|16)?#/.test(text)) return ['token'];
  if (text.startsWith('$')) return ['base64'];
  if (/^(\\x[\da-f]{2}[\s,]*)+$/i.test(text)) return ['hex'];
  if (text.includes('\\') || /(^|[(=] ?)b['"]|^[^"']*= ?"/.test(text)) return ['escapes'];
  if (hasDecimals(text) && typeof parseDecimal(text) !== 'string') return ['decimal', 'hex'];
  if (/^0x/i.test(text)) return ['hex'];
  if (/^[[{(][-\d\s,]*[\]})]$/.test(text) && !/\b0\d/.test(text)) return ['decimal', 'hex'];
  // Hex that has lost a digit must not pass for Base64.
  if (/^[\da-f]+$/i.test(text)) return text.length % 4 === 0 ? ['hex', 'base64'] : ['hex'];
  if (/^00\w{2,14}\s/.test(text)) return ['hex', 'dump'];
  if (/[ \t,:;]/.test(text)) return /\b0\d/.test(text) ? ['hex'] : ['hex', 'decimal'];
  return /^[\da-f\s]+$/i.test(text) ? ['hex'] : ['hex', 'base64'];
}

export function requireInspectable(bytes: Uint8Array): void {
  if (bytes.length <= MAX_INSPECTED_BYTES) return;
  throw new SnoutError('INVALID_ARGUMENT', 'These are more bytes than the limit of 256 KiB.');
}

/** Reads bytes as people write and paste them, in the notation that is given or else the likeliest. */
export function parseBytes(written: string, notation?: ByteNotation): ParsedBytes {
  if (written.length > MAX_WRITTEN_CHARACTERS) {
    throw new SnoutError('INVALID_ARGUMENT', 'This text is longer than the limit of 2 MiB.');
  }
  // Web pages put in no-break spaces, and terminals colours.
  const text = written.replace(COLOUR, '').replaceAll('\xa0', ' ').trim();
  const results = (notation ? [notation] : plausibleNotations(text)).map((name) => ({
    name,
    result: PARSERS[name][1](text),
  }));
  const [best, ...others] = results.flatMap(({ name, result }) =>
    typeof result === 'string' ? [] : [{ name, bytes: result }],
  );
  if (!best) {
    const { name, result } = results[0]!;
    const also = results.some((other, index) => index > 0 && other.name === 'base64')
      ? ' or Base64'
      : '';
    const [verdict, cause] = [`is not ${PARSERS[name][0]}`, String(result)];
    const message = cause.endsWith(verdict) ? cause + also : `This ${verdict}${also}: ${cause}`;
    throw new SnoutError('INVALID_ARGUMENT', `${message}.`);
  }
  requireInspectable(best.bytes);
  const alternatives = others.filter(({ bytes }) => toHex(bytes) !== toHex(best.bytes));
  return {
    bytes: best.bytes,
    notation: best.name,
    alternatives: alternatives.map(({ name }) => name),
  };
}
