import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encodeUtf8 } from '../../../../app/base/bytes.ts';
import { TokenDatabase } from '../../../../app/firmware/tokens/database.ts';
import { Detokenizer } from '../../../../app/firmware/tokens/detokenizer.ts';
import { DetokenizingStream } from '../../../../app/firmware/tokens/stream.ts';
import { MAX_TOKEN_TEXT_BYTES } from '../../../../app/firmware/tokens/token-scanner.ts';
import { cutInto, entry, sampleDatabase, tokenBytes } from '../../../support/tokens.ts';

// Strings that join with their neighbours into further tokens.
const database = sampleDatabase();
database.merge([
  entry(0x10, '$'),
  entry(0x11, 'PQ=='),
  entry(0x12, '${app::'),
  entry(0x13, '0001'),
]);

function open(source = database, options = {}) {
  const pieces = [];
  const stream = new DetokenizingStream(source, (bytes) => pieces.push(bytes.slice()), options);
  return { stream, pieces, output: () => Buffer.concat(pieces).toString('latin1') };
}

function streamed(bytes, sizes, options = {}) {
  const { stream, output } = open(database, options);
  for (const piece of cutInto(bytes, sizes)) stream.write(piece);
  stream.end();
  return output();
}

const latin1 = (bytes) => Buffer.from(bytes).toString('latin1');
const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });

test('the sample log gives the same however it is cut', () => {
  const expected = latin1(tokenBytes('log.expected.txt'));
  fc.assert(fc.property(sizes, (cuts) => streamed(tokenBytes('log.txt'), cuts) === expected));
});

test('any mix of token parts gives what the whole text gives', () => {
  const parts = fc.constantFrom(
    ...'$ $ ${ } # 16# 10# 64# = == JlTK PQ== NBIA a 0000 00000001 Mode app::Mode é \n \r'.split(
      ' ',
    ),
    ...'$#00000010 $#00000011 $#00000012 $#00000013 $#0000100f $AAAAAA== $JlTK $1zYqzAI='.split(
      ' ',
    ),
  );
  const prefixes = fc.constantFrom('$', '$', '§', 'a');
  fc.assert(
    fc.property(fc.array(parts, { maxLength: 30 }), sizes, prefixes, (chosen, cuts, prefix) => {
      const text = encodeUtf8(chosen.join('').replaceAll('$', prefix));
      const whole = new Detokenizer(database, { prefix }).bytes(text);
      expect(streamed(text, cuts, { prefix })).toBe(latin1(whole));
    }),
    { numRuns: 3000 },
  );
});

test('only a possible token at the very end waits', () => {
  const { stream, output } = open();
  stream.write(encodeUtf8('$NBIA\n> $JlTKPQ== $NBIA'));
  expect(output()).toBe('sixteen bit token\n> Boot complete ');
  stream.write(encodeUtf8('\n'));
  expect(output()).toBe('sixteen bit token\n> Boot complete sixteen bit token\n');
});

test.each(['$', '${'])('an endless run after %s is passed on unchanged', (opening) => {
  const { stream, output } = open();
  const text = opening + 'A'.repeat(MAX_TOKEN_TEXT_BYTES * 3);
  for (const piece of cutInto(encodeUtf8(text), [5000])) stream.write(piece);
  expect(output() === text).toBe(true);
});

test('a token that multiplies comes out in pieces of bounded size', () => {
  const { stream, pieces } = open(new TokenDatabase([entry(1, '$#00000001'.repeat(25))]));
  stream.write(encodeUtf8('$#00000001\n'));
  expect(pieces.reduce((sum, piece) => sum + piece.length, 0)).toBe(25 ** 4 * 10 + 1);
  expect(Math.max(...pieces.map((piece) => piece.length))).toBeLessThan(100_000);
});

test('a new source serves a token that is half read', () => {
  const { stream, output } = open(new TokenDatabase());
  stream.write(encodeUtf8('$JlTKPQ== $JlT'));
  stream.useSource(database);
  stream.write(encodeUtf8('KPQ=='));
  expect(output()).toBe('$JlTKPQ== Boot complete');
});
