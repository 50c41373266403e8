import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { SnoutError } from '../../../../app/base/error.ts';
import { decodeRegister } from '../../../../app/chips/registers/decode.ts';
import { RegisterIndex } from '../../../../app/chips/registers/register-index.ts';
import { readSvd } from '../../../../app/chips/registers/svd/read-svd.ts';
import { parseSvdNumber } from '../../../../app/chips/registers/svd/values.ts';
import { publicCorpus, readBytes } from '../../../support/paths.ts';
import { largeSvd, xml } from '../../../support/registers.ts';

const element = (tag) => (values, derivedFrom) =>
  `<${tag}${derivedFrom ? ` derivedFrom="${derivedFrom}"` : ''}>${xml(values)}</${tag}>`;
const [peripheral, register, field, entry] = [
  'peripheral',
  'register',
  'field',
  'enumeratedValue',
].map(element);
const cluster = (values, inside, derivedFrom) =>
  element('cluster')(values, derivedFrom).replace(/<\/cluster>$/, `${inside}$&`);
const deviceText = (peripherals, values = {}) =>
  `<device>${xml({ name: 'D', ...values })}<peripherals>${peripherals}</peripherals></device>`;
const parse = (text) => readSvd(Buffer.from(text));
const device = (...args) => parse(deviceText(...args));
const inPeripheral = (...registers) =>
  peripheral({ name: 'P', baseAddress: '0x1000', registers: registers.join('\n') });
const withRegisters = (...registers) => device(inPeripheral(...registers));
const withFields = (...fields) =>
  withRegisters(register({ name: 'R', addressOffset: 0, fields: fields.join('\n') }));
const first = (map) => map.peripherals[0].registers[0];
const places = (map) =>
  new RegisterIndex(map).entries.map(
    ({ path, register }) => `${path}@${register.address.toString(16)}`,
  );
const ranges = ({ fields }) => fields.map(({ name, lsb, width }) => `${name}:${lsb}+${width}`);

test.for([
  ['nrf52840', 73, 2140, 5947],
  ['rp2040', 35, 1114, 4821],
  ['psoc63', 38, 7271, 23493],
  ['STM32G030', 32, 446, 3303],
  ['k210', 34, 2440, 3164],
])('%s has the counts that another parser finds', ([name, ...counts], context) => {
  const path = publicCorpus('svd', `${name}.svd`);
  if (!path) context.skip('the public corpus is absent');
  const map = readSvd(readBytes(path));
  const registers = map.peripherals.flatMap((one) => one.registers);
  expect([
    map.peripherals.length,
    registers.length,
    registers.flatMap((one) => one.fields).length,
  ]).toEqual(counts);
  expect(map.problems.length).toBe(name === 'k210' ? 4 : 0);
  expect(new Set(new RegisterIndex(map).entries.map(({ path }) => path)).size).toBe(counts[1]);
});

test('numbers in every spelling', () => {
  const spelt = ['12', '+12', '012', '0xC', '0Xc', '#1100', '0b1100', '0xCUL'];
  expect(spelt.map(parseSvdNumber)).toEqual(spelt.map(() => 12n));
  expect(['4k', '1M', '0xFFFFFFFFFFFFFFFF'].map(parseSvdNumber)).toEqual([
    4096n,
    1n << 20n,
    2n ** 64n - 1n,
  ]);
  expect(
    ['', '0x', '-1', '1.5', '#12', 'C'].map(parseSvdNumber).filter((one) => one !== undefined),
  ).toEqual([]);
});

test('all forms of a bit range, and arrays of fields', () => {
  const map = withFields(
    field({ name: 'A', bitRange: '[7:4]' }),
    field({ name: 'B', lsb: 8, msb: '0xA' }),
    field({ name: 'C', bitOffset: 11, bitWidth: 2 }),
    field({ name: 'D', bitOffset: 13 }),
    field({ name: 'E%s', dim: 2, dimIncrement: 4, dimIndex: '1-2', bitRange: '[17:16]' }),
    field({ name: 'F', bitOffset: 24 }, 'A'),
  );
  expect(ranges(first(map))).toEqual([
    'A:4+4',
    'B:8+3',
    'C:11+2',
    'D:13+1',
    'E1:16+2',
    'E2:20+2',
    'F:24+4',
  ]);
  expect(map.problems).toEqual([]);
});

