import type { ArgumentReader } from './argument-reader.ts';
import type { ByteBuffer } from '../../base/byte-buffer.ts';
import { floatText, roundHalfEven } from './float-text.ts';
import {
  ALTERNATE,
  LEFT,
  LONG_BITS,
  PLUS,
  POINTER,
  SIGNED,
  SPACE,
  ZERO,
  type Specifier,
} from './format.ts';

// Each function writes the value that the reader holds, as one printf conversion.

const DIGIT_ZERO = 0x30;
const BLANK = 0x20;
const CUT_SHORT = '[...]';
const DIGITS = Uint8Array.from('0123456789abcdef0123456789ABCDEF', (digit) => digit.charCodeAt(0));
/** A float has 24 bits and 5^12 has 28, so its product with each of these is exact in a double. */
const EXACT_SCALES = Array.from({ length: 13 }, (_, power) => Number(`1e${power}`));

function bitsOf({ bits }: Specifier, value: ArgumentReader): number {
  if (bits !== LONG_BITS) return bits;
  return value.fitsInt32 ? 32 : 64;
}

/** The integer as its conversion wraps it: a BigInt only beyond 2^53. */
export function wrappedInteger(specifier: Specifier, value: ArgumentReader): number | bigint {
  const { low } = value;
  const bits = bitsOf(specifier, value);
  const isUnsigned = specifier.type !== SIGNED && specifier.conversion !== 'c';
  if (bits < 32) return isUnsigned ? low & ((1 << bits) - 1) : (low << (32 - bits)) >> (32 - bits);
  if (isUnsigned ? bits === 32 : value.fitsInt32) return isUnsigned ? low >>> 0 : low;
  const high = isUnsigned ? value.high >>> 0 : value.high;
  const whole = high * 2 ** 32 + (low >>> 0);
  return Number.isSafeInteger(whole) ? whole : (BigInt(high) << 32n) + BigInt(low >>> 0);
}

function writeSign(out: ByteBuffer, isNegative: boolean, flags: number): void {
  if (isNegative) out.push(0x2d);
  else if (flags & (PLUS | SPACE)) out.push(flags & PLUS ? 0x2b : BLANK);
}

/** Widens the field that began at `start`. Zeros go to `digitsStart`, after any sign or prefix. */
export function pad(
  out: ByteBuffer,
  start: number,
  digitsStart: number,
  flags: number,
  width: number,
): void {
  const lacking = width - (out.length - start);
  if (lacking <= 0) return;
  if (flags & LEFT) out.repeat(BLANK, lacking);
  else if (flags & ZERO) out.insert(digitsStart, DIGIT_ZERO, lacking);
  else out.insert(start, BLANK, lacking);
}

function writeDecimal(out: ByteBuffer, value: number): void {
  if (value > 0x7fffffff) {
    const lowDigits = value % 1e9;
    writeDecimal(out, (value - lowDigits) / 1e9);
    const start = out.length;
    writeDecimal(out, lowDigits);
    return pad(out, start, start, ZERO, 9);
  }
  let rest = value | 0;
  let count = 1;
  for (let limit = 10; rest >= limit && count < 10; limit = (limit * 10) | 0) count++;
  out.reserve(count);
  const { bytes, length: start } = out;
  out.length += count;
  for (let at = start + count - 1; at >= start; at--) {
    const tens = (rest / 10) | 0;
    bytes[at] = DIGIT_ZERO + rest - tens * 10;
    rest = tens;
  }
}

function writeHexWord(out: ByteBuffer, word: number, leastDigits: number, isUpper: boolean): void {
  const count = Math.max(leastDigits, (35 - Math.clz32(word | 1)) >> 2);
  out.reserve(count);
  const { bytes, length: start } = out;
  out.length += count;
  const alphabet = isUpper ? 16 : 0;
  for (let at = start + count - 1, rest = word; at >= start; at--, rest = (rest >>> 4) | 0) {
    bytes[at] = DIGITS[alphabet + (rest & 15)]!;
  }
}

function writeDigits(out: ByteBuffer, magnitude: number | bigint, conversion: string): void {
  const isUpper = conversion === 'X' || conversion === 'p';
  const radix = isUpper || conversion === 'x' ? 16 : conversion === 'o' ? 8 : 10;
  if (typeof magnitude === 'number' && radix === 10) return writeDecimal(out, magnitude);
  const digits = magnitude.toString(radix);
  out.appendAscii(isUpper ? digits.toUpperCase() : digits);
}

