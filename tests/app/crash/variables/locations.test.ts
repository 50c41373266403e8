import fc from 'fast-check';
import { expect, test } from 'vitest';
import { AT, FORM, TAG } from '../../../../app/firmware/dwarf/constants.ts';
import { named, u32 } from '../../../support/dwarf-builder.ts';
import { allShown, localsOf, shown } from '../../../support/variables.ts';
import {
  constant,
  entry,
  faultWith,
  firmwareWith,
  located,
  ofType,
  PC,
  SP,
  START,
  variable,
} from './made-up.ts';

const [LIT0, REG0, BREG0, BREG_SP] = [0x30, 0x50, 0x70, 0x7d];
const [REGX, PIECE, BIT_PIECE, STACK_VALUE] = [0x90, 0x93, 0x9d, 0x9f];

function read(type, expression, registers = { r0: 0xfffffff9, r1: 2 }) {
  const coreOf = firmwareWith([variable('it', type, located(...expression))]);
  return localsOf(coreOf(faultWith(registers, [11, 22])), 0).it.describe();
}

test.for([
  ['a register', 'int', [REG0], '-7'],
  ['two registers, with no pieces', 'u64', [REG0], String(0x2fffffff9n)],
  [
    'a register and the stack',
    'u64',
    [REG0 + 1, PIECE, 4, BREG_SP, 4, PIECE, 4],
    String((22n << 32n) + 2n),
  ],
  ['pieces of bits', 'int', [REG0, BIT_PIECE, 4, 1, LIT0 + 1, STACK_VALUE, BIT_PIECE, 28, 0], '28'],
  ['signed division', 'int', [BREG0, 0, BREG0 + 1, 0, 0x1b, STACK_VALUE], '-3'],
  ['an arithmetic shift', 'int', [BREG0, 0, LIT0 + 1, 0x26, STACK_VALUE], '-4'],
  ['a signed comparison', 'int', [BREG0, 0, LIT0, 0x2d, STACK_VALUE], '1'],
  ['a rotation', 'int', [LIT0 + 1, LIT0 + 2, LIT0 + 9, 0x17, 0x1c, 0x1e, STACK_VALUE], '-9'],
  ['a branch', 'int', [LIT0 + 5, LIT0 + 1, 0x28, 1, 0, 0x1f, STACK_VALUE], '5'],
  [
    'a 64-bit constant',
    'u64',
    [0x0e, ...u32(1), ...u32(0xffffffff), STACK_VALUE],
    String(0xffffffff00000001n),
  ],
  ['an implicit value', 'float', [0x9e, 4, ...u32(0x3dcccccd)], '0.1'],
])('a value in %s', ([, type, expression, value]) => {
  expect(read(type, expression)).toMatchObject({ state: 'known', value });
});

test.for([
  ['no location', 'int', [], 'optimised-out', null],
  ['one piece of two', 'u64', [REG0, PIECE, 4, PIECE, 4], 'optimised-out', null],
  ['fewer bits than its type', 'u64', [BREG0, 0, STACK_VALUE], 'optimised-out', null],
  ['a register that the snapshot lacks', 'int', [REG0 + 5], 'not-captured', /hold r5/],
  ['a floating-point register', 'float', [REGX, 64], 'not-captured', /hold s0/],
  ['bytes beyond the capture', 'u64', [BREG_SP, 4], 'not-captured', /hold 0x20000108/],
  ['an endless loop', 'int', [0x2f, 0xfd, 0xff], 'unreadable', /more than 10000 steps/],
  ['an unknown operation', 'int', [0xee], 'unreadable', /operation 0xee is unknown/],
  ['a division by zero', 'int', [LIT0, LIT0, 0x1b], 'unreadable', /undefined/],
])('no value is shown for %s', ([, type, expression, state, note]) => {
  const expected = { state, value: null, note: note && expect.stringMatching(note) };
  expect(read(type, expression)).toMatchObject(expected);
});

test('each kind of entry in a location list is followed, and a damaged list costs only itself', () => {
  const is = (value) => [2, LIT0 + value, STACK_VALUE];
  const lists = [
    [4, 0, 0x10, ...is(9), 4, 0x10, 0x11, ...is(1), 0],
    [6, ...u32(PC), 9, 1, 2, 4, 0, 2, ...is(2), 0],
    [7, ...u32(START), ...u32(PC + 1), ...is(3), 0],
    [8, ...u32(START), 0x10, ...is(9), 5, ...is(4), 0],
    [3, 0, 4, ...is(5), 0],
    [4, 0, 0x10, ...is(9), 0],
    [77],
  ];
  const variables = lists.map((_, index) =>
    variable(`v${index}`, 'int', [
      AT.location,
      FORM.secOffset,
      u32(lists.slice(0, index).flat().length),
    ]),
  );
  const sections = { '.debug_loclists': lists.flat(), '.debug_addr': [0, 0, PC].flatMap(u32) };
  const locals = localsOf(firmwareWith(variables, { sections })(faultWith()), 0);
  expect(Object.values(allShown(locals))).toEqual([...'12345', 'optimised-out', 'unreadable']);
});

