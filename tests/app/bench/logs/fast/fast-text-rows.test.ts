import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Needle } from '../../../../../app/bench/logs/needle.ts';
import { searchText } from '../../../../../app/bench/logs/row.ts';
import { hashToken } from '../../../../../app/firmware/tokens/hash.ts';
import { float, rowsOf, tokenized } from '../../../../support/logs.ts';

const NESTED = 'inner %d';
const integer = fc.oneof(fc.integer({ min: -20, max: 300 }), fc.integer());
const real = fc.oneof(fc.float(), fc.constantFrom(1.5, -0.25)).map(float);
const string = fc.constantFrom('', 'ab', 'Éa b', 'ERR', '■k♦', '\x1b[1m', tokenized(NESTED, 7));
const VALUES = {
  ...Object.fromEntries(
    ['%d', '%4u', '%-3d', '%04x', '%#X', '%.0d', '%06.3d', '% d', '%p'].map((s) => [s, integer]),
  ),
  ...Object.fromEntries(['%.1f', '%g', '%08.2e', '%a'].map((s) => [s, real])),
  ...Object.fromEntries(['%s', '%5s', '%-4.1s'].map((s) => [s, string])),
  '%c': fc.integer({ min: 32, max: 126 }),
};
const LITERALS = [
  'a',
  'Ab ',
  ' ',
  '=',
  '1',
  '0x',
  'é',
  '%%',
  ': ',
  'word ',
  'WRN ',
  '[net] ',
].concat(['■msg♦', '■module♦', '\x1b[31m', 'a.c:', `$#${hashToken(NESTED).toString(16)}`]);
const digits = (count) => fc.stringMatching(new RegExp(`^\\d{${count}}$`));
const prefix = fc.oneof(
  fc.constantFrom('', '', 'INF  ', 'a', '\x1b[35mERR\x1b[0m ', '$HOME ', '\x1b['),
  fc.tuple(digits(2), digits(2), digits(3)).map(([h, m, ms]) => `${h}:${m}:07.${ms} <err> `),
  fc.tuple(digits(1), digits(1), digits(6)).map(([d, s, us]) => `2026-03-1${d} 10:00:0${s}.${us} `),
  fc.tuple(digits(4), digits(1)).map(([ms, n]) => `I (${ms}) uart${n}: `),
  digits(3).map((ticks) => `${ticks} `),
);

/** A format string, and lines that use it, some of them damaged. */
const statement = fc
  .array(fc.constantFrom(...LITERALS, ...Object.keys(VALUES)), { minLength: 1, maxLength: 6 })
  .chain((parts) => {
    const format = parts.join('');
    const values = fc.tuple(...parts.flatMap((part) => VALUES[part] ?? []));
    const tail = fc.constantFrom('', '', '', '\x1b[0m', ' ab', 'A');
    const line = fc
      .tuple(prefix, values, fc.nat(9), tail)
      .map(([head, all, kept, end]) => head + tokenized(format, ...all.slice(0, kept)) + end);
    return fc.record({ format: fc.constant(format), lines: fc.array(line, { minLength: 4 }) });
  });

test('the short cuts of a filter agree with the decoded text', () => {
  const cuts = fc.array(fc.tuple(fc.nat(), fc.nat(), fc.integer({ min: 1, max: 5 })), {
    minLength: 20,
  });
  fc.assert(
    fc.property(statement, cuts, ({ format, lines }, cuts) => {
      const { rows, indexes } = rowsOf(lines.join('\n'), [format, NESTED]);
      const texts = indexes.map((i) => searchText(rows.row(i)));
      for (const [which, start, length] of cuts) {
        const from = [...texts, ...lines][which % (2 * texts.length)] || 'x';
        const needle = new Needle(from.substr(start % from.length, length).toUpperCase());
        const expected = texts.map((text) => needle.isIn(text));
        expect(indexes.map((i) => rows.includes(i, needle) ?? expected[i])).toEqual(expected);
      }
    }),
    { numRuns: 400 },
  );
});

test('a number is found in every argument that prints it, and across their edges', () => {
  const integers = ['%d', '%5i', '%u', '%08x', '%#X', '%lx', '%llu', '%lld', '%hhu', '%.12d'];
  const wide = fc.oneof(integer, fc.constantFrom(-(2 ** 31), 2 ** 31, 2 ** 40 + 1234));
  const part = fc.oneof(
    fc.tuple(fc.constantFrom(' ', ' a=', '=0x', '1', ''), fc.constantFrom(...integers), wide),
    fc.tuple(fc.constant(', '), fc.constantFrom('%s', '%-9.3s'), fc.constantFrom('', 'f1234')),
  );
  const parts = fc.array(part, { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(fc.constantFrom('', '12', '1 '), parts, (head, all) => {
      const format = all.map(([literal, specifier]) => literal + specifier).join('');
      const { rows } = rowsOf(head + tokenized(format, ...all.map(([, , value]) => value)), [
        format,
      ]);
      const text = searchText(rows.row(0));
      for (let at = 0; at < text.length; at++) {
        for (const length of [1, 3, 8, 9])
          expect(rows.includes(0, new Needle(text.substr(at, length))), text).toBe(true);
      }
      expect(rows.includes(0, new Needle('98765'))).toBe(text.includes('98765'));
    }),
    { numRuns: 150 },
  );
});

test('the short cuts to the columns agree with the decoded row', () => {
  fc.assert(
    fc.property(statement, ({ format, lines }) => {
      // Each line comes with many times, so that its prefix is learnt.
      const retimed = (line, n) =>
        line.replace(/\d(?=\d\d[ )].*\$)/, n % 10).replace(/\d(?=[ )].*\$)/, n >> 1);
      const text = lines
        .slice(0, 4)
        .flatMap((line) => [...Array(20).keys()].map((n) => retimed(line, n)));
      const { rows, indexes } = rowsOf(text.join('\n'), [format, NESTED]);
      for (const i of indexes) {
        const { level, module, thread, file, line, clock, time } = rows.row(i);
        const facts = rows.facts(i);
        expect(facts).toMatchObject({ level, module, thread, file, line, clock });
        expect(facts.time).toEqual(time === null ? null : expect.closeTo(time, 5));
      }
    }),
    { numRuns: 200 },
  );
});