test('arrays, lists and nested clusters are flattened', () => {
  const inner = cluster(
    { name: 'IN%s', dim: 2, dimIncrement: 8, dimIndex: 'A-B', addressOffset: 16 },
    register({ name: 'X', addressOffset: 4 }),
  );
  const map = device(
    inPeripheral(
      register({
        name: 'G_%s_C',
        dim: 2,
        dimIncrement: 4,
        dimIndex: 'lo, hi',
        addressOffset: 0,
        description: 'Half %s',
      }),
      cluster({ name: 'CH[%s]', dim: 2, dimIncrement: '0x100', addressOffset: '0x200' }, inner),
    ) +
      peripheral({
        name: 'T%s',
        dim: 2,
        dimIncrement: '1k',
        baseAddress: 0,
        registers: register({ name: 'N', addressOffset: 1 }),
      }),
  );
  expect(places(map)).toEqual([
    'P.G_lo_C@1000',
    'P.G_hi_C@1004',
    'P.CH[0].INA.X@1214',
    'P.CH[0].INB.X@121c',
    'P.CH[1].INA.X@1314',
    'P.CH[1].INB.X@131c',
    'T0.N@1',
    'T1.N@401',
  ]);
  expect(first(map).description).toBe('Half lo');
});

test('each level hands its properties down, and 64 bits stay exact', () => {
  const registers = [
    register({ name: 'A', addressOffset: 0, fields: field({ name: 'F', bitOffset: 0 }) }),
    cluster(
      { name: 'C', addressOffset: 8, size: 64, access: 'READ-writeonce' },
      register({ name: 'B', addressOffset: 0, resetMask: '0xFF' }),
    ),
  ].join('');
  const map = device(peripheral({ name: 'P', baseAddress: 0, size: 16, registers }), {
    size: 8,
    access: 'read-only',
    resetValue: '0xFEDCBA9876543211',
  });
  expect(map.peripherals[0].registers).toMatchObject([
    { size: 16, access: 'read-only', resetValue: '0x3211', fields: [{ access: 'read-only' }] },
    { size: 64, access: 'read-writeOnce', resetValue: '0xfedcba9876543211', resetMask: '0xff' },
  ]);
  expect(JSON.parse(JSON.stringify(map))).toStrictEqual(map);
});

describe('derivedFrom', () => {
  const states = `<name>STATES</name>${entry({ name: 'ON', value: 1 })}`;
  const original = register({
    name: 'R',
    addressOffset: 4,
    readAction: 'clear',
    fields: field({
      name: 'F',
      bitRange: '[1:0]',
      modifiedWriteValues: 'oneToClear',
      enumeratedValues: states,
    }),
  });

  test('works in any order, through chains and by dotted path', () => {
    const parts = [
      peripheral({ name: 'C', baseAddress: '0x300', size: 16 }, 'B'),
      peripheral(
        {
          name: 'B',
          baseAddress: '0x200',
          registers: register({ name: 'S', addressOffset: 8 }, 'R'),
        },
        'A',
      ),
      peripheral({ name: 'A', baseAddress: '0x100', registers: original }),
      peripheral({
        name: 'E',
        baseAddress: '0x400',
        registers: register({ name: 'T', addressOffset: 0 }, 'C.S'),
      }),
    ];
    fc.assert(
      fc.property(fc.shuffledSubarray(parts, { minLength: 4 }), (shuffled) => {
        const map = device(shuffled.join(''));
        expect(map.problems).toEqual([]);
        expect(places(map).sort()).toEqual([
          'A.R@104',
          'B.R@204',
          'B.S@208',
          'C.R@304',
          'C.S@308',
          'E.T@400',
        ]);
        const index = new RegisterIndex(map);
        expect(index.find('C.S').register.size).toBe(16);
        expect(index.find('E.T').register).toMatchObject({
          size: 32,
          readAction: 'clear',
          fields: [{ modifiedWriteValues: 'oneToClear', enumerations: [{ name: 'ON' }] }],
        });
      }),
      { numRuns: 24 },
    );
  });

  test.for(['STATES', 'F.STATES', 'R.F.STATES', 'P.R.F.STATES'])(
    'finds enumerations as %s',
    (path) => {
      const fields = `<field>${xml({ name: 'G', bitOffset: 0 })}<enumeratedValues derivedFrom='${path}'/></field>`;
      const map = withRegisters(register({ name: 'Q', addressOffset: 0, fields }), original);
      expect(first(map).fields[0].enumerations).toEqual([{ name: 'ON', value: '0x1' }]);
    },
  );

  test('a register that is derived from an array is single', () => {
    const map = withRegisters(
      register({ name: 'A[%s]', dim: 2, dimIncrement: 4, addressOffset: 0 }),
      register({ name: 'B', addressOffset: 8 }, 'A[0]'),
    );
    expect([places(map), map.problems]).toEqual([['P.A[0]@1000', 'P.A[1]@1004', 'P.B@1008'], []]);
  });

  test('circles and missing bases are faults of their own lines', () => {
    const map = withRegisters(
      register({ name: 'A', addressOffset: 0 }, 'B'),
      register({ name: 'B', addressOffset: 4 }, 'A'),
      register({ name: 'C', addressOffset: 8 }, 'NONE'),
      cluster(
        { name: 'O', addressOffset: 16 },
        cluster({ name: 'I', addressOffset: 0 }, '', 'P.O'),
      ),
    );
    expect(places(map)).toHaveLength(3);
    expect(map.problems.map(({ line, message }) => [line, message.split(', ')[1]])).toEqual([
      [2, 'which is in turn derived from it.'],
      [3, 'but there is no such register.'],
      [4, 'which contains it.'],
    ]);
  });
});

