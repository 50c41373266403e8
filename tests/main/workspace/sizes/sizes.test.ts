import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { unlessDamaged } from '../../../../app/base/error.ts';
import { headerLines, symbolLines } from '../../../../app/workspace/sizes/dump.ts';
import { Image } from '../../../../app/workspace/sizes/image.ts';
import { berkeleyLines, sysvLines } from '../../../../app/workspace/sizes/size-text.ts';
import { sizeRows } from '../../../../app/workspace/sizes/size-tree.ts';
import { openBuild, writeFiles } from '../../../../main/workspace/sizes/files.ts';
import { reportSizes } from '../../../../main/workspace/sizes/report.ts';
import { programsOf } from '../../../support/build-elf.ts';
import { imageOf, link, objcopyImage, run } from '../../../support/sizes.ts';
import { fixture, readBytes, temporaryFolder } from '../../../support/paths.ts';
import { needPrograms, scratch } from '../../../support/run.ts';

const CORPUS = ['crashes/elf', 'tokens/elf'].flatMap((folder) =>
  readdirSync(fixture(folder))
    .filter((name) => /\.(elf|o)$/.test(name))
    .map((name) => join(folder, name)),
);
const RECIPES = {
  gcc: ['gcc', { flags: ['-Wl,--print-memory-usage'] }],
  grown: ['gcc', { flags: ['-DEXTRA', '-DBUFFER_SIZE=120', '-Wl,--defsym=boot_size=32K'] }],
  lld: ['clang'],
  rv64: ['riscv64-clang'],
  lto: ['riscv-gcc', { flags: ['-flto'] }],
  plain: ['gcc', { flags: ['-g0', '-mbig-endian'] }],
  awkward: ['gcc', { script: 'awkward.ld' }],
};

const folder = temporaryFolder();
afterAll(folder.remove);
const linked = {};
function built(context, name) {
  needPrograms(context, ...programsOf(RECIPES[name][0]));
  return (linked[name] ??= link(join(folder.path, name), ...RECIPES[name]));
}

const subject = (elf, ...files) => ({ build: openBuild(elf), elfPath: elf, files });
const report = (elf, ...files) => reportSizes(subject(elf, ...files));
const find = ({ entries }, name) =>
  entries
    .filter((entry) => entry.name === name)
    .map(({ region, file, size }) => [region, file && basename(file), size]);

function expectToAgreeWithBinutils(context, elf) {
  needPrograms(context, 'objcopy', 'size');
  const build = openBuild(elf);
  expect(imageOf(build).equals(objcopyImage(build, scratch()))).toBe(true);
  expect(`${berkeleyLines([build]).join('\n')}\n`).toBe(run('size', elf));
  expect(`${sysvLines(build).join('\n')}\n`).toBe(run('size', '-A', elf));
}

function expectEachByteOnce({ regions, entries }) {
  for (const { name, used, span } of regions) {
    const items = entries.filter(({ region }) => region === name);
    expect(items.reduce((sum, { size }) => sum + size, 0)).toBe(used);
    expect(used).toBeLessThanOrEqual(span);
    const overlaps = items.filter(
      ({ address }, i) =>
        address !== null && i > 0 && address < items[i - 1].address + items[i - 1].size,
    );
    expect(overlaps).toEqual([]);
  }
}

test.for(CORPUS)('%s has the image of objcopy and the totals of size', (name, context) => {
  expectToAgreeWithBinutils(context, fixture(name));
  const sizes = report(fixture(name));
  expectEachByteOnce(sizes);
  const { text, data, bss, flash, ram } = sizes.summary;
  const between = sizes.entries.filter(({ section }) => section === '[between sections]');
  expect(flash + ram - between.reduce((sum, { size }) => sum + size, 0)).toBe(
    text + 2 * data + bss,
  );
});

test.for(Object.keys(RECIPES))('so does the build "%s"', (name, context) => {
  const { elf, map } = built(context, name);
  expectToAgreeWithBinutils(context, elf);
  expectEachByteOnce(report(elf));
  expectEachByteOnce(report(elf, map));
});

