import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MAX_LINE_UNITS, measureLines, readLines } from '../../../../app/bench/logs/lines.ts';

const ENCODERS = {
  'utf-8': (text) => Buffer.from(text),
  'utf-16le': (text) => Buffer.from(text, 'utf16le'),
  'utf-16be': (text) => Buffer.from(text, 'utf16le').swap16(),
  'utf-32le': (text) => Buffer.from(Uint32Array.from(text, (one) => one.codePointAt(0)).buffer),
};

function linesOf(raw, encoding = 'utf-8') {
  const { bytes, bounds, count } = readLines(new Uint8Array(raw), encoding);
  return Array.from({ length: count }, (_, i) =>
    Buffer.from(bytes.subarray(bounds[2 * i], bounds[2 * i + 1])).toString(),
  );
}

test.each(Object.keys(ENCODERS))('every line ending gives the same lines in %s', (encoding) => {
  const lines = ['first °C', '\u0a0d😀', 'tab\there'];
  for (const ending of ['\n', '\r\n', '\r', '\n\r', '\r\r\n']) {
    const bytes = ENCODERS[encoding](`\ufeff${lines.join(ending)}`);
    expect(linesOf(bytes, encoding)).toEqual(lines);
  }
  expect(linesOf(ENCODERS[encoding]('a\r\n\r\nb\n\n'), encoding)).toEqual(['a', '', 'b', '']);
});

test.each(Object.keys(ENCODERS))('a long line goes on in the next row in %s', (encoding) => {
  const text = `x${'😀'.repeat(2 * MAX_LINE_UNITS)}`;
  const lines = linesOf(ENCODERS[encoding](text), encoding);
  expect(lines.length).toBeGreaterThan(2);
  expect(lines.join('')).toBe(text);
  expect(linesOf(Buffer.from(`${'x'.repeat(MAX_LINE_UNITS)}\ny`))).toHaveLength(2);
});

test('the lines do not depend on where a block ends', () => {
  const pieces = fc.constantFrom('\n', '\r', '\r\n', 'a', 'é😀', 'some words', 'z'.repeat(9000));
  const encodings = fc.constantFrom(...Object.keys(ENCODERS));
  fc.assert(
    fc.property(
      fc.array(pieces, { size: 'medium' }),
      fc.nat(),
      encodings,
      (parts, at, encoding) => {
        const bytes = new Uint8Array(ENCODERS[encoding](parts.join('')));
        const { settled } = measureLines(bytes.subarray(0, at % (bytes.length + 1)), encoding);
        const before = linesOf(bytes.subarray(0, settled.size), encoding);
        expect(before).toHaveLength(settled.count);
        expect([...before, ...linesOf(bytes.subarray(settled.size), encoding)]).toEqual(
          linesOf(bytes, encoding),
        );
      },
    ),
    { numRuns: 100 },
  );
});
