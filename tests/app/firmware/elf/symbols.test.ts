import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EM_ARM } from '../../../../app/firmware/elf/elf-file.ts';
import { RangeIndex } from '../../../../app/firmware/elf/range-index.ts';
import { SymbolTable } from '../../../../app/firmware/elf/symbols.ts';
import { makeElf } from '../../../support/dwarf-builder.ts';
import { fixture } from '../../../support/paths.ts';
import { openElf } from '../../../support/symbolizers.ts';

const tableOf = (...symbols) => new SymbolTable(makeElf({ symbols, machine: EM_ARM }));

test('clears the Thumb bit, and ends a function at its size', () => {
  const table = tableOf(['run', 0x101, 0x10]);
  expect(table.functionAt(0x100)).toEqual({ name: 'run', address: 0x100, size: 0x10 });
  expect([table.functionAt(0xff), table.functionAt(0x110)]).toEqual([undefined, undefined]);
});

test('extends a function with no size over marks and local labels, to the next symbol', () => {
  const table = tableOf(
    ['reset', 0x101, 0],
    ['$t', 0x100, 0, 'label', 'local'],
    ['copy_loop', 0x108, 0, 'label', 'local'],
    ['.L5', 0x10c, 0, 'label', 'local'],
    ['$d', 0x118, 0, 'label', 'local'],
    ['$t.1', 0x120, 0, 'label', 'local'],
    ['last', 0x120, 0, 'label'],
  );
  expect(table.functionAt(0x11a)).toEqual({ name: 'reset', address: 0x100, size: 0x20 });
  expect(table.functionAt(0xfff)).toEqual({ name: 'last', address: 0x120, size: 0xee0 });
});

test('ignores a global label within a function that has a size', () => {
  const table = tableOf(['handler', 0x101, 0x20], ['resume', 0x110, 0, 'label']);
  expect(table.functionAt(0x112).name).toBe('handler');
});

test('finds the outer function again after one that is nested in it', () => {
  const table = tableOf(['subtract', 0x101, 0x40], ['add', 0x109, 0x10]);
  expect([0x10a, 0x120].map((at) => table.functionAt(at).name)).toEqual(['add', 'subtract']);
});

test.each(['global', 'local'])('prefers a %s name to its weak aliases', (binding) => {
  const weak = (name) => [name, 0x101, 2, 'function', 'weak'];
  const table = tableOf(weak('adc'), ['fallback', 0x101, 2, 'function', binding], weak('uart'));
  expect(table.functionAt(0x100).name).toBe('fallback');
  expect(table.aliasesAt(0x100)).toEqual(['adc', 'fallback', 'uart']);
});

test.each([
  ['an object', [['vectors', 0, 0x40, 'object']]],
  ['an object with no size', [['vectors', 0, 0, 'object']]],
  [
    'a label of data',
    [
      ['vectors', 0, 0, 'label'],
      ['$d', 0, 0, 'label', 'local'],
    ],
  ],
])('takes a vector table in the code section for no function: %s', (_, symbols) => {
  const table = tableOf(['_stext', 0, 0, 'label'], ...symbols, ['reset', 0x41, 4]);
  expect([table.functionAt(0), table.functionAt(0x3e)]).toEqual([undefined, undefined]);
  expect(table.functionAt(0x40).name).toBe('reset');
});

test('finds data, but not in sections that are never loaded', () => {
  const table = new SymbolTable(openElf(fixture('crashes/elf/thermostat-clang.elf')));
  expect(table.objectAt(4).name).toBe('vector_table');
  expect(table.objectAt(0x3ea)).toBeUndefined();
  expect([table.isEmpty, tableOf().isEmpty]).toEqual([false, true]);
});

test('a range index finds what a plain search finds', () => {
  const range = fc
    .tuple(fc.nat(60), fc.nat(30))
    .map(([start, size]) => ({ start, end: start + size }));
  fc.assert(
    fc.property(fc.array(range), fc.nat(99), (ranges, at) => {
      const expected = ranges.filter(({ start, end }) => start <= at && at < end);
      expect(new RangeIndex(ranges).at(at)).toEqual(expected.sort((a, b) => a.start - b.start));
    }),
  );
});
