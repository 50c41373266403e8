import fc from 'fast-check';
import { expect, test } from 'vitest';
import { unlessDamaged } from '../../../../app/base/error.ts';
import { readLinkerMap } from '../../../../app/workspace/sizes/linker-map.ts';
import { readLinkerScripts } from '../../../../app/workspace/sizes/linker-script.ts';

const read = (text, { files = {}, symbols = {} } = {}) =>
  readLinkerScripts([{ name: 'a.ld', text }], {
    include: (name) => (name in files ? { name, text: files[name] } : undefined),
    symbol: (name) => (Object.hasOwn(symbols, name) ? symbols[name] : undefined),
  });
const lengthOf = (expression, before = '', options = undefined) =>
  read(`${before} MEMORY { A : ORIGIN = 0, LENGTH = ${expression} }`, options).regions[0].length;

test.for([
  ['256K', 262144],
  ['0x10m', 16 << 20],
  ['010', 8],
  ['1000h', 4096],
  ['101b', 5],
  ['$ff', 255],
  ['1M-4k-0x10', 1044464],
  ['2 + 3 * 4 << 1', 28],
  ['(0x1234 + 0xff) & ~0xff', 0x1300],
  ['7 / 2 + 7 % 4', 6],
  ['-1 + 2', 1],
  ['1 < 2 && !0 ? 5 : 1 / 0', 5],
  ['ALIGN(1001, 8) + MAX(1, 2) + MIN(1, 2) + LOG2CEIL(1025)', 1022],
  ['1 /* } */ + // }\n 1', 2],
])('%s is %d', ([expression, value]) => expect(lengthOf(expression)).toBe(value));

test('symbols come from before, from after, and from the ELF', () => {
  expect(lengthOf('a + b', 'a = 1; a += 2; PROVIDE(a = 9); PROVIDE(b = a * 2);')).toBe(9);
  expect(read('MEMORY { A : o = 0, l = late } late = 7;').regions[0].length).toBe(7);
  const optional = 'size = DEFINED(size) ? size : 4K;';
  expect(lengthOf('size', optional)).toBe(4096);
  expect(lengthOf('size', optional, { symbols: { size: 5n } })).toBe(5);
  expect(lengthOf('size', 'size = 6;', { symbols: { size: 5n } })).toBe(6);
});

test.for([
  '*drivers/*.o(.text)',
  '*/hal/*(.text) *hal/* (.rodata)',
  '*(EXCLUDE_FILE(*/a/*.o */*/*.o) .text)',
  '*(.text)/*}*/ *(.rodata/* } */)',
])('the file pattern in %s begins no comment', (pattern) => {
  expect(lengthOf('4/*KiB*/ /* in all */', `SECTIONS { .text : { ${pattern} } }`)).toBe(4);
});

test('regions are found among everything else, and in included files', () => {
  const text = `# 1 "board.ld"
    OUTPUT_FORMAT("elf32-littlearm", "a)b") SEARCH_DIR(.) GROUP(-lc libm.a)
    INCLUDE ../chip/memory-map.x
    REGION_ALIAS("CODE", FLASH);
    top = ADDR(.bss) + SIZEOF(.bss);
    SECTIONS { .text : { *(.text*) KEEP(*crt?.o(.ctors)) } > CODE /DISCARD/ : { *(*) } }
    MEMORY { RAM-D1(RW!x):org=ORIGIN(CODE)+LENGTH(CODE) len=1K, HIGH : o = 0xffffffff80000000, l = 2 }
    ASSERT(top < 5, "too big }") INSERT AFTER .bss;`;
  const files = { '../chip/memory-map.x': 'MEMORY\r\n{\r\n FLASH : ORIGIN = 16, LENGTH = 32\r\n}' };
  expect(read(text, { files })).toEqual({
    warnings: [],
    regions: [
      { name: 'FLASH', origin: 16, length: 32, attributes: '' },
      { name: 'RAM-D1', origin: 48, length: 1024, attributes: 'rw!x' },
      { name: 'HIGH', origin: -0x80000000, length: 2, attributes: '' },
    ],
  });
});

test('a region that cannot be worked out costs only itself', () => {
  const { regions, warnings } = read(`INCLUDE gone.ld a = b; b = a;
    MEMORY { A : o = missing, l = 1
      B : o = a, l = 1
      C : o = 4, l = SIZEOF(.text)
      D : o = 8, l = 1 }`);
  expect(regions.map(({ name }) => name)).toEqual(['D']);
  expect(warnings).toEqual([
    'a.ld:1: gone.ld was not found, so any regions in it are missing.',
    'a.ld:2: Neither the script nor the ELF defines missing. Region A is left out.',
    'a.ld:1: This is defined by itself. Region B is left out.',
    'a.ld:4: Only the linker can work out this SIZEOF. Use the linker map. Region C is left out.',
  ]);
});

test.for([
  ['MEMORY {\n A : ORIGIN = 0, LENGTH = 64KB }', /a.ld:2: Expected a number.*"64KB"/],
  ['MEMORY {\n A : ORIGIN = 0\n }', /a.ld:3: Expected LENGTH/],
  ['\n#ifdef BIG\n', /a.ld:2: .*C preprocessor/],
  ['\n\n/* open', /a.ld:3: This comment is never closed/],
  ['SECTIONS {', /a.ld:1: This "{" is never closed/],
  ['INCLUDE a.ld', /limit of 100 files/],
  [`a = ${'('.repeat(9999)}`, /limit of 200 terms/],
])('bad script %# names its line', ([text, message]) =>
  expect(() => read(text, { files: { 'a.ld': text } })).toThrow(message),
);

test('any words are read or refused in a sentence', () => {
  const words =
    'MEMORY { } ( ) : A b ORIGIN LENGTH o l = += , ; 0 4K / % - ? DEFINED ALIGN PROVIDE INCLUDE " /* */ \n 0x10 *default* *fill* .text'.split(
      ' ',
    );
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...words), { maxLength: 12 }), (chosen) => {
      const text = chosen.join(' ');
      const script = unlessDamaged(() => read(`MEMORY { A : o = 1, l = 2 ${text} }`));
      for (const { length } of script?.regions ?? []) expect(length).toBeGreaterThanOrEqual(0);
      expect(readLinkerMap(`Linker script and memory map\n${text}`)).toBeDefined();
    }),
    { numRuns: 300 },
  );
});

test("a map's region may have a space in its name", () => {
  const { regions } = readLinkerMap(
    [
      'Name             Origin             Length             Attributes',
      'FLASH            0x08000000         0x00010000         xr',
      'CCM RAM          0x10000000         0x00001000         !x',
      '*default*        0x00000000         0xffffffff',
    ].join('\n'),
  );
  expect(regions.map(({ name, length }) => [name, length])).toEqual([
    ['FLASH', 0x10000],
    ['CCM RAM', 0x1000],
  ]);
});