/** The everyday `%d`, `%u` and `%08x`, in 32-bit arithmetic. Says whether it is one of them. */
function writeCommonInteger(
  out: ByteBuffer,
  specifier: Specifier,
  reader: ArgumentReader,
): boolean {
  const { conversion, flags, width } = specifier;
  if (specifier.precision >= 0 || specifier.bits !== 32 || !reader.fitsInt32) return false;
  const { low } = reader;
  if (conversion === 'x' || conversion === 'X') {
    if (flags !== (width > 0 ? ZERO : 0)) return false;
    writeHexWord(out, low, width, conversion === 'X');
    return true;
  }
  if (flags !== 0 || width > 0 || low < 0 || (conversion !== 'd' && conversion !== 'u'))
    return false;
  writeDecimal(out, low);
  return true;
}

export function writeInteger(out: ByteBuffer, specifier: Specifier, reader: ArgumentReader): void {
  if (writeCommonInteger(out, specifier, reader)) return;
  const { type, conversion, flags, width } = specifier;
  const precision = type === POINTER ? 8 : specifier.precision;
  const value = wrappedInteger(specifier, reader);
  const start = out.length;
  if (type === SIGNED || type === POINTER) writeSign(out, value < 0, flags);
  if (type === POINTER) {
    out.appendAscii('0x');
  } else if (flags & ALTERNATE && value !== 0 && (conversion === 'x' || conversion === 'X')) {
    out.appendAscii(`0${conversion}`);
  }
  const digitsStart = out.length;
  if (value !== 0 || precision !== 0) writeDigits(out, value < 0 ? -value : value, conversion);
  if (precision > 0) pad(out, digitsStart, digitsStart, ZERO, precision);
  if (flags & ALTERNATE && conversion === 'o') {
    const startsWithZero = out.length > digitsStart && out.bytes[digitsStart] === DIGIT_ZERO;
    if (!startsWithZero) out.insert(digitsStart, DIGIT_ZERO, 1);
  }
  if (width > 0) pad(out, start, digitsStart, precision < 0 ? flags : flags & ~ZERO, width);
}

/** `%f` without strings or BigInts, which serves nearly every real value. */
function writeShortFixed(out: ByteBuffer, magnitude: number, precision: number): boolean {
  if (precision >= EXACT_SCALES.length) return false;
  const scaled = magnitude * EXACT_SCALES[precision]!;
  if (!(scaled < Number.MAX_SAFE_INTEGER)) return false;
  const start = out.length;
  writeDecimal(out, roundHalfEven(scaled));
  pad(out, start, start, ZERO, precision + 1);
  if (precision > 0) out.insert(out.length - precision, 0x2e, 1);
  return true;
}

/** Likewise `%g`, where that comes out as `%f` does. */
function writeShortGeneral(out: ByteBuffer, magnitude: number, significant: number): boolean {
  if (significant > 9 || !(magnitude < EXACT_SCALES[significant]! - 0.5)) return false;
  let precision = 0;
  while (magnitude * EXACT_SCALES[precision]! < EXACT_SCALES[significant - 1]!) {
    if (++precision > significant + 3) return false;
  }
  writeShortFixed(out, magnitude, precision);
  if (precision === 0) return true;
  while (out.bytes[out.length - 1] === DIGIT_ZERO) out.length--;
  if (out.bytes[out.length - 1] === 0x2e) out.length--;
  return true;
}

export function writeFloat(out: ByteBuffer, specifier: Specifier, reader: ArgumentReader): void {
  const { conversion, width, precision } = specifier;
  let { flags } = specifier;
  const magnitude = Math.abs(reader.float);
  const alternate = (flags & ALTERNATE) !== 0;
  const start = out.length;
  writeSign(out, reader.low < 0, flags);
  let digitsStart = out.length;
  const digits = precision < 0 ? 6 : precision;
  const isWritten =
    !alternate &&
    (conversion === 'f'
      ? writeShortFixed(out, magnitude, digits)
      : conversion === 'g' && writeShortGeneral(out, magnitude, digits || 1));
  if (!isWritten) {
    const lower = conversion.toLowerCase();
    let text = Number.isNaN(magnitude) ? 'nan' : 'inf';
    if (Number.isFinite(magnitude)) {
      const prefix = lower === 'a' ? '0x' : '';
      text = prefix + floatText(magnitude, lower, precision, alternate);
      digitsStart += prefix.length;
    } else flags &= ~ZERO;
    out.appendAscii(lower === conversion ? text : text.toUpperCase());
  }
  pad(out, start, digitsStart, flags, width);
}

export function writeString(out: ByteBuffer, reader: ArgumentReader, precision: number): void {
  const start = out.length;
  out.append(reader.bytes, reader.stringStart, reader.stringEnd);
  if (reader.isCutShort) out.appendAscii(CUT_SHORT);
  if (precision >= 0 && out.length - start > precision) out.length = start + precision;
}
