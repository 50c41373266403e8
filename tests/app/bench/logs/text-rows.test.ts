import { expect, test } from 'vitest';
import { explainRow } from '../../../../app/bench/logs/explain.ts';
import { numberReader } from '../../../../app/bench/logs/numbers.ts';
import { float, rowsOf, tokenized } from '../../../support/logs.ts';

function explain(text, formats) {
  const { rows, decoder, indexes } = rowsOf(text, formats);
  return indexes.map((i) => explainRow(rows, i, i, decoder));
}

test('a token that is not certain stays in the line, with its cause', () => {
  const formats = [[1, 'left %d'], [1, 'right %d'], 'two %d %d'];
  const lines = [tokenized(2, 5), tokenized(1, 5), tokenized('two %d %d', 5), '${x}#00000009'];
  const rows = explain([...lines, 'cd $HOME, $GPGGA,1'].join('\n'), formats);
  expect(rows.map(({ message }) => message).slice(0, 4)).toEqual(lines);
  expect(rows.map(({ doubts }) => doubts.map(({ cause }) => cause).join())).toEqual([
    'unknown',
    'collision',
    'damaged',
    'unknown',
    '',
  ]);
  expect(rows[1].doubts[0].candidates.map(({ message }) => message)).toEqual(['left 5', 'right 5']);
});

test.each([
  ['■msg♦v2 \x1b[1mtemp\x1b[0m=%.1f %s, %d mV■module♦m%d', ''],
  ['v2 temp=%.1f %s, %d mV %d', '12:00:00 INF  '],
  ['WRN  v2 temp=%.1f %s, %d mV %d', ''],
])('the format string %j says where the numbers are', (format, head) => {
  const text = head + tokenized(format, float(21.5), '77', -3, 1);
  const [{ message, plottable }] = explain(text, [format]);
  const numbers = plottable.numbers.map(({ start, end }) => message.slice(start, end));
  expect(numbers.slice(0, 2)).toEqual(['21.5', '-3']);
  expect(plottable.numbers.slice(0, 2).map(({ label }) => label)).toEqual(['temp', 'mV']);
  const { rows } = rowsOf(`${text}\n${tokenized(5, 1)}\n${tokenized(format, float(1))}`, [format]);
  const read = numberReader(plottable.shape);
  expect([0, 1, 2].map((i) => read(rows, i))).toEqual([[21.5, -3, 1], null, null]);
});

test('the x of 0x is no name for a number', () => {
  const format = 'ch%d = 0x%04x, raw 0x%x';
  const [{ plottable }] = explain(tokenized(format, 1, 2, 3), [format]);
  expect(plottable.numbers.map(({ label }) => label)).toEqual(['ch', 'value 2', 'raw']);
});

test('plain lines that differ only in their numbers are plotted together', () => {
  const text = 'INF adc2 read 0x10, -1.5V\nERR adc2 read 7, 2e3V\nINF adc3 read 1, 1V';
  const read = numberReader(explain(text)[0].plottable.shape);
  const { rows, indexes } = rowsOf(text);
  expect(indexes.map((i) => read(rows, i))).toEqual([[16, -1.5], [7, 2000], null]);
});
