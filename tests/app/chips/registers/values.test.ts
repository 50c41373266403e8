import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeField, decodeRegister } from '../../../../app/chips/registers/decode.ts';
import { diffDumps, dumpResetValues } from '../../../../app/chips/registers/dump.ts';
import {
  checkConstraint,
  parseFieldValue,
  parseRegisterValue,
} from '../../../../app/chips/registers/parse-value.ts';
import { readDump } from '../../../../app/chips/registers/read-dump.ts';
import { RegisterIndex } from '../../../../app/chips/registers/register-index.ts';
import { ChipSession } from '../../../../app/chips/session/session.ts';
import { CrashMemory } from '../../../../app/crash/model/memory.ts';
import { field, register } from '../../../support/registers.ts';

const celsius = field('T', 4, 12, { signed: true, scale: 0.0625, unit: '°C' });
const divider = field('DIV', 0, 2, {
  enumerations: ['Off', '2', '4', '8'].map((name, i) => ({ name, value: `0x${i}` })),
});

test('a value splits into scaled fields, names and reserved bits', () => {
  const decoded = decodeRegister(
    register('R', 0, { size: 16, fields: [divider, celsius] }),
    0xe708n,
  );
  expect(decoded).toMatchObject({
    value: '0xe708',
    reserved: '0x8',
    fields: [{ raw: '0xe70', value: -25, text: '-25 °C' }, { enumeration: 'Off' }],
  });
  expect(decodeField(field('V', 0, 8, { scale: 0.1, offset: -40 }), 3n).text).toBe('-39.7');
  expect(decodeField(field('W', 0, 64), '0xfffffffffffffffe').text).toBe('0xfffffffffffffffe');
});

test('typed values: real units, raw bits, negatives and names', () => {
  const typed = [
    '-25',
    '−25 °C',
    '-25C',
    '-25 degC',
    '-2.5e1',
    '-24.99',
    '0xE70',
    '0b1110_0111_0000',
  ];
  expect(typed.map((text) => parseFieldValue(celsius, text))).toEqual(typed.map(() => 0xe70n));
  expect(['off', '8', '0x2', '1'].map((text) => parseFieldValue(divider, text))).toEqual([
    0n,
    3n,
    2n,
    1n,
  ]);
  expect(parseRegisterValue(register('R', 0, { size: 64 }), '18446744073709551615')).toBe(
    2n ** 64n - 1n,
  );
  expect(() => parseFieldValue(divider, '2')).toThrow(
    /both a name and a number. Write 0x1 for the name, or 0x2/,
  );
  expect(() => parseFieldValue(divider, 'fast')).toThrow(/one of: Off, 2, 4, 8/);
  for (const text of ['25 V', '25,5', ''])
    expect(() => parseFieldValue(celsius, text)).toThrow(/not a value for T/);
});

test('a value that is too wide gets its own message', () => {
  expect(() => parseFieldValue(celsius, '128')).toThrow(
    '128 is too wide for T, which has 12 bits and holds -128 °C to 127.9375 °C.',
  );
  expect(() => parseFieldValue(celsius, '0x1000')).toThrow(/too wide.*0x0 to 0xfff/);
  expect(() => parseFieldValue(celsius, '1e999')).toThrow(/too wide/);
  expect(() => parseFieldValue(field('U', 0, 3), '-1')).toThrow(/too wide.*0 to 7/);
  expect(() =>
    checkConstraint(field('U', 0, 3, { writeRange: { minimum: '0x2', maximum: '0x4' } }), 5n),
  ).toThrow(/only 2 to 4/);
});

test('what a field shows can be typed back', () => {
  const shape = fc.record({
    signed: fc.boolean(),
    scale: fc.constantFrom(undefined, 0.1, -0.25, 1 / 3, 2.5e-6),
    offset: fc.constantFrom(undefined, -40),
  });
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 64 }),
      shape,
      fc.bigInt(0n, 2n ** 64n - 1n),
      (bits, rules, value) => {
        const one = field('F', 0, rules.scale || rules.offset ? Math.min(bits, 32) : bits, rules);
        const { text, raw } = decodeField(one, value);
        expect(parseFieldValue(one, text)).toBe(BigInt(raw));
      },
    ),
    { numRuns: 1000 },
  );
});

const inMemory = new RegisterIndex({
  format: 'svd',
  name: 'MCU',
  problems: [],
  peripherals: [
    {
      name: 'A',
      baseAddress: 0x100,
      registers: [0, 1, 2].map((i) =>
        register(`R${i}`, 0x100 + 4 * i, { size: 32, fields: [divider] }),
      ),
    },
    { name: 'B', baseAddress: 0x200, registers: [register('R0', 0x200)] },
  ],
});

test('names may be short, in any case, or addresses, but never ambiguous', () => {
  expect(['r1', 'a.R1', '0x104'].map((name) => inMemory.find(name).path)).toEqual([
    'A.R1',
    'A.R1',
    'A.R1',
  ]);
  expect(inMemory.findTarget('A.R0.div').field).toBe(divider);
  expect(inMemory.select(['b', 'R2']).map(({ path }) => path)).toEqual(['B.R0', 'A.R2']);
  expect(() => inMemory.find('R0')).toThrow(/could be any of A.R0, B.R0/);
  expect(() => inMemory.findTarget('R1.NO')).toThrow(/no field NO. It has DIV/);
});

test('captured memory gives values, and what was not captured is never 0', async () => {
  const regions = [
    { address: 0x100, bytes: Uint8Array.of(3, 0) },
    { address: 0x102, bytes: Uint8Array.of(0, 0x80, 0, 0, 0, 0, 7) },
  ];
  const memory = new CrashMemory(regions, null);
  const crash = await ChipSession.open(inMemory, { kind: 'crash', name: 'crash', memory });
  const dump = await crash.dump();
  expect(dump.registers.map(({ value, omitted }) => value ?? omitted)).toEqual([
    '0x80000003',
    '0x00000000',
    'not-captured',
  ]);
  expect(readDump(JSON.stringify(dump))).toEqual(dump);
  expect(diffDumps(inMemory, dumpResetValues(inMemory), dump)).toMatchObject([
    {
      name: 'A.R0',
      changedBits: '0x80000003',
      fields: [{ before: { text: 'Off' }, after: { text: '8' } }],
    },
    { name: 'A.R2', after: null, changedBits: null },
    { name: 'B.R0', after: null },
  ]);
  expect(() => readDump(JSON.stringify(dump).replace('0x80000003', '80'))).toThrow(
    /registers.0.value must be hex/,
  );
});
