import { expect, test } from 'vitest';
import { TokenDatabase } from '../../../../app/firmware/tokens/database.ts';
import { entry } from '../../../support/tokens.ts';

const removed = (token, day) => entry(token, 'a', { removed: day });

test('merging keeps the later removal, in either order', () => {
  const given = [
    removed(1, '2020-01-01'),
    removed(1, '2021-01-01'),
    removed(2, '2020-01-01'),
    entry(2, 'a'),
  ];
  for (const entries of [given, given.toReversed()]) {
    expect(new TokenDatabase(entries).entries()).toEqual([given[1], given[3]]);
  }
});

test('text is ordered by code point, and domains lose their white space', () => {
  const database = new TokenDatabase([
    entry(1, '😀'),
    entry(1, '\uffff'),
    entry(0, '', { domain: ' a b' }),
  ]);
  expect(database.entries()).toEqual([
    entry(1, '\uffff'),
    entry(1, '😀'),
    entry(0, '', { domain: 'ab' }),
  ]);
});

test('marking dates what is not live, and keeps an earlier date', () => {
  const database = new TokenDatabase([
    entry(1, 'a'),
    entry(2, 'a'),
    removed(3, '2019-01-01'),
    removed(4, '2030-01-01'),
  ]);
  const current = new TokenDatabase([entry(1, 'a'), removed(2, '2000-01-01'), entry(9, 'a')]);
  expect(database.markRemoved(current, '2024-05-06')).toBe(2);
  expect(database.entries().map((item) => item.removed)).toEqual([
    null,
    '2024-05-06',
    '2019-01-01',
    '2024-05-06',
  ]);
  expect([database.purge('2019-01-01'), database.purge(), database.size]).toEqual([1, 2, 1]);
});
