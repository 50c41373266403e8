import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compare, entriesOf } from '../../../../app/workspace/sizes/compare.ts';
import { innermostFirst, partition } from '../../../../app/workspace/sizes/partition.ts';
import {
  MAX_CHILDREN,
  search,
  sizeRows,
  sizeTree,
  viewOf,
} from '../../../../app/workspace/sizes/size-tree.ts';

const item = (name, file, size) => ({
  region: 'Flash',
  section: '.text',
  file,
  name,
  aliases: [],
  content: 'code',
  address: 0,
  size,
});
const names = (node) => node.children.map(({ name }) => name);

test('each byte goes to the innermost claim on it', () => {
  const claim = fc
    .tuple(fc.integer({ min: -3, max: 30 }), fc.nat(12))
    .map(([start, size]) => ({ start, end: start + size }));
  fc.assert(
    fc.property(fc.array(claim), (claims) => {
      const owners = partition(0, 25, claims, innermostFirst).flatMap(({ start, end, owner }) =>
        Array(end - start).fill(owner),
      );
      const at = (byte) =>
        claims.filter(({ start, end }) => start <= byte && byte < end).sort(innermostFirst)[0];
      expect(owners).toEqual(Array.from({ length: 25 }, (_, byte) => at(byte)));
    }),
  );
});

test('the folder that holds every file is left out, and a lone file is joined to its folders', () => {
  const items = [
    item('a', '/w/fw/app/a.c', 9),
    item('b', '/w/fw/app/b.c', 8),
    item('c', '/w/fw/lib/x/c.c', 7),
    item('d', null, 1),
  ];
  const [flash] = sizeTree(entriesOf(items), 'file').children;
  expect(names(flash)).toEqual(['app', 'lib/x/c.c', '[no file]']);
  expect(names(flash.children[0])).toEqual(['a.c', 'b.c']);
  expect(search(entriesOf(items), ' APP/ b.C').map(({ name }) => name)).toEqual(['b']);
});

test('any paths give a tree that adds up, with ids that tell siblings apart', () => {
  const path = fc
    .array(fc.constantFrom('a', 'b', '', '..', '[no file]'), { minLength: 1, maxLength: 4 })
    .map((parts) => parts.join('/'));
  const check = ({ children, size }) => {
    if (children.length === 0) return;
    expect(children.reduce((sum, child) => sum + child.size, 0)).toBe(size);
    expect(new Set(children.map(({ id }) => id)).size).toBe(children.length);
    children.forEach(check);
  };
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.option(path), fc.integer({ min: 1, max: 9999 }))), (files) => {
      const items = files.map(([file, size], i) => item(`s${i % 3}`, file, size));
      check(viewOf(sizeTree(entriesOf(items), 'file'), []).node);
    }),
  );
});

test('every one of very many symbols can be reached', () => {
  const items = Array.from({ length: 1234 }, (_, i) => item(`s${i}`, null, 2000 - i));
  const tree = sizeTree(entriesOf(items), 'symbol');
  const pages = [[], ['more'], ['more', 'more']].map(
    (more) => viewOf(tree, ['region Flash', ...more]).node,
  );
  expect(names(pages[0])[MAX_CHILDREN]).toBe('[734 smaller ones]');
  expect(pages.flatMap(names).filter((name) => name.startsWith('s'))).toEqual(
    items.map(({ name }) => name),
  );
  expect(viewOf(tree, ['region Flash', 'gone']).trail.map(({ name }) => name)).toEqual([
    'All',
    'Flash',
  ]);
});

test('a comparison follows files to another folder, and statics to another number', () => {
  const before = [
    item('count.3', '/ci/uart/init.c', 4),
    item('count.0', '/ci/spi/init.c', 8),
    item('Inline()', '/ci/a.cc', 6),
    item('old', '/ci/a.cc', 5),
  ];
  const now = [
    item('count.1', '/me/spi/init.c', 10),
    item('count.4', '/me/uart/init.c', 4),
    item('Inline()', '/me/b.cc', 6),
  ];
  expect(sizeRows(compare(now, before), 'symbol', true)).toMatchObject([
    { name: 'old', before: 5, size: 0 },
    { name: 'count', file: '/me/spi/init.c', before: 8, size: 10 },
  ]);
  expect(sizeTree(compare(now, before), 'file')).toMatchObject({ before: 23, size: 20, weight: 7 });
});