test("enumerations have a usage, don't-care bits and a default", () => {
  const reads = `<usage>read</usage>${entry({ name: 'HIGH', value: '#1xx' })}${entry({ name: 'TOP', value: 7 })}${entry({ name: 'REST', isDefault: 'true' })}`;
  const writes = `<usage>write</usage>${entry({ name: 'GO', value: '0b001' })}`;
  const lists = [reads, writes].map((list) => xml({ enumeratedValues: list })).join('');
  const target = first(
    withFields(`<field>${xml({ name: 'F', bitRange: '[2:0]' })}${lists}</field>`),
  );
  const name = (value, usage) => decodeRegister(target, value, usage).fields[0].enumeration;
  expect([name(5n), name(7n), name(1n), name(1n, 'write'), name(5n, 'write')]).toEqual([
    'HIGH',
    'TOP',
    'REST',
    'GO',
    null,
  ]);
});

test('alternates keep distinct names, and share a side effect', () => {
  const map = withRegisters(
    register({ name: 'D', addressOffset: 0, readAction: 'modifyExternal' }),
    register({ name: 'D', addressOffset: 0, alternateGroup: 'LIN' }),
    register({ name: 'HIGH', addressOffset: 3, size: 8, alternateRegister: 'D' }),
    register({ name: 'NEXT', addressOffset: 4 }),
  );
  expect(new RegisterIndex(map).entries.map(({ path, hazard }) => [path, hazard])).toEqual([
    ['P.D', 'side-effect'],
    ['P.D_LIN', 'side-effect'],
    ['P.HIGH', 'side-effect'],
    ['P.NEXT', null],
  ]);
});

describe('a fault names its line, and the rest loads', () => {
  const good = (name) => register({ name, addressOffset: 0 });
  test.for([
    [register({ name: 'X', addressOffset: 'four' }), /must be a number.*"four"/, []],
    [register({ name: 'X' }), /"X" has no <addressOffset>/, []],
    [register({ addressOffset: 4 }), /has no <name>/, []],
    [
      register({ name: 'X%s', addressOffset: 4, dim: 4e9, dimIncrement: 4 }),
      /outside 1 to 65536/,
      [],
    ],
    [
      register({ name: 'X', addressOffset: 4, access: 'sometimes' }),
      /must be one of read-only/,
      ['X'],
    ],
    [
      register({ name: 'X', addressOffset: 4, fields: field({ name: 'F', bitRange: '[a]' }) }),
      /no valid bit range/,
      ['X'],
    ],
    [
      register({ name: 'X', addressOffset: 4, fields: field({ name: 'F', bitRange: '[40:0]' }) }),
      /reaches bit 40/,
      ['X'],
    ],
    [register({ name: 'A', addressOffset: 4 }), /repeats a name/, ['A_2']],
    [
      '<register><name>X</name><addressOffset>4</addressOffset>',
      /<register> is never closed/,
      ['X'],
    ],
    [
      '<register><name>X<addressOffset>4</addressOffset></register>',
      /<name> is never closed/,
      ['X'],
    ],
    [
      '<register><name>X</name><addressOffset>4</addressOffset><addressOffset>8</addressOffset></register>',
      /given twice/,
      ['X'],
    ],
    ['</fields>', /closes nothing/, []],
  ])('%s', ([faulty, message, kept]) => {
    for (const newline of ['\n', '\r\n', '\r']) {
      const map = parse(
        deviceText(inPeripheral(good('A'), faulty, good('B'))).replaceAll('\n', newline),
      );
      expect(map.problems).toEqual([{ line: 2, message: expect.stringMatching(message) }]);
      expect(map.peripherals[0].registers.map(({ name }) => name)).toEqual(['A', ...kept, 'B']);
    }
  });

  test('a side effect outlives a misspelling, and the loss of its field', () => {
    expect(
      first(withFields(field({ name: 'F', bitOffset: 0, readAction: 'clr' }))).fields[0].readAction,
    ).toBe('modify');
    expect(first(withFields(field({ name: 'F', readAction: 'clear' })))).toMatchObject({
      readAction: 'modify',
      fields: [],
    });
  });

  test('any cut or changed file gives a map or a sentence', () => {
    const text = largeSvd(1).slice(0, 3000);
    expect(parse(text).problems.at(-1).message).toMatch(/cut short/);
    fc.assert(
      fc.property(
        fc.nat(3000),
        fc.nat(60),
        fc.constantFrom('', '<', '>', '</', '<!--', '&', '<cluster>', '9'.repeat(30)),
        (at, length, insert) => {
          try {
            expect(parse(text.slice(0, at) + insert + text.slice(at + length)).format).toBe('svd');
          } catch (error) {
            expect(error).toBeInstanceOf(SnoutError);
          }
        },
      ),
      { numRuns: 400 },
    );
  });
});

