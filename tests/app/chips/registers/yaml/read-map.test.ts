import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { encodeUtf8 } from '../../../../../app/base/bytes.ts';
import { SnoutError } from '../../../../../app/base/error.ts';
import { RegisterIndex } from '../../../../../app/chips/registers/register-index.ts';
import { isWritable } from '../../../../../app/chips/registers/rules.ts';
import { applyOverrides } from '../../../../../app/chips/registers/yaml/overrides.ts';
import { readYamlMap } from '../../../../../app/chips/registers/yaml/read-map.ts';

const read = (text) => readYamlMap(encodeUtf8(text), 'chip.yaml');
const I2C = 'i2c: { addresses: [0x20] }\n';
/** The register A begins on line 4. */
const withA = (body) => read(`${I2C}registers:\n  FIRST: 0\n  A:\n${body}\n  B: 2\n  LAST: 3\n`);
const registerOf = (map, name) => new RegisterIndex(map).get(name)?.register;
const isTrusted = (map, name) => {
  const { hazard, register } = new RegisterIndex(map).get(name);
  expect(isWritable(register)).toBe(hazard === null);
  return hazard === null;
};

const SAMPLE = `name: Demo
spi:
  mode: 3
  read: 0x80
  increment: 0x40
pageSelect: BANK.N
registers:
  BANK:
    address: 0x1F
    fields:
      N: 7:4
pages:
  1:
    LEVEL:
      address: 2
      size: 16
      onRead: clear
      fields:
        DONE: { bits: 15, onWrite: w1c }
        T:
          bits: 11:0
          access: ro
          signed: true
          scale: 1/16
          unit: °C
          values: { -1: off, 0b10: 1.0 }
`;

test('a map gives its protocol, pages, rules and meanings', () => {
  const map = read(SAMPLE);
  expect(map.problems).toEqual([]);
  expect(map.chip).toMatchObject({
    spi: { mode: 3, readFlag: 0x80, writeFlag: 0, autoIncrement: true, incrementFlag: 0x40 },
    paging: { register: 'BANK', field: 'N' },
  });
  expect(registerOf(map, 'BANK').fields).toEqual([
    { name: 'N', lsb: 4, width: 4, access: 'read-write' },
  ]);
  expect(registerOf(map, 'LEVEL')).toMatchObject({
    page: 1,
    size: 16,
    readAction: 'clear',
    resetValue: null,
    fields: [
      { name: 'DONE', lsb: 15, width: 1, modifiedWriteValues: 'oneToClear' },
      {
        access: 'read-only',
        signed: true,
        scale: 0.0625,
        unit: '°C',
        enumerations: [
          { name: 'off', value: '0xfff' },
          { name: '1.0', value: '0x2' },
        ],
      },
    ],
  });
  expect(JSON.parse(JSON.stringify(map))).toStrictEqual(map);
});

test.each([
  ['a byte-order mark', Buffer.from(`\ufeff${SAMPLE}`)],
  ['UTF-16', Buffer.from(`\ufeff${SAMPLE}`, 'utf16le')],
  ['CRLF', Buffer.from(SAMPLE.replaceAll('\n', '\r\n'))],
  ['CR', Buffer.from(SAMPLE.replaceAll('\n', '\r'))],
  ['tabs', Buffer.from(SAMPLE.replaceAll('  ', '\t'))],
  ['tabs and spaces', Buffer.from(SAMPLE.replaceAll('    ', '\t'))],
  ['capitals', Buffer.from(SAMPLE.replace('0x1F', '0X1f').replace(': ro', ': RO'))],
  ['other ranges', Buffer.from(SAMPLE.replace('7:4', '[7:4]').replace('11:0', '0..11'))],
  ['YAML 1.1', Buffer.from(`%YAML 1.1\n---\n${SAMPLE}`)],
])('a map saved with %s reads the same', (_, bytes) => {
  expect(readYamlMap(bytes, 'chip.yaml')).toEqual(read(SAMPLE));
});

