import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SnoutError } from '../../../../app/base/error.ts';
import { EXPORTERS } from '../../../../app/bench/logs/export.ts';
import { fieldTerm, Filter, parseFilters } from '../../../../app/bench/logs/filter.ts';
import { blankRow } from '../../../../app/bench/logs/row.ts';
import { rowsOf, tokenized } from '../../../support/logs.ts';

const FORMAT = '■msg♦Link timed out after %d ms■module♦net■file♦src/link.cc:9';
const { rows, indexes } = rowsOf(
  [
    'DBG adc: raw -5 on /dev/adc0',
    'INF Überlauf, out of time',
    `WRN ${tokenized(FORMAT, 250)}`,
    'ERR netif: down',
    'no level',
  ].join('\n'),
  [FORMAT],
);

/** With none of the short cuts. */
const passesRow = (filter, row) => filter.passes({ count: 1, row: () => row }, 0);

test.each([
  ['', '01234'],
  ['TIME out', '12'],
  ['"timed out"', '2'],
  ['"after 250', '2'],
  ['üBERLAUF', '1'],
  ['module', ''],
  ['-out', '034'],
  ['-5', '0'],
  ['!250', '0134'],
  ['-0x1', '01234'],
  ['/dev/adc0', '0'],
  ['/\\d+ ms/', '2'],
  ['/^link/i', '2'],
  ['!/down|level/', '012'],
  ['level:warn', '23'],
  ['level:=warn', '2'],
  ['level:debug,err', '03'],
  ['-level:debug', '1234'],
  ['-level:warn+', '014'],
  ['module:NET', '2'],
  ['module:net*,adc -down', '02'],
  ['file:link.cc:9', '2'],
  ['kind:drop', ''],
])('the filter %j keeps rows %s', (text, kept) => {
  const filter = new Filter([text]);
  expect(indexes.filter((i) => filter.passes(rows, i)).join('')).toBe(kept);
  expect(indexes.filter((i) => passesRow(filter, rows.row(i))).join('')).toBe(kept);
});

test.each([
  ['/(/', /Invalid regular expression/],
  ['level:loud', /"loud" is not a level/],
  ['kind:odd', /"odd" is not a kind/],
  ['a '.repeat(65), /up to 64 terms/],
])('the filter %j is refused', (text, message) => {
  expect(() => parseFilters([text])).toThrow(message);
});

test('any text is a filter or gets a message, and any value can be asked for', () => {
  fc.assert(
    fc.property(fc.string({ minLength: 1 }), (text) => {
      const row = { ...blankRow('log', ''), source: text };
      expect(passesRow(new Filter([fieldTerm('source', text)]), row)).toBe(true);
      try {
        parseFilters([text]);
      } catch (error) {
        expect(error).toBeInstanceOf(SnoutError);
      }
    }),
    { numRuns: 1000 },
  );
});

test("exports keep a device's text from being a formula or an escape", () => {
  const row = { ...blankRow('log', '=cmd|"x",\x1b]0;\n2'), module: ' @a', level: 4, timeText: '7' };
  const { csv, text, jsonl } = EXPORTERS;
  expect(csv.line(row, 3)).toBe(`3,log,7,ERROR,,' @a,,,,"'=cmd|""x"",\\x1b]0;\n2"\r\n`);
  expect(text.line(row, 3)).toBe('7  ERROR   @a  =cmd|"x",\\x1b]0;\\n2\n');
  expect(JSON.parse(jsonl.line(row, 3))).toMatchObject({ row: 3, level: 4, message: row.message });
  expect(text.line(blankRow('drop', '5 lost'), 1)).toBe('--- 5 lost ---\n');
});

test('refuses a filter too long for the regex engine', () => {
  expect(() => parseFilters([`/${'>='.repeat(20_000)}/`])).toThrow('up to 1000 characters');
});
