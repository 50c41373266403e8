import { encodeUtf8, toHex } from '../base/bytes.ts';
import { SnoutError } from '../base/error.ts';
import { shortened } from '../base/text.ts';
import { fromBase64 } from '../tokens/base64.ts';
import { hexPairs, looksLikeDump, MAX_INSPECTED_BYTES, readHexDump } from './hex-dump.ts';

export const BYTE_NOTATIONS = ['hex', 'base64', 'dump', 'escapes', 'decimal'] as const;
export type ByteNotation = (typeof BYTE_NOTATIONS)[number];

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
const STRING_LITERAL = /^b?(['"])([^]*)\1$/;
const MAX_QUOTED_CHARACTERS = 24;
const CONTROLS: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };

const quote = (word: string): string => `"${shortened(word, MAX_QUOTED_CHARACTERS)}"`;

/** The items of a list, which can be a C array with its declaration and comments. */
function listItems(text: string, separators: RegExp): string[] {
  const bare = text.replace(/\/\*[^*]{0,200}\*\/|(?<=[ \t,;{])\/\/.*|\/\/ .*/g, ' ');
  const list = bare.replace(/^[^={]*=\s*(?=[{[])/, '').replace(/\bunsigned int \w+ = \d+;$/, '');
  return list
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

const parseDecimal: Parser = (text) => {
  const words = listItems(text, /[\s,;]+/);
  const bad = words.find(
    (word) => !/^-?\d{1,3}$/.test(word) || Number(word) > 255 || Number(word) < -128,
  );
  return bad === undefined ? Uint8Array.from(words, Number) : `${quote(bad)} is not a byte`;
};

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
  dump: [
    'a hex dump',
    (text) => {
      const dump = readHexDump(text);
      return typeof dump === 'string' ? dump : dump.bytes;
    },
  ],
  escapes: ['a string with escapes', parseEscapes],
  decimal: ['a list of decimal bytes', parseDecimal],
};

/** The notations that are worth a try, the likeliest first. */
function plausibleNotations(text: string): ByteNotation[] {
  const dump = readHexDump(text);
  if (looksLikeDump(text) || (typeof dump !== 'string' && dump.isSure)) return ['dump'];
  if (/^\$[\da-f]{2}([\s,]+\$[\da-f]{2})*$/i.test(text)) return ['hex'];
  if (text.startsWith('$')) return ['base64'];
  if (/^(\\x[\da-f]{2}[\s,]*)+$/i.test(text)) return ['hex'];
  if (text.includes('\\') || /^b['"]/.test(text)) return ['escapes'];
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
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `This is not ${PARSERS[name][0]}${also}: ${String(result)}.`,
    );
  }
  requireInspectable(best.bytes);
  const alternatives = others.filter(({ bytes }) => toHex(bytes) !== toHex(best.bytes));
  return {
    bytes: best.bytes,
    notation: best.name,
    alternatives: alternatives.map(({ name }) => name),
  };
}
