import fc from 'fast-check';
import { expect, test } from 'vitest';
import { AT, FORM, TAG } from '../../../../app/firmware/dwarf/constants.ts';
import { ElfFile } from '../../../../app/firmware/elf/elf-file.ts';
import { Symbolizer } from '../../../../app/firmware/symbols/symbolizer.ts';
import { MAX_INLINE_DEPTH } from '../../../../app/firmware/symbols/unit-code.ts';
import { decompress, demangle } from '../../../../main/firmware/tools/tools.ts';
import {
  arangesSet,
  COMPILE_UNIT,
  infoSections,
  lineSection,
  makeElf,
  named,
  pointingAt,
  spanning,
  text,
  u32,
} from '../../../support/dwarf-builder.ts';
import { fixture, readBytes } from '../../../support/paths.ts';
import { codeAddresses, openSymbolizer } from '../../../support/symbolizers.ts';

const subprogram = (name, start, size, ...more) => ({
  tag: TAG.subprogram,
  attributes: [named(name), ...spanning(start, size), ...more],
});
const unit = (...children) => ({
  tag: COMPILE_UNIT,
  attributes: [...spanning(0, 0x1000), [AT.stmtList, FORM.secOffset, u32(0)]],
  children,
});

function symbolizerOf(roots, { symbols = [], lines = [], sections = {} } = {}) {
  const all = { ...infoSections(roots), '.debug_line': lineSection('/a.c', lines), ...sections };
  return new Symbolizer(makeElf({ symbols, sections: all }), demangle);
}

const brief = (symbolizer, address) =>
  symbolizer.framesAt(address).map((frame) => `${frame.function}:${frame.line}`);

test.each([0, 1, 0x20, 0x108])('a function discarded to %i hides no live code', (start) => {
  const symbolizer = symbolizerOf(
    [unit(subprogram('dead', start, 0x200), subprogram('live', 0x100, 0x40))],
    {
      symbols: [
        ['vectors', 0, 0x100, 'object'],
        ['live', 0x100, 0x40],
        ['other', 0x140, 0x400],
      ],
      lines: [
        [start, 0x200, 50],
        [0x100, 0x40, 10],
      ],
    },
  );
  expect([0, 0x110, 0x150].flatMap((address) => brief(symbolizer, address))).toEqual([
    'null:null',
    'live:10',
    'other:null',
  ]);
});

test('finds code that .debug_aranges leaves out', () => {
  const symbolizer = symbolizerOf([unit(subprogram('a', 0x100, 4), subprogram('b', 0x200, 4))], {
    sections: { '.debug_aranges': arangesSet(0, [[0x100, 4]]) },
  });
  expect([0x100, 0x200].flatMap((at) => brief(symbolizer, at))).toEqual(['a:null', 'b:null']);
  expect(symbolizer.functionRangeAt(0x202)).toEqual({ start: 0x200, end: 0x204 });
  expect(symbolizer.functionRangeAt(0x204)).toBeUndefined();
});

test('gives padding a line, except as a debugger', () => {
  const symbolizer = symbolizerOf([unit(subprogram('a', 0x100, 6))], { lines: [[0x100, 8, 3]] });
  expect(brief(symbolizer, 0x106)).toEqual(['null:3']);
  expect(symbolizer.framesAt(0x106, { asDebugger: true })[0].line).toBeNull();
});

test('finds functions in imported units, even ones that import each other', () => {
  const importing = (label) => ({
    tag: TAG.importedUnit,
    attributes: [pointingAt(AT.import, label)],
  });
  const symbolizer = symbolizerOf([
    unit(importing('a')),
    { tag: TAG.partialUnit, label: 'a', children: [importing('b')] },
    {
      tag: TAG.partialUnit,
      label: 'b',
      children: [importing('a'), subprogram('shared', 0x100, 4)],
    },
  ]);
  expect(brief(symbolizer, 0x100)).toEqual(['shared:null']);
});

test('uses the symbol for a name that dwz moved away, and says so', () => {
  const attributes = [[AT.name, FORM.gnuStrpAlt, u32(0)], ...spanning(0x100, 4)];
  const symbolizer = symbolizerOf([unit({ tag: TAG.subprogram, attributes })], {
    symbols: [['run', 0x100, 4]],
    lines: [[0x100, 4, 7]],
    sections: { '.gnu_debugaltlink': text('common.debug') },
  });
  expect(brief(symbolizer, 0x100)).toEqual(['run:7']);
  expect(symbolizer.problems).toEqual([expect.stringContaining('dwz')]);
});

test('uses the symbol for a function that is its own origin', () => {
  const looped = { ...subprogram('x', 0x100, 4, pointingAt(AT.abstractOrigin, 'x')), label: 'x' };
  const symbolizer = symbolizerOf([unit(looped)], { symbols: [['run', 0x100, 4]] });
  expect(brief(symbolizer, 0x100)).toEqual(['run:null']);
  expect(symbolizer.problems).toEqual([expect.stringContaining('form a loop')]);
});

