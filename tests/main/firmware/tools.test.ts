import { deflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { decompress, demangle } from '../../../main/firmware/tools/tools.ts';

const plain = new Uint8Array(5000).fill(7);
/** A frame whose one block repeats a byte. */
const zstd = (window = 0x20) => {
  const block = (plain.length << 3) | 3;
  return Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd, 0, window, block & 255, block >> 8, 0, 7);
};

test.each([
  ['zlib', deflateSync(plain)],
  ['zstd', zstd()],
])('%s unpacks to exactly the stated size, or not at all', (kind, packed) => {
  expect(decompress(kind, packed, plain.length)).toEqual(plain);
  expect(() => decompress(kind, packed, plain.length - 1)).toThrow();
  expect(() => decompress(kind, packed, plain.length + 1)).toThrow();
  expect(() => decompress(kind, packed.subarray(0, -1), plain.length)).toThrow();
});

test('refuses a zstd window of a gigabyte', () => {
  expect(() => decompress('zstd', zstd(20 << 3), plain.length)).toThrow('window');
});

test('demangles, and leaves other names alone', () => {
  expect(['_ZN3Bus4ReadEi', '_start', '_Z', '_Rx'].map(demangle)).toEqual([
    'Bus::Read(int)',
    '_start',
    '_Z',
    '_Rx',
  ]);
});

test('gives up on a name of many megabytes, and works afterwards', () => {
  const doublings = Array.from({ length: 20 }, (_, i) => `S${(i + 2).toString(36).toUpperCase()}_`);
  const symbol = `_Z1fI1aIPiE${doublings.map((part) => `S0_I${part}${part}E`).join('')}Evv`;
  expect(demangle(symbol)).toBe(symbol);
  expect(demangle('_Z1fv')).toBe('f()');
});