test('a character in an old code page is reported on its line', () => {
  const { problems } = readYamlMap(Buffer.from(SAMPLE, 'latin1'), 'chip.yaml');
  expect(problems[0]).toEqual({ line: 25, message: expect.stringContaining('Save it as UTF-8') });
});

test('a stray tab is reported on its line, and not guessed at', () => {
  const map = withA('    address: 1\n\tonRead: clear');
  expect(map.problems).toContainEqual({ line: 6, message: expect.stringContaining('Tabs') });
  expect(map.chip === undefined || !isTrusted(map, 'A')).toBe(true);
});

test('all 64 bits of a value are kept', () => {
  const map = withA('    address: 1\n    size: 64\n    reset: 0xFFFF_FFFF_FFFF_FFF1');
  expect(registerOf(map, 'A').resetValue).toBe('0xfffffffffffffff1');
});

describe('a fault names its line, and the rest loads', () => {
  test.each([
    ['onRead: clr', 6, 'must be one of clear, set, modify, not "clr"'],
    ['onRead:', 6, 'is empty'],
    ['onread: clear', 6, '"onread" is not a known key'],
    ['access: rc', 6, '"access" must be one of'],
    ['access: rw\n    access: ro', 7, 'already given on line 6'],
    ['fields: [a]', 6, '"fields" must be'],
    ['fields:\n      F: { bits: 0, onWrite: 1c }', 7, 'A.F: "onWrite" must be one of'],
    ['fields:\n      F: { bits: x, onRead: clear }', 7, 'must be a bit such as 3'],
    ['fields:\n      F: 8:4', 7, "does not fit in the register's 8 bits"],
    ['fields:\n      F: 3:0\n      G: 3', 8, 'It shares bits with F'],
    ['<<: *gone', 6, 'No anchor &gone'],
    ['reset: 0\n  onRead: clear', 7, 'must be a whole number'],
    ['reset: 0\n   onRead: clear', 7, 'not valid YAML'],
  ])('%j leaves the register unwritten and unpolled', (rest, line, message) => {
    const map = withA(`    address: 1\n    ${rest}`);
    expect(map.problems).toContainEqual({ line, message: expect.stringContaining(message) });
    expect(['FIRST', 'A', 'LAST'].map((name) => isTrusted(map, name))).toEqual([true, false, true]);
  });

  test.each([
    ['reset: 0x100', 'does not fit in 8 bits'],
    ['reset: 0011', 'with no leading zero'],
    ['values: { 256: big }', 'The value 256 does not fit'],
    ['scale: 0,5\n    unit: V', 'must be a number'],
  ])('%j costs only itself', (rest, message) => {
    const map = withA(`    address: 1\n    ${rest}`);
    expect(map.problems).toEqual([{ line: 6, message: expect.stringContaining(message) }]);
    expect(isTrusted(map, 'A')).toBe(true);
    expect(registerOf(map, 'A').resetValue).toBe(null);
    expect(registerOf(map, 'A').fields[0]?.unit).toBeUndefined();
  });

  test.each(['reset: 1', 'address: 0x100', 'address: 1\n    size: 12'])(
    '%j loses the register',
    (body) => {
      const map = withA(`    ${body}`);
      expect(map.problems).toHaveLength(1);
      expect(map.peripherals[0].registers.map(({ name }) => name)).toEqual(['FIRST', 'B', 'LAST']);
    },
  );

  test('two registers at one address are both in doubt', () => {
    const map = withA('    address: 3');
    expect(['A', 'B', 'LAST'].map((name) => isTrusted(map, name))).toEqual([false, true, false]);
  });

  test.each([
    ['spi: { mode: 0 }', 'Reads and writes would look alike'],
    ['spi: { read: 0x100 }', 'does not fit in an address of 8 bits'],
    ['i2c: { addresses: [0x90] }', '0x90 is not a 7-bit address'],
    [`${I2C}byteorder: little`, '"byteorder" is not a known key'],
    [`${I2C}addressBits: 12`, 'must be a multiple of 8 bits'],
    [`${I2C}pages: { 0: { P: 9 } }`, 'needs "pageSelect"'],
    [`${I2C}pageSelect: GONE`, 'names GONE'],
    ['name: x', 'names no bus'],
  ])('with %j it decodes, but reaches no chip', (header, message) => {
    const map = read(`${header}\nregisters:\n  A: 1`);
    expect(map.problems[0].message).toContain(message);
    expect(map.chip).toBeUndefined();
    expect(registerOf(map, 'A').address).toBe(1);
  });
});