test('cuts very deep nesting short', () => {
  const nest = (tag, attributes, innermost) => {
    let entry = innermost;
    for (let i = 0; i < 30_000; i++) entry = { tag, attributes, children: [entry] };
    return entry;
  };
  const calls = nest(TAG.inlinedSubroutine, [named('f'), ...spanning(0x100, 4)], {
    tag: TAG.namespace,
  });
  const outer = { ...subprogram('outer', 0x100, 4), children: [calls] };
  const frames = symbolizerOf([unit(nest(TAG.namespace, [named('n')], outer))]).framesAt(0x100);
  expect(frames).toHaveLength(MAX_INLINE_DEPTH + 1);
  expect(frames.at(-1).function).toBe(`${'n::'.repeat(63)}outer`);
});

test('gives up on a long range list that every function shares', () => {
  const shared = { tag: TAG.subprogram, attributes: [[AT.ranges, FORM.secOffset, u32(0)]] };
  const list = Array(50_000).fill([4, 2, 4]).flat().concat(0);
  const symbolizer = symbolizerOf([unit(...Array(20_000).fill(shared))], {
    symbols: [['run', 0, 8]],
    sections: { '.debug_rnglists': list },
  });
  expect(brief(symbolizer, 2)).toEqual(['run:null']);
  expect(symbolizer.problems).toEqual([expect.stringContaining('overlap')]);
});

const open = (bytes) => new Symbolizer(new ElfFile(bytes, decompress), demangle);

test.each([
  ['length', 0, [0xf0, 0xff, 0xff, 0x7f]],
  ['length, by a little', 1, [0x09]],
  ['version', 4, [9, 0]],
  ['entries', 12, Array(200).fill(0x7f)],
])('damage to the %s of a unit costs only that unit', (_, offset, damage) => {
  const path = fixture('crashes/elf/thermostat-gcc-O2.elf');
  const bytes = readBytes(path);
  const whole = open(bytes.slice());
  bytes.set(damage, new ElfFile(bytes).section('.debug_info').offset + offset);
  const symbolizer = open(bytes);
  for (const address of codeAddresses(path)) {
    const expected = whole.framesAt(address);
    const frames = symbolizer.framesAt(address);
    if (!expected.at(-1).file?.endsWith('boot.c')) expect(frames).toEqual(expected);
    else expect(frames.at(-1).function).toBe(expected.at(-1).function);
  }
  if (offset !== 1) expect(symbolizer.problems[0]).toMatch(/^\.debug_info is damaged at offset/);
});

test.each(['clang', 'gcc-lto', 'overlap', 'rv32', 'zlib'])(
  'no damage to the tables of the %s build makes a lookup fail',
  (build) => {
    const path = fixture(`crashes/elf/thermostat-${build}.elf`);
    const original = readBytes(path);
    const addresses = [0, ...codeAddresses(path).filter((_, i) => i % 41 === 0)];
    const tables = new ElfFile(original).sections.filter(({ name }) =>
      /^\.(debug_(?!frame|loc)|symtab|strtab)/.test(name),
    );
    const change = fc.record({
      table: fc.constantFrom(...tables),
      at: fc.nat(),
      value: fc.oneof(fc.constantFrom(0, 0x80, 0xff), fc.nat(255)),
      length: fc.constantFrom(1, 1, 1, 4, 24),
    });
    fc.assert(
      fc.property(fc.array(change, { minLength: 1, maxLength: 30 }), (changes) => {
        const bytes = original.slice();
        for (const { table, at, value, length } of changes) {
          const start = table.offset + (at % table.size);
          bytes.fill(value, start, Math.min(start + length, table.offset + table.size));
        }
        const symbolizer = open(bytes);
        return addresses.every((address, i) => {
          const frames = symbolizer.framesAt(address, { asDebugger: i % 2 === 0 });
          return frames.at(-1).inlined === false;
        });
      }),
      { numRuns: Number(process.env.SNOUT_MUTATIONS ?? 120) },
    );
  },
);

test("the zeros that armlink leaves for a removed function do not end a unit's ranges", () => {
  const symbolizer = openSymbolizer(fixture('field/armlink-ranges/app.elf'));
  expect(brief(symbolizer, 0x10212)).toEqual(['after_the_gap:4']);
  expect(symbolizer.callsAt(0x10220)).toHaveLength(1);
  expect(symbolizer.problems).toEqual([]);
});

test('a function that armlink shortened does not claim the start of the next', () => {
  const symbolizer = symbolizerOf(
    [unit(subprogram('first', 0x100, 0x48), subprogram('second', 0x140, 0x48))],
    {
      symbols: [
        ['first', 0x100, 0x40],
        ['second', 0x140, 0x40],
        ['memcpy', 0x180, 0x40],
      ],
      lines: [
        [0x100, 0x48, 10],
        [0x140, 0x48, 20],
      ],
    },
  );
  expect([0x13e, 0x142, 0x182].flatMap((address) => brief(symbolizer, address))).toEqual([
    'first:10',
    'second:20',
    'memcpy:null',
  ]);
});
