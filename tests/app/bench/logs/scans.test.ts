import fc from 'fast-check';
import { expect, test } from 'vitest';
import { thinPoints } from '../../../../app/bench/logs/points.ts';
import { RowSet } from '../../../../app/bench/logs/row-set.ts';
import { blankRow } from '../../../../app/bench/logs/row.ts';
import { prepare } from '../../../../app/bench/logs/scans.ts';
import { TimeAxis } from '../../../../app/bench/logs/time-axis.ts';

function survey(list, firstRow = 0) {
  const rows = { count: list.length, row: (i) => ({ ...blankRow('log', ''), ...list[i] }) };
  return prepare({ type: 'survey' })(rows, { firstRow, rowCount: list.length });
}

function axisOf(blocks, firstRow = 0) {
  let endRow = firstRow;
  const surveys = blocks.map((times) => {
    const rows = times.map((time) => ({ time, clock: 'uptime' }));
    return { firstRow: endRow, times: survey(rows, (endRow += rows.length) - rows.length).times };
  });
  const axis = new TimeAxis(surveys, firstRow, endRow);
  return [axis.unit, ...blocks.flat().map((_, i) => axis.at(firstRow + i))];
}

test('a survey finds trouble, sources and the columns in use', () => {
  const { errors, warnings, widths, sources } = survey([
    { level: 7, source: 'left', file: 'src/a.c', line: 12 },
    { kind: 'gap', source: 'right' },
    { kind: 'corrupt' },
    { level: 3 },
  ]);
  expect([[...errors], [...warnings], sources]).toEqual([
    [0, 2],
    [1, 3],
    ['left', 'right'],
  ]);
  expect(widths).toEqual({ time: 0, level: 1, source: 5, module: 0, thread: 0, place: 6 });
});

test('the axis follows time, and never runs backwards', () => {
  expect(axisOf([[null, 5, 7, 6.5], [null], [9]])).toEqual(['uptime', 5, 5, 7, 7, 7, 9]);
  expect(axisOf([[null, null]])).toEqual(['row', 1, 2]);
  expect(axisOf([[4, 4]])).toEqual(['row', 1, 2]);
  expect(axisOf([[900, 1, 901, 2]])).toEqual(['row', 1, 2, 3, 4]);
  const restarted = axisOf([
    [10, 11, 12, 13, 14, 15],
    [0, 1, 2, 3],
  ]);
  expect(restarted).toEqual(['elapsed', 0, 1, 2, 3, 4, 5, 5, 6, 7, 8]);
  const steady = Array.from({ length: 65 }, (_, i) => 100 + i);
  expect(axisOf([steady], 1_000_000)).toEqual(['uptime', ...steady]);
});

test('a set of rows ranks and selects as a list does', () => {
  const part = fc.oneof(fc.nat(20), fc.uniqueArray(fc.nat(19)));
  fc.assert(
    fc.property(fc.array(part), fc.integer({ min: -1, max: 220 }), (parts, row) => {
      const members = parts.map((one) => (Array.isArray(one) ? Uint16Array.from(one).sort() : one));
      const set = new RowSet(members.map((one, i) => ({ firstRow: 20 * i, members: one })));
      const list = members.flatMap((one, i) =>
        [...(typeof one === 'number' ? Array(one).keys() : one)].map((at) => 20 * i + at),
      );
      expect(list.map((_, i) => set.at(i))).toEqual(list);
      expect(set.has(row)).toBe(list.includes(row));
      expect(set.at(set.indexFrom(row, 1))).toBe(list.find((one) => one > row));
      expect(set.at(set.indexFrom(row, -1))).toBe(list.findLast((one) => one < row));
    }),
  );
});

test('thinning a plot keeps its spikes', () => {
  const rows = [...Array(10_000).keys()];
  const series = [rows.map((row) => (row === 4321 ? 99 : 0)), rows.map((row) => -(row === 77))];
  const thin = thinPoints({ total: rows.length, rows, series }, 100);
  expect(thin.rows.length).toBeLessThanOrEqual(100);
  expect(thin.series[0][thin.rows.indexOf(4321)]).toBe(99);
  expect(thin.series[1][thin.rows.indexOf(77)]).toBe(-1);
});