test('aliases can neither explode nor loop', () => {
  const levels = Array.from(
    { length: 12 },
    (_, i) => `a${i + 1}: &a${i + 1} [${`*a${i},`.repeat(9)}]`,
  );
  expect(() => read(`a0: &a0 x\n${levels.join('\n')}`)).toThrow('limit of 500000 values');
  expect(() => read('registers: &a { A: *a }')).toThrow('limit of 32 levels');
  expect(() => read(`registers: ${'['.repeat(20_000)}`)).toThrow(SnoutError);
});

test('a damaged map is read or refused, and its problems have lines', () => {
  const noise = fc.string({ unit: fc.constantFrom(...'{}[]:,-&*!#?|\n\t "a0'), maxLength: 3 });
  fc.assert(
    fc.property(fc.nat(SAMPLE.length), fc.nat(12), noise, (at, cut, put) => {
      try {
        const { problems } = read(SAMPLE.slice(0, at) + put + SAMPLE.slice(at + cut));
        return problems.every(({ line }) => line >= 1);
      } catch (error) {
        return error instanceof SnoutError;
      }
    }),
    { numRuns: 200 },
  );
});

describe('overrides', () => {
  const field = (name, lsb, access = 'read-write') => ({ name, lsb, width: 1, access });
  const uart = (name, address) => ({
    name,
    baseAddress: address,
    registers: ['CH[0].DR', 'SR'].map((register, i) => ({
      name: register,
      address: address + 4 * i,
      size: 32,
      access: 'read-write',
      resetValue: null,
      fields: [field('RXNE', 0), field('BUSY', 1, 'read-only')],
    })),
  });
  const svd = {
    format: 'svd',
    name: 'MCU',
    peripherals: [uart('UART0', 0), uart('UART1', 64)],
    problems: [],
  };
  const apply = (text) => applyOverrides(svd, encodeUtf8(text), 'mine.yaml');
  const hazards = (map) => new RegisterIndex(map).entries.map(({ hazard }) => hazard);

  test('add side effects and correct access, by name or pattern, in a copy', () => {
    const before = structuredClone(svd);
    const map = apply(
      'uart?.CH[*].DR: { onRead: modify }\nUART1.SR: { access: wo }\nUART0.SR.RX*: { onWrite: w0c }',
    );
    expect(map.problems).toEqual([]);
    expect(hazards(map)).toEqual(['side-effect', null, 'side-effect', 'write-only']);
    expect(registerOf(map, 'UART0.SR').fields.map((one) => one.modifiedWriteValues)).toEqual([
      'zeroToClear',
      undefined,
    ]);
    expect(svd).toEqual(before);
  });

  test("a register's access never makes a stricter field writable", () => {
    expect(registerOf(apply('SR: { access: rw }'), 'UART0.SR').fields[1].access).toBe('read-only');
  });

  test('a name that matches nothing is reported, and a faulty rule fails safe', () => {
    const map = apply('UART2.SR: { onRead: clear }\nUART0.SR: { onRead: clr }');
    const messages = map.problems.map(({ message }) => message).join('\n');
    expect(messages).toContain('mine.yaml:1: UART2.SR matches no register or field of MCU.');
    expect(messages).toContain('mine.yaml:2: UART0.SR: "onRead" must be one of');
    expect([isTrusted(map, 'UART0.SR'), isTrusted(map, 'UART1.SR')]).toEqual([false, true]);
  });

  test('broken YAML is refused whole', () => {
    expect(() => apply('*.DR: { onRead: clear }')).toThrow('Put the pattern in quotes');
  });
});