describe('nothing explodes', () => {
  test('declared entities stay as they are', () => {
    const entities = Array.from(
      { length: 12 },
      (_, i) => `<!ENTITY e${i + 1} "${`&e${i};`.repeat(10)}">`,
    ).join('\n');
    const map = parse(
      `<!DOCTYPE device [\n<!ENTITY e0 "ha">${entities}]>${deviceText(inPeripheral(), { description: '&e12; &lt;&#x41;&#66;&amp;lt;' })}`,
    );
    expect(map.description).toBe('&e12; <AB&lt;');
    expect(map.problems[0].message).toMatch(/not expanded/);
  });

  test('arrays of arrays are left out', () => {
    const many = { dim: 60000, dimIncrement: 4, addressOffset: 0 };
    const map = withRegisters(
      cluster({ name: 'C%s', ...many }, register({ name: 'R%s', ...many })),
      register({ name: 'OK', addressOffset: 0 }),
    );
    expect([places(map), map.problems]).toEqual([
      ['P.OK@1000'],
      [{ line: 1, message: expect.stringMatching(/beyond its limit/) }],
    ]);
  });

  test('clusters that multiply through derivation come to an end', () => {
    const levels = Array.from({ length: 12 }, (_, level) =>
      cluster(
        { name: `L${level}`, addressOffset: 0 },
        level === 0
          ? ''
          : Array.from({ length: 10 }, (_, i) =>
              cluster({ name: `C${i}`, addressOffset: 0 }, '', `L${level - 1}`),
            ).join(''),
      ),
    );
    const map = withRegisters(register({ name: 'OK', addressOffset: 0 }), ...levels);
    expect(places(map)).toEqual(['P.OK@1000']);
  });
});

test('encodings, CDATA, comments and markup in descriptions', () => {
  const text = deviceText(inPeripheral(), {
    description: '25 °C <![CDATA[<a&b>]]><!-- no --> x<br/>y\n   z',
  });
  const forms = [
    Buffer.from(`\ufeff${text}`),
    Buffer.from(`\ufeff${text}`, 'utf16le'),
    Buffer.from(text, 'latin1'),
    Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${text}`, 'latin1'),
  ];
  for (const bytes of forms) expect(readSvd(bytes).description).toBe('25 °C <a&b> x y z');
  expect(readSvd(Buffer.concat([Buffer.from(text), Buffer.of(0xff)])).description).toMatch(
    /^25 °C/,
  );
  expect(() => parse('<html></html>')).toThrow(/not an SVD/);
});

test('a tag with an endless name is a fault, not a failure', () => {
  const text = `<device><name>D</name><${'a'.repeat(300_000)}>1<peripherals>
    <peripheral><name>P</name><baseAddress>0</baseAddress></peripheral></peripherals></device>`;
  expect(readSvd(Buffer.from(text)).problems).toContainEqual({
    line: 1,
    message: 'This "<" begins no valid tag.',
  });
});
