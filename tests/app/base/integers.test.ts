import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toHex } from '../../../app/base/bytes.ts';
import { SnoutError } from '../../../app/base/error.ts';
import {
  decodeInteger,
  decodeVByteArray,
  encodeInteger,
  encodeVByteArray,
  FIXED_CODEC_NAMES,
  VARIABLE_CODEC_NAMES,
} from '../../../app/base/codecs/integers.ts';
import { hexBytes, tokenVectors } from '../../support/tokens.ts';

test('every codec vector', () => {
  for (const row of tokenVectors('codecs.jsonl')) {
    const encode = () => toHex(encodeInteger(row.codec, BigInt(row.value)));
    const decode = () => decodeInteger(row.codec, hexBytes(row.hex));
    const label = JSON.stringify(row);
    if (row.error) {
      expect(row.error === 'encode' ? encode : decode, label).toThrow(SnoutError);
      continue;
    }
    expect(decode(), label).toEqual({
      value: BigInt(row.value),
      length: row.length ?? row.hex.length / 2,
    });
    if (!row.decode_only) expect(encode(), label).toBe(row.hex);
  }
});

test.each([...FIXED_CODEC_NAMES, ...VARIABLE_CODEC_NAMES])(
  '%s holds its whole range and no more',
  (codec) => {
    const bits = codec === 'dynum' ? 61 : Number(/\d+/.exec(codec)?.[0] ?? 64);
    const min = /^(i|zigzag)/.test(codec) ? -(2n ** BigInt(bits - 1)) : 0n;
    const max = min + 2n ** BigInt(bits) - 1n;
    fc.assert(
      fc.property(fc.bigInt({ min, max }), fc.nat(bits), fc.uint8Array(), (wide, shift, after) => {
        const value = wide >> BigInt(shift);
        const bytes = encodeInteger(codec, value);
        expect(decodeInteger(codec, Uint8Array.of(...bytes, ...after))).toEqual({
          value,
          length: bytes.length,
        });
        expect(() => decodeInteger(codec, bytes.subarray(0, -1))).toThrow(SnoutError);
      }),
      { examples: [min, max].map((edge) => [edge, 0, new Uint8Array()]) },
    );
    for (const outside of [min - 1n, max + 1n]) {
      expect(() => encodeInteger(codec, outside)).toThrow(`${codec} holds ${min} to ${max}.`);
    }
  },
);

test('byte order', () => {
  expect(toHex(encodeInteger('u32be', 0x01020304))).toBe('01020304');
  expect(toHex(encodeInteger('i16le', -2))).toBe('feff');
});

test('a 32-bit varint ends within five bytes', () => {
  expect(() => decodeInteger('varint32', hexBytes('808080808000'))).toThrow('within 5 bytes');
});

test('a number that may have been rounded is refused', () => {
  for (const value of [2 ** 53, 1.5, NaN]) {
    expect(() => encodeInteger('varint', value)).toThrow('not an exact integer');
  }
});

test('a VByte array is its length and its items', () => {
  expect(toHex(encodeVByteArray('vbyte16', [1, 300]))).toBe('0201ac02');
  expect(decodeVByteArray('vbyte16', hexBytes('0201ac02ff'))).toEqual({
    value: [1n, 300n],
    length: 4,
  });
  expect(() => decodeVByteArray('vbyte8', hexBytes('ffffffffffffffffff'))).toThrow('lacks some');
});
