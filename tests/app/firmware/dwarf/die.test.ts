import { expect, test } from 'vitest';
import { AT, FORM, TAG } from '../../../../app/firmware/dwarf/constants.ts';
import { DebugInfo } from '../../../../app/firmware/dwarf/debug-info.ts';
import {
  COMPILE_UNIT,
  infoSections,
  LEXICAL_BLOCK,
  makeElf,
  named,
  pointingAt,
  text,
  u16,
  u32,
} from '../../../support/dwarf-builder.ts';

const OWN = 0x3000;
const tableOf = (...words) => [0, 0, ...words].flatMap(u32);

function rootOf(root, sections = {}) {
  const all = { ...infoSections([{ tag: COMPILE_UNIT, ...root }]), ...sections };
  return new DebugInfo(makeElf({ sections: all })).units[0].root;
}

const OTHER_SECTIONS = {
  '.debug_str': [...text('zero'), ...text('one')],
  '.debug_line_str': text('line'),
  '.debug_str_offsets': tableOf(0, 5),
  '.debug_addr': tableOf(0x100, 0x200),
};
const ONE = [[1], u16(1), [1, 0, 0], u32(1)];
const SIXTEEN = Array(16).fill(7);

const VALUES = {
  addr: ['address', u32(0x80000000), 0x80000000],
  addrx: ['address', [1], 0x200],
  gnuAddrIndex: ['address', [1], 0x200],
  ...Object.fromEntries(ONE.map((bytes, i) => [`addrx${i + 1}`, ['address', bytes, 0x200]])),
  data1: ['number', [200], 200],
  data2: ['number', u16(300), 300],
  data4: ['number', u32(70_000), 70_000],
  data8: ['number', [...u32(0), ...u32(1)], 2 ** 32],
  udata: ['number', [0x80, 1], 128],
  sdata: ['number', [0x7e], -2],
  implicitConst: ['number', [0x7d], -3],
  indirect: ['number', [FORM.data2, ...u16(9)], 9],
  flag: ['number', [0], 0],
  flagPresent: ['number', [], 1],
  secOffset: ['number', u32(12), 12],
  loclistx: ['number', [3], 3],
  rnglistx: ['number', [4], 4],
  string: ['string', text('größe'), 'größe'],
  strp: ['string', u32(5), 'one'],
  lineStrp: ['string', u32(0), 'line'],
  strx: ['string', [1], 'one'],
  ...Object.fromEntries(ONE.map((bytes, i) => [`strx${i + 1}`, ['string', bytes, 'one']])),
  block: ['block', [1, 7], Uint8Array.of(7)],
  block1: ['block', [1, 7], Uint8Array.of(7)],
  block2: ['block', [...u16(1), 7], Uint8Array.of(7)],
  block4: ['block', [...u32(1), 7], Uint8Array.of(7)],
  exprloc: ['block', [1, 7], Uint8Array.of(7)],
  data16: ['block', SIXTEEN, Uint8Array.from(SIXTEEN)],
  ref1: ['offset', [12], 12],
  ref2: ['offset', u16(12), 12],
  ref4: ['offset', u32(12), 12],
  ref8: ['offset', [...u32(12), ...u32(0)], 12],
  refUdata: ['offset', [12], 12],
  refAddr: ['offset', u32(12), 12],
  // These are in other files.
  refSig8: ['offset', SIXTEEN.slice(8), undefined],
  refSup4: ['offset', u32(12), undefined],
  refSup8: ['offset', [...u32(12), ...u32(0)], undefined],
  gnuRefAlt: ['offset', u32(12), undefined],
  strpSup: ['string', u32(0), undefined],
  gnuStrpAlt: ['string', u32(0), undefined],
  gnuStrIndex: ['string', [0], 'zero'],
};

test.each(Object.keys(FORM))('reads and skips the form %s', (form) => {
  const [getter, bytes, expected] = VALUES[form];
  const attributes = [[OWN, FORM[form], bytes], named('after')];
  const children = [{ tag: TAG.namespace, attributes: [named('child')] }];
  const root = rootOf({ attributes, children }, OTHER_SECTIONS);
  expect(getter === 'offset' ? root.reference(OWN)?.offset : root[getter](OWN)).toEqual(expected);
  expect([root, ...root.children()].map((die) => die.string(AT.name))).toEqual(['after', 'child']);
});

test('reads each kind of range entry, and leaves out empty and discarded ranges', () => {
  const list = [
    [1, 0],
    [4, 1, 2],
    [2, 0, 1],
    [3, 1, 4],
    [5, ...u32(0x300)],
    [4, 0, 8],
    [4, 9, 9],
    [6, ...u32(0x400), ...u32(0x410)],
    [7, ...u32(0x500), 0x20],
    [5, ...u32(-1)],
    [4, 4, 8],
    [7, ...u32(-2), 8],
    [0],
  ];
  const root = rootOf(
    { attributes: [[AT.ranges, FORM.rnglistx, [0]]] },
    { ...OTHER_SECTIONS, '.debug_rnglists': [...tableOf(1, 4), ...list.flat()] },
  );
  expect(
    root.ranges().map(({ start, end }) => `${start.toString(16)}-${end.toString(16)}`),
  ).toEqual(['101-102', '100-200', '200-204', '300-308', '400-410', '500-520']);
});

test('walks up, down and across the tree', () => {
  const tag = TAG.inlinedSubroutine;
  const call = (name) => ({ tag, attributes: [named(name)] });
  const root = rootOf({
    children: [
      { tag: LEXICAL_BLOCK, children: [call('a')] },
      { tag: TAG.subprogram, children: [call('b')] },
      call('c'),
    ],
  });
  const names = (dies) => dies.map((die) => die.string(AT.name));
  expect(names(root.descendants({ tag }))).toEqual(['a', 'b', 'c']);
  expect(root.descendants({ tag, withCode: true })).toEqual([]);
  const [first, last] = root.descendants({ tag, outside: TAG.subprogram });
  expect(names([first, last])).toEqual(['a', 'c']);
  expect([first.parent().tag, root.parent()]).toEqual([LEXICAL_BLOCK, undefined]);
  expect(root.children()).toHaveLength(3);
});

test('refuses declarations that form a loop', () => {
  const root = rootOf({ label: 'self', attributes: [pointingAt(AT.specification, 'self')] });
  expect(() => root.withDeclarations()).toThrow('offset 0xc: its declarations form a loop');
});
