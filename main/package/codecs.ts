import * as codecs from '../../app/base/codecs/integers.ts';
import * as hash from '../../app/firmware/tokens/hash.ts';
import { demand, requireBytes } from './arguments.ts';

function requireInteger(value: bigint | number, name: string): bigint | number {
  demand(
    typeof value === 'number' || /^-?(\d+|0x[\da-f]+)$/i.test(String(value)),
    name,
    'a number or a BigInt',
  );
  return value;
}

export const encodeInteger: typeof codecs.encodeInteger = (codec, value) =>
  codecs.encodeInteger(codec, requireInteger(value, 'The value'));

/** Reads the integer at the start of `bytes`. */
export const decodeInteger: typeof codecs.decodeInteger = (codec, bytes) =>
  codecs.decodeInteger(codec, requireBytes(bytes, 'The input'));

/** As binout writes an array: its length as `vbyte64`, then the items. */
export const encodeVByteArray: typeof codecs.encodeVByteArray = (codec, values) => {
  demand(Array.isArray(values), 'The values', 'an array');
  const items = Array.from(values, (value, index) => requireInteger(value, `Item ${index}`));
  return codecs.encodeVByteArray(codec, items);
};

export const decodeVByteArray: typeof codecs.decodeVByteArray = (codec, bytes) =>
  codecs.decodeVByteArray(codec, requireBytes(bytes, 'The input'));

/** A string's token. C++ firmware hashes all of it; C firmware the first `limit` bytes. */
export function hashToken(text: string, limit?: number): number {
  demand(typeof text === 'string', 'The text', 'a string');
  return hash.hashToken(text, limit);
}
