import fc from 'fast-check';
import { expect, test } from 'vitest';
import { floatText } from '../../../../app/crash/variables/numbers.ts';
import { Storage, whole } from '../../../../app/crash/variables/storage.ts';
import { quoted, stringIn } from '../../../../app/crash/variables/strings.ts';

test('the text of a float gives back its bits', () => {
  fc.assert(
    fc.property(fc.float({ noNaN: true, noDefaultInfinity: true }), (value) => {
      const [bits] = new Uint32Array(Float32Array.of(value).buffer);
      expect(Math.fround(Number(floatText(BigInt(bits), 32)))).toBe(value);
    }),
  );
});

test.for([
  [0xff800000n, 32, '-inf'],
  [0x7fc00000n, 32, 'nan'],
  [0x3e00n, 16, '1.5'],
  [0xc0004n << 108n, 128, '-2.5'],
  [(0x3fffn << 112n) + 1n, 128, '0x1.0000000000000000000000000001p0'],
])('the float %s of %s bits is %s', ([bits, size, text]) => {
  expect(floatText(bits, size)).toBe(text);
});

test('a string keeps its letters and spells out all else', () => {
  expect(quoted(Buffer.from('21 °C\n"\x1b\u202e\u009b'))).toBe(
    '"21 °C\\n\\"\\x1b\\u{202e}\\u{9b}"',
  );
  expect(quoted(Uint8Array.of(0x41, 0xff, 0x9b))).toBe('"A\\xff\\x9b"');
});

test.for([
  ['a' + 'ü'.repeat(600), 'a' + 'ü'.repeat(511)],
  ['ü'.repeat(600), 'ü'.repeat(512)],
  ['a' + '🐖'.repeat(300), 'a' + '🐖'.repeat(255)],
])('long string %# is cut between characters', ([text, shown]) => {
  const source = { kind: 'bytes', bytes: Buffer.from(text) };
  const storage = new Storage({ littleEndian: true }, [whole(source)]);
  expect(stringIn(storage, Infinity, true).text).toBe(`"${shown}"…`);
});
