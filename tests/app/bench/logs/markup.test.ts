import { expect, test } from 'vitest';
import { explainRow } from '../../../../app/bench/logs/explain.ts';
import { EXPORT_FORMATS, EXPORTERS } from '../../../../app/bench/logs/export.ts';
import { Filter } from '../../../../app/bench/logs/filter.ts';
import { plainFields } from '../../../../app/firmware/tokens/log-fields.ts';
import { rowsOf, tokenized } from '../../../support/logs.ts';

const FORMAT = '■msg♦Link at %d dBm■module♦net■file♦src/link.cc:9';
const { rows, indexes, decoder } = rowsOf(
  [
    `10:00:01 WRN ${tokenized(FORMAT, -70)}`,
    `uart:~> ${tokenized(FORMAT, -71)}`,
    '■module♦net■id♦7',
    `boot ■module♦${tokenized('power stage')}`,
  ].join('\n'),
  [FORMAT, 'power stage'],
);

test.each([
  ['■msg♦Up■module♦net ■file♦', 'Up module=net'],
  ['■module♦net■msg♦Up', 'Up module=net'],
  ['■msg♦Failed: ■msg♦inner■module♦a■module♦b', 'Failed: inner module=a module=b'],
  ['■ is a square, and ■1♦ is no key', '■ is a square, and ■1♦ is no key'],
])('%j reads as %j', (text, plain) => expect(plainFields(text)).toBe(plain));

test('no export holds field markup, and text loses no field', () => {
  const lines = (format) => indexes.map((i) => EXPORTERS[format].line(rows.row(i), i + 1));
  for (const format of EXPORT_FORMATS) expect(lines(format).join('')).not.toMatch(/[■♦]/);
  expect(lines('text').slice(0, 3)).toEqual([
    '10:00:01 WRN Link at -70 dBm module=net file=src/link.cc:9\n',
    'uart:~> Link at -71 dBm module=net file=src/link.cc:9\n',
    'module=net id=7\n',
  ]);
});

test('fields fill their columns after any text, and without a message', () => {
  const { message, plottable } = explainRow(rows, 1, 1, decoder);
  const [{ start, end }] = plottable.numbers;
  expect([message, message.slice(start, end)]).toEqual(['uart:~> Link at -71 dBm', '-71']);
  expect(rows.row(2)).toMatchObject({ module: 'net', message: ' id=7' });
  const passing = (filter) => indexes.filter((i) => new Filter([filter]).passes(rows, i));
  expect(['module:net', 'module:"power stage"', 'msg'].map(passing)).toEqual([[0, 1, 2], [3], []]);
});