test.for(['gcc', 'lld', 'rv64'])(
  '%s: symbols have their sizes and files, and data counts twice',
  (name, context) => {
    const { elf, map } = built(context, name);
    const sizes = report(elf, map, fixture('outputs/board.ld'));
    expect(sizes.summary).toMatchObject({ warnings: [], mapFile: map, regionSource: 'script' });
    expect(find(sizes, 'table')).toEqual([['FLASH', 'main.c', 42]]);
    expect(find(sizes, 'buffer')).toEqual([['RAM', 'main.c', 100]]);
    expect(find(sizes, 'dsp::gain')).toEqual([
      ['FLASH', 'scale.cc', 4],
      ['RAM', 'scale.cc', 4],
    ]);
    expect(find(sizes, 'fast').map(([region]) => region)).toEqual(['FLASH', 'RAM']);
    expect(find(sizes, 'dsp::Scale(int, int)')).toHaveLength(1);
    expect(find(sizes, 'bare')).toEqual([['FLASH', 'bare.S', 8]]);
    expect(find(sizes, '[script data]')).toEqual([['FLASH', null, 4]]);
    expect(find(sizes, '[.stack]')).toEqual([['RAM', null, 1024]]);
    expect(sizes.entries.filter(({ name }) => name.endsWith('_handler'))).toMatchObject([
      { name: 'default_handler', aliases: ['timer_handler', 'uart_handler'] },
    ]);
  },
);

test("a map's regions and their use are those that ld prints", (context) => {
  const { elf, map, printed } = built(context, 'gcc');
  const usedByLd = (name) => Number(new RegExp(`${name}: +(\\d+) B`).exec(printed)[1]);
  const { summary } = report(elf, map);
  expect(summary.regions).toMatchObject([
    {
      name: 'FLASH',
      kind: 'flash',
      origin: '0x8004000',
      length: 240 << 10,
      used: usedByLd('FLASH'),
    },
    { name: 'SETTINGS', kind: 'flash', origin: '0x8040000', length: 2048, used: 0 },
    { name: 'RAM', kind: 'ram', origin: '0x20000000', length: 65536, used: usedByLd('RAM') },
  ]);
  expect(report(elf).summary).toMatchObject({
    regionSource: 'inferred',
    regions: [
      { name: 'Flash', inferred: true, length: null, used: summary.flash },
      { name: 'RAM', inferred: true, length: null, used: summary.ram },
    ],
  });
});

test('a script gives what its map does, with --defsym read from the ELF', (context) => {
  const { elf, map } = built(context, 'grown');
  const { regions } = report(elf, fixture('outputs/board.ld'));
  expect(regions[0].origin).toBe('0x8008000');
  expect(regions).toEqual(report(elf, map).regions);
});

test('files are found after link-time optimisation, and without debug information', (context) => {
  expect(find(report(built(context, 'lto').elf), 'dsp::gain')[0]).toEqual(['Flash', 'scale.cc', 4]);
  const { elf, map } = built(context, 'plain');
  expect(find(report(elf), 'buffer')).toEqual([['RAM', 'main.c', 100]]);
  expect(find(report(elf), 'table')).toEqual([['Flash', null, 42]]);
  expect(find(report(elf, map), 'table')).toEqual([['FLASH', expect.stringMatching(/\.o$/), 42]]);
});

test('at address 0, discarded code and token entries claim nothing', () => {
  const sizes = report(fixture('crashes/elf/thermostat-overlap.elf'));
  expect(find(sizes, 'vector_table')).toEqual([['Flash', 'fault_arm.c', 192]]);
});

