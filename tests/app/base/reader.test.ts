import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hex } from '../../../app/base/address.ts';
import { Reader } from '../../../app/base/reader.ts';

const reader = (...bytes) => new Reader(Uint8Array.from(bytes), 'sample');

test('reads words of each size as DataView does, in both byte orders', () => {
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 4, maxLength: 4 }), fc.boolean(), (bytes, little) => {
      const view = new DataView(bytes.buffer);
      expect(new Reader(bytes, '', little).word(2)).toBe(view.getUint16(0, little));
      expect(new Reader(bytes, '', little).word(4)).toBe(view.getUint32(0, little));
    }),
  );
});

test('keeps an address at the top of a 64-bit space exact', () => {
  expect(hex(reader(0x01, 0, 0, 0x80, 0xff, 0xff, 0xff, 0xff).i64())).toBe('0xffffffff80000001');
});

test('reads LEB128 numbers', () => {
  expect(reader(0xb9, 0x64).uleb()).toBe(12857);
  expect(reader(0x7e).sleb()).toBe(-2);
  expect(reader(0xff, 0x7e).sleb()).toBe(-129);
  expect(reader(0x81, 0x01).sleb()).toBe(129);
});

test('a cut reader cannot pass its end, and its failure names the place', () => {
  const part = reader(1, 2, 3, 0, 5).cut(3);
  part.u16();
  expect(() => part.u16()).toThrow('sample is damaged at offset 0x2: it needs 2 bytes and has 1.');
  expect(() => part.string()).toThrow('a string does not end');
});
