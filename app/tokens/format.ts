import type { ByteBuffer } from './byte-buffer.ts';

export const LEFT = 1;
export const PLUS = 2;
export const SPACE = 4;
export const ALTERNATE = 8;
export const ZERO = 16;
const FLAG_CHARACTERS = '-+ #0';

/** A precision that is not given. */
export const ABSENT = -1;
/** A width or precision that is read from the message. */
export const STAR = -2;
/** Stands for every larger width or precision, so that each is a small integer. */
export const HUGE_COUNT = 2 ** 30 - 1;

export const PERCENT = 0;
export const SIGNED = 1;
export const UNSIGNED = 2;
export const POINTER = 3;
export const FLOAT = 4;
export const STRING = 5;
export const CHARACTER = 6;
export const WIDE_CHARACTER = 7;
/** `%n`, and `%p` with what it does not take. */
export const UNSUPPORTED = 8;

/** The size of `long`: 32 bits, unless the value shows that the device's is wider. */
export const LONG_BITS = 0;
const BITS_BY_LENGTH: Record<string, number> = {
  hh: 8,
  h: 16,
  ll: 64,
  j: 64,
  l: LONG_BITS,
  z: LONG_BITS,
  t: LONG_BITS,
};

const SPECIFIER =
  /%([-+ #0]*)([0-9]+|\*)?(?:\.(\*|[0-9]*))?(hh|h|ll|l|j|z|t|L)?([csdioxXufFeEaAgGnp%])/g;

export interface Specifier {
  /** Where it stands among the bytes of all compiled formats. */
  start: number;
  end: number;
  type: number;
  conversion: string;
  flags: number;
  width: number;
  precision: number;
  bits: number;
}

/** A format string, ready to print. Its bytes are `start` to `end` of a shared buffer. */
export interface Format {
  start: number;
  end: number;
  specifiers: Specifier[];
}

function parseCount(digits: string): number {
  return digits === '*' ? STAR : Math.min(Number(digits), HUGE_COUNT) | 0;
}

function typeOf(conversion: string, length: string, isPlain: boolean): number {
  if (conversion === 'd' || conversion === 'i') return SIGNED;
  if ('uoxX'.includes(conversion)) return UNSIGNED;
  if (conversion === 's') return STRING;
  if (conversion === 'c') return length === 'l' ? WIDE_CHARACTER : CHARACTER;
  if (conversion === 'p') return isPlain ? POINTER : UNSUPPORTED;
  if (conversion === 'n') return UNSUPPORTED;
  return conversion === '%' ? PERCENT : FLOAT;
}

function parseSpecifier(match: RegExpExecArray, start: number): Specifier {
  const length = match[4] ?? '';
  const conversion = match[5]!;
  let flags = 0;
  for (const flag of match[1]!) flags |= 1 << FLAG_CHARACTERS.indexOf(flag);
  const precision = match[3] === undefined ? ABSENT : parseCount(match[3]);
  const isPlain = !(flags & (ALTERNATE | ZERO)) && precision === ABSENT && length === '';
  return {
    start,
    end: start + match[0].length,
    type: typeOf(conversion, length, isPlain),
    conversion,
    flags,
    width: match[2] === undefined ? 0 : parseCount(match[2]),
    precision,
    bits: conversion === 'p' ? LONG_BITS : (BITS_BY_LENGTH[length] ?? 32),
  };
}

/** Adds the bytes of `text` to `texts`, and finds its specifiers there. */
export function compileFormat(text: string, texts: ByteBuffer): Format {
  const start = texts.length;
  texts.appendUtf8(text);
  const specifiers: Specifier[] = [];
  // The nth percent sign of the text is the nth of its bytes.
  let index = -1;
  let offset = start - 1;
  for (let match = SPECIFIER.exec(text); match; match = SPECIFIER.exec(text)) {
    while (index < match.index) {
      index = text.indexOf('%', index + 1);
      do offset++;
      while (texts.bytes[offset] !== 0x25);
    }
    specifiers.push(parseSpecifier(match, offset));
  }
  return { start, end: texts.length, specifiers };
}