test("a switched-out thread's floating-point registers are read from its saved context", () => {
  const coreOf = firmwareWith([
    variable('low', 'float', located(REGX, 64 + 1)),
    variable('high', 'float', located(REGX, 64 + 17)),
    variable('wide', 'double', located(REGX, 0x89, 2)),
  ]);
  const words = (count, ...first) => [...first, ...Array(count - first.length).fill(0)];
  const coreFrame = [...words(6), PC, 1 << 24];
  const valuesOf = (context) => {
    const rawStack = Uint8Array.from(context.flatMap(u32));
    const thread = { stackPointer: SP, stackStartPointer: SP + rawStack.length, rawStack };
    return allShown(localsOf(coreOf({ metadata: { cpuArch: 2 }, threads: [thread] }), 0, 0));
  };
  const [s16, s0] = [words(16, 0, 0xc0200000, 0, 0x3ff80000), words(18, 0, 0x3e800000)];
  expect(valuesOf([...words(8), 0xffffffed, ...s16, ...coreFrame, ...s0])).toEqual({
    low: '0.25',
    high: '-2.5',
    wide: '1.5',
  });
  expect(valuesOf([...words(8), 0xfffffffd, ...coreFrame]).high).toBe('not-captured');
});

test('a struct that its unit only declares is found in another, or said to be undescribed', () => {
  const declared = (name) => [
    entry(TAG.structureType, name, [named(name), constant(AT.declaration, 1)]),
    entry(TAG.pointerType, `${name}*`, [ofType(name)]),
  ];
  const count = entry(TAG.member, 'count', [
    named('count'),
    ofType('int'),
    constant(AT.dataMemberLocation, 4),
  ]);
  const defined = entry(
    TAG.structureType,
    'defined',
    [named('queue'), constant(AT.byteSize, 8)],
    [count],
  );
  const coreOf = firmwareWith(
    [variable('handle', 'queue*', located(REG0)), variable('opaque', 'secret*', located(REG0))],
    { types: [...declared('queue'), ...declared('secret')], units: [[], [defined]] },
  );
  const { handle, opaque } = localsOf(coreOf(faultWith({ r0: SP }, [11, 22])), 0);
  expect(shown(handle.child(0))).toBe('{count = 22}');
  expect(opaque.child(0).describe().note).toBe('The ELF does not describe the type secret.');
});

test('types and values that refer to themselves end', () => {
  const inner = entry(TAG.member, 'inner', [named('inner'), ofType('nest')]);
  const types = [
    entry(TAG.typedef, 'loop', [named('loop'), ofType('loop')]),
    entry(TAG.structureType, 'nest', [named('nest'), constant(AT.byteSize, 4)], [inner]),
  ];
  const variables = ['loop', 'nest'].map((type) =>
    variable(`a ${type}`, type, located(BREG_SP, 0)),
  );
  expect(allShown(localsOf(firmwareWith(variables, { types })(faultWith({}, [1])), 0))).toEqual({
    'a loop': 'unreadable',
    'a nest': '{inner = {inner = {inner = {inner = {…}}}}}',
  });
});

test('any bytes as a location give a value or a reason', () => {
  const bytes = fc.array(fc.oneof(fc.nat(255), fc.nat(12), fc.integer({ min: 0x90, max: 0xa9 })), {
    maxLength: 12,
  });
  fc.assert(
    fc.property(fc.array(bytes, { minLength: 20, maxLength: 20 }), (expressions) => {
      const variables = expressions.map((one, i) =>
        variable(`v${i}`, i % 2 ? 'u64' : 'float', located(LIT0 + 1, BREG0, 0, ...one)),
      );
      const nodes = Object.values(
        localsOf(firmwareWith(variables)(faultWith({ r0: SP }, [1, 2])), 0),
      );
      expect(nodes).toHaveLength(20);
      for (const { state, value } of nodes.map((node) => node.describe()))
        expect(value === null).toBe(state !== 'known');
    }),
    { numRuns: 15 },
  );
});