test('the map beside an ELF is used only if it is from the same link', (context) => {
  const elf = join(scratch(), 'fw.elf');
  copyFileSync(built(context, 'gcc').elf, elf);
  const text = readFileSync(built(context, 'gcc').map, 'utf8');
  writeFileSync(`${elf}.map`, `\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
  expect(report(elf).summary).toMatchObject({ regionSource: 'map', warnings: [] });
  copyFileSync(built(context, 'grown').map, `${elf}.map`);
  expect(report(elf).summary).toMatchObject({
    regionSource: 'inferred',
    warnings: [expect.stringContaining('fw.elf.map is not used: its .text')],
  });
});

test('overlays count once, and overflows and strays are said', (context) => {
  const script = join(scratch(), 'small.ld');
  writeFileSync(script, 'MEMORY { ROM : o = 0x8000100, l = 16  TCM : o = 0x10000000, l = 1K }');
  const { regions, summary } = report(built(context, 'awkward').elf, script);
  expect(regions[1]).toMatchObject({ name: 'TCM', used: 42 });
  expect(summary.warnings.join('\n')).toMatch(
    /ROM overflows by \d+ bytes[^]*Those bytes count once[^]*No declared region holds .data, .bss/,
  );
});

test("Pigweed's symbols for size reports are regions too", (context) => {
  needPrograms(context, 'arm-none-eabi-objcopy');
  const elf = join(scratch(), 'fw.elf');
  const symbols = ['FLASH_start=0', 'FLASH_end_0=0x8000'].map(
    (end) => `--add-symbol=pw_bloat_config_memory_region_${end}`,
  );
  run('arm-none-eabi-objcopy', ...symbols, fixture('crashes/elf/thermostat-touch.elf'), elf);
  expect(report(elf).regions[0]).toMatchObject({ name: 'FLASH', length: 0x8000, used: 864 });
});

test('a comparison names what grew, and its rows add up to the change of each region', (context) => {
  const [grown, base] = [built(context, 'grown'), built(context, 'gcc')];
  const { regions, entries } = reportSizes(
    subject(grown.elf, grown.map),
    subject(base.elf, base.map),
  );
  const rows = sizeRows(entries, 'symbol', true);
  expect(rows.filter(({ name }) => ['extra', 'buffer', 'table'].includes(name))).toMatchObject([
    { name: 'extra', region: 'FLASH', before: 0, size: 33 },
    { name: 'buffer', region: 'RAM', before: 100, size: 120 },
  ]);
  for (const { name, used, before } of regions) {
    const changes = rows
      .filter(({ region }) => region === name)
      .map((row) => row.size - row.before);
    expect(changes.reduce((sum, change) => sum + change, 0)).toBe(used - before);
  }
  expect(
    sizeRows(reportSizes(subject(base.elf, base.map), subject(base.elf)).entries, 'symbol', true),
  ).toEqual([]);
});

test("an image takes objcopy's options, and warns of a huge gap", (context) => {
  needPrograms(context, 'objcopy');
  const build = openBuild(built(context, 'awkward').elf);
  expect(new Image(build).warnings).toEqual([
    expect.stringMatching(/filling between .ramfunc at 0x8003000 and .data at 0x9200000/),
  ]);
  const output = join(scratch(), 'sparse.bin');
  writeFiles([output, new Image(build).chunks()]);
  expect(readFileSync(output).equals(imageOf(build))).toBe(true);
  const theirs = objcopyImage(
    build,
    scratch(),
    '-R.d*',
    '-R.text',
    '--gap-fill=0xff',
    '--pad-to=0x8004000',
  );
  expect(imageOf(build, { remove: ['.d*', '.text'], gapFill: 0xff, padTo: 0x8004000 })).toEqual(
    theirs,
  );
  expect(imageOf(build, { only: ['.first'] })).toEqual(objcopyImage(build, scratch(), '-j.first'));
});

test('without a section table, the segments give the same image', () => {
  const path = fixture('crashes/elf/thermostat-gcc-O2.elf');
  const bare = openBuild(path, readBytes(path).fill(0, 32, 36));
  expect(bare.elf.sections).toEqual([]);
  expect(imageOf(bare)).toEqual(imageOf(openBuild(path)));
});

test('symbols and sections are listed as objdump lists them', (context) => {
  needPrograms(context, 'arm-none-eabi-objdump');
  const build = openBuild(built(context, 'gcc').elf);
  const theirs = run('arm-none-eabi-objdump', '-Cx', build.name);
  expect(theirs).toContain([...symbolLines(build, {})].join('\n'));
  const rows = (lines) => lines.filter((line) => /2\*\*|ALLOC/.test(line));
  expect(rows([...headerLines(build)])).toEqual(rows(theirs.split('\n')));
});

test('a damaged ELF is measured whole or refused in a sentence', () => {
  const original = readBytes(fixture('crashes/elf/thermostat-touch.elf'));
  const place = fc.oneof(
    fc.nat(200),
    fc.integer({ min: original.length - 2500, max: original.length - 1 }),
    fc.nat(original.length - 1),
  );
  fc.assert(
    fc.property(fc.array(fc.tuple(place, fc.nat(255)), { minLength: 1 }), (edits) => {
      const bytes = original.slice();
      for (const [at, byte] of edits) bytes[at] = byte;
      const build = unlessDamaged(() => openBuild('x.elf', bytes));
      if (!build) return;
      expect([...headerLines(build), ...symbolLines(build, {})]).toContain('SYMBOL TABLE:');
      expectEachByteOnce(reportSizes({ build }));
    }),
    { numRuns: 40 },
  );
});
