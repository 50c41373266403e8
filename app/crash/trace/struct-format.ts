// Format strings of Python's struct module, in which firmware describes an event's data.
import { decodeUtf8, isUtf8, toHex } from '../../base/bytes.ts';
import { floatOf } from '../../base/codecs/value-codecs.ts';
import { exactly, type PlainValue } from '../model/records.ts';

const SIZES: Partial<Record<string, number>> = Object.fromEntries(
  Object.entries({ xcbBsp: 1, '?': 1, hHe: 2, iIlLfnNP: 4, qQd: 8 }).flatMap(([codes, size]) =>
    [...codes].map((code) => [code, size]),
  ),
);
/** As wide as a pointer, under the native order `@`. */
const WORD_CODES = 'lLnNP';

export function unsignedOf(bytes: Uint8Array, littleEndian = true): bigint {
  const digits = littleEndian ? [...bytes].reverse() : [...bytes];
  return digits.reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
}

/** A C string in a buffer that may be longer than it. */
export function textOf(bytes: Uint8Array): string {
  const text = bytes.includes(0) ? bytes.subarray(0, bytes.indexOf(0)) : bytes;
  const isPadded = bytes.subarray(text.length).every((byte) => byte === 0);
  return isPadded && isUtf8(text) ? decodeUtf8(text) : `0x${toHex(bytes)}`;
}

function halfFloat(bits: number): number | string {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return String(fraction ? NaN : sign * Infinity);
  return sign * (exponent ? 1024 + fraction : fraction) * 2 ** (Math.max(1, exponent) - 25);
}

function readItem(code: string, bytes: Uint8Array, littleEndian: boolean): PlainValue {
  if (code === 's' || code === 'c') return textOf(bytes);
  if (code === 'p') return textOf(bytes.subarray(1, 1 + (bytes[0] ?? 0)));
  if (code === 'f' || code === 'd') return floatOf(bytes, littleEndian);
  const bits = unsignedOf(bytes, littleEndian);
  if (code === '?') return bits !== 0n;
  if (code === 'e') return halfFloat(Number(bits));
  return exactly('bhilqn'.includes(code) ? BigInt.asIntN(8 * bytes.length, bits) : bits);
}

function unpackWith(
  order: string,
  codes: string,
  bytes: Uint8Array,
  wordSize: number,
): PlainValue[] | null {
  const values: PlainValue[] = [];
  let at = 0;
  for (const [, digits, code = ''] of codes.matchAll(/(\d*)(\S)/g)) {
    const size = WORD_CODES.includes(code) ? wordSize : SIZES[code];
    if (size === undefined) return null;
    if (order === '@') at = Math.ceil(at / size) * size;
    const count = Number(digits || 1);
    const end = at + count * size;
    if (end > bytes.length) return null;
    if (code === 's' || code === 'p') values.push(readItem(code, bytes.subarray(at, end), true));
    else if (code !== 'x')
      for (; at < end; at += size)
        values.push(readItem(code, bytes.subarray(at, at + size), !'>!'.includes(order)));
    at = end;
  }
  return at === bytes.length ? values : null;
}

/** Null unless the format is valid and describes exactly these bytes. By default they are packed and little-endian. */
export function unpackStruct(format: string, bytes: Uint8Array): PlainValue[] | null {
  const [, order = '<', codes = ''] = /^([@=<>!])?([^]*)$/.exec(format)!;
  return (
    unpackWith(order, codes, bytes, 4) ??
    (order === '@' ? unpackWith(order, codes, bytes, 8) : null)
  );
}
