import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  alignByName,
  alignInOrder,
  changedWords,
  closeGaps,
} from '../../../../app/crash/compare/align.ts';
import { comparisonLines } from '../../../../app/crash/compare/compare-text.ts';
import { compareCrashes } from '../../../../app/crash/compare/compare.ts';
import { analyseSnapshot } from '../../../../app/crash/analysis/analyse.ts';
import { catalogFromFiles } from '../../../../main/crash/triage/loose-files.ts';
import { corpusCase, encodeSnapshot } from '../../../support/snapshots.ts';

async function reportOf(name) {
  const { bytes, elfs } = corpusCase(name);
  return analyseSnapshot(bytes, await catalogFromFiles({ elf: elfs }, expect.unreachable));
}

const made = async (fields) =>
  analyseSnapshot(
    encodeSnapshot({ metadata: { reason: 'why' }, ...fields }),
    await catalogFromFiles({}, expect.unreachable),
  );

const rows = ({ sections }, id) =>
  sections
    .find((section) => section.id === id)
    .rows.map(({ mark, left, right }) => [mark, left?.text, right?.text]);

test('alignment keeps every item in order, and pairs only equal ones', () => {
  const list = fc.array(fc.constantFrom('a', 'b', 'c'));
  fc.assert(
    fc.property(list, list, (left, right) => {
      const pairs = alignInOrder(left, right, (item) => item);
      expect([0, 1].map((side) => pairs.flatMap((pair) => pair[side] ?? []))).toEqual([
        left,
        right,
      ]);
      expect(pairs.filter(([a, b]) => a && b && a !== b)).toEqual([]);
      expect(alignInOrder(left, [...right, ...left], (item) => item).length).toBe(
        left.length + right.length,
      );
    }),
  );
});

test('what differs between two matches stands side by side', () => {
  const pairs = closeGaps(alignInOrder([...'abXc'], [...'dXef'], (item) => item));
  expect(pairs.map(([a = '-', b = '-']) => a + b)).toEqual(['ad', 'b-', 'XX', 'ce', '-f']);
});

test('items of one name pair up in their order', () => {
  const [a, b, c, d] = ['x', 'x', 'y', 'x'].map((name, index) => ({ name, index }));
  expect(alignByName([a, b], [c, d])).toEqual([
    [a, d],
    [b, undefined],
    [undefined, c],
  ]);
});

test('only the words that differ are marked', () => {
  expect(
    changedWords('read at pid.c:12', 'write at pid.c:14')
      .filter(({ isChanged }) => isChanged)
      .map(({ text }) => text),
  ).toEqual(['read', '12']);
});

test('a crash has no differences from itself', async () => {
  const report = await reportOf('wild-pointer-O0');
  const { sections, summary } = compareCrashes(report, report);
  expect(sections.filter(({ differences }) => differences > 0)).toEqual([]);
  expect(summary).toBe('These look like the same bug, in the same build.');
});

test('one bug in two builds has the same frames, though their addresses differ', async () => {
  const comparison = compareCrashes(
    await reportOf('divide-inlined-O2'),
    await reportOf('divide-inlined-lto'),
  );
  expect(comparison).toMatchObject({ sameSignature: true, sameBuild: false });
  const [first] = comparison.sections.find(({ id }) => id === 'backtrace').rows;
  expect(first).toMatchObject({ mark: 'same', left: { text: 'ratio  filter.h:10' } });
  expect(first.left.aside).not.toBe(first.right.aside);
  expect(rows(comparison, 'registers')[0][0]).toBe('changed');
});

test('a frame that one crash lacks leaves a gap, and a moved one is a change', async () => {
  const left = await reportOf('divide-inlined-O2');
  const [first, , ...rest] = left.crashFrames;
  const marks = rows(
    compareCrashes(left, { ...left, crashFrames: [{ ...first, line: 99 }, ...rest] }),
    'backtrace',
  ).map(([mark]) => mark);
  expect(marks).toEqual(['changed', 'left', ...rest.map(() => 'same'), 'same']);
});

test('logs pair up from the end whatever their numbers, and metrics show their change', async () => {
  const logs = (...messages) => messages.map((message) => ({ message }));
  const metrics = (asUint64) => [{ stringPath: ['sent'], asUint64 }];
  const comparison = compareCrashes(
    await made({
      logs: logs('boot', 'temp 21', 'temp 22'),
      metrics: metrics(2n ** 63n),
      tags: [{ key: 'a', value: '1' }],
    }),
    await made({
      logs: logs('boot', 'temp -3', 'low \x1b[2Jbattery'),
      metrics: metrics(2n ** 63n + 1n),
      tags: [{ key: 'b', value: '1' }],
    }),
  );
  expect(rows(comparison, 'logs').slice(0, 3)).toEqual([
    ['same', 'boot', 'boot'],
    ['left', 'temp 21', undefined],
    ['changed', 'temp 22', 'temp -3'],
  ]);
  expect(rows(comparison, 'tags')).toEqual([
    ['left', '1', undefined],
    ['right', undefined, '1'],
  ]);
  expect(comparison.sections.find(({ id }) => id === 'metrics').rows[0].right.aside).toBe('+1');

  const lines = comparisonLines(comparison, ['a', 'b'], { width: 60, onlyDifferences: true });
  expect(lines.join('\n')).toMatch(/temp 22 +\| temp -3/);
  expect(lines.filter((line) => line.includes('boot') || line.includes('\x1b'))).toEqual([]);
  expect(lines.slice(1).filter((line) => line.length > 60)).toEqual([]);
});
