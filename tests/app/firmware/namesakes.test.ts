import fc from 'fast-check';
import { expect, test } from 'vitest';
import { labelled } from '../../../app/firmware/namesakes.ts';

const labelsOf = (...files) =>
  labelled(
    files.map(([source, buildId = null, minute = 5], index) => ({
      id: index + 1,
      name: source.split(/[/\\]/).at(-1),
      source,
      buildId,
      importedAt: new Date(2026, 2, 1, 14, minute).toISOString(),
    })),
  ).map(({ label }) => label);

test('a label adds only what tells files of one name apart', () => {
  expect(
    labelsOf(
      ['/p/out/stm32/bin/fw.elf', '3fa9c2d1ffff'],
      ['/p/out/rp2040/bin/fw.elf'],
      ['/p/boot.elf', 'abcdef012345'],
    ),
  ).toEqual(['fw.elf (stm32, 3fa9c2d1)', 'fw.elf (rp2040)', 'boot.elf']);
  expect(
    labelsOf(['C:\\a\\v1\\tokens.csv'], ['C:\\a\\v2\\tokens.csv'], ['C:\\b\\v2\\tokens.csv']),
  ).toEqual(['tokens.csv (a/v1)', 'tokens.csv (a/v2)', 'tokens.csv (b/v2)']);
});

test('rebuilds of one path, and drops that have none, get their time, and at last their id', () => {
  expect(labelsOf(['/p/fw.elf', 'aaaaaaaaaa', 5], ['/p/fw.elf', 'bbbbbbbbbb', 6])).toEqual([
    'fw.elf (aaaaaaaa, 2026-03-01 14:05)',
    'fw.elf (bbbbbbbb, 2026-03-01 14:06)',
  ]);
  expect(labelsOf(['t.csv'], ['t.csv'], ['/p/out/t.csv'])).toEqual([
    't.csv (2026-03-01 14:05, #1)',
    't.csv (2026-03-01 14:05, #2)',
    't.csv (out)',
  ]);
});

test('no two files get one label', () => {
  const source = fc
    .array(fc.constantFrom('a', 'b', 'out'), { maxLength: 4 })
    .map((folders) => [...folders, 'fw.elf'].join('/'));
  const file = fc.tuple(source, fc.constantFrom(null, 'aaaaaaaa11', 'aaaaaaaa22'), fc.nat(1));
  fc.assert(
    fc.property(fc.array(file), (files) => new Set(labelsOf(...files)).size === files.length),
  );
});
