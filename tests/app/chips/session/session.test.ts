import { describe, expect, test, vi } from 'vitest';
import { slowWaves } from '../../../../app/chips/ports/drift.ts';
import { NO_MAP } from '../../../../app/chips/ports/bus-protocol.ts';
import { parseAction } from '../../../../app/chips/session/script.ts';
import {
  chipMap,
  connect,
  field,
  I2C,
  openSession,
  register,
  SPI,
} from '../../../support/registers.ts';

const REGISTERS = [
  register('A', 0, { resetValue: '0x11' }),
  register('B', 1, { size: 16, resetValue: '0x2233' }),
  register('EVENTS', 3, {
    resetValue: '0x81',
    fields: [field('SEEN', 0, 1, { readAction: 'clear' }), field('MASK', 4, 2), field('ON', 7, 1)],
  }),
  register('CONTROL', 4, {
    resetValue: '0xeb',
    fields: [
      field('MODE', 0, 2),
      field('LOW', 2, 1, { modifiedWriteValues: 'zeroToClear' }),
      field('FLAG', 3, 1, { modifiedWriteValues: 'oneToClear' }),
      field('SPEED', 4, 2),
      field('BUSY', 6, 1, { access: 'read-only' }),
    ],
  }),
  register('COMMAND', 5, {
    access: 'write-only',
    resetValue: null,
    fields: [
      field('X', 0, 4, { access: 'write-only' }),
      field('Y', 4, 4, { access: 'write-only' }),
    ],
  }),
  register('C', 6),
  register('ID', 8, { access: 'read-only', resetValue: '0x5a' }),
];
const MAP = chipMap(REGISTERS);
const PAGED = chipMap(
  [
    register('BANK', 0x7f, { resetValue: '0x1', fields: [field('KEEP', 0, 1), field('N', 4, 2)] }),
    register('ZERO', 1, { page: 0, resetValue: '0xa0' }),
    register('ONE', 1, {
      page: 1,
      resetValue: '0xb0',
      fields: [field('L', 0, 4), field('H', 4, 4)],
    }),
  ],
  { paging: { register: 'BANK', field: 'N' } },
);

async function writable(map = MAP, options) {
  const connection = await connect(map, options);
  connection.session.allowWrites = true;
  return connection;
}
const raw = (line) => parseAction(line).request;

describe('reading', () => {
  test('a dump reads in blocks, around side effects, write-only registers and holes', async () => {
    const { session, sent } = await connect(MAP);
    const { registers } = await session.dump();
    expect(sent()).toEqual([
      'write 00 read 3',
      'write 04 read 1',
      'write 06 read 1',
      'write 08 read 1',
    ]);
    expect(registers.map(({ value, omitted }) => value ?? omitted)).toEqual([
      '0x11',
      '0x2233',
      'side-effect',
      '0xeb',
      'write-only',
      '0x00',
      '0x5a',
    ]);
  });

  test('a side effect is never polled, but can be read once, and keeps its time', async () => {
    const { session, sent, chip } = await connect(MAP);
    expect(await session.poll(['EVENTS'])).toEqual({
      readings: [],
      omitted: [{ register: 'EVENTS', reason: 'side-effect' }],
    });
    await expect(session.readOnce('COMMAND')).rejects.toThrow(/write-only/);
    expect(sent()).toEqual([]);
    const now = vi.spyOn(Date, 'now').mockReturnValue(1234);
    const reading = await session.readOnce('EVENTS');
    now.mockRestore();
    expect([sent(), chip.peek('EVENTS')]).toEqual([['write 03 read 1'], 0x80n]);
    expect(reading).toEqual({ register: 'EVENTS', value: '0x81', time: 1234 });
  });

  test.for([
    [{ i2c: { ...I2C, autoIncrement: false } }, ['write 00 read 1', 'write 01 read 2']],
    [{ i2c: { ...I2C, incrementFlag: 0x80 } }, ['write 80 read 3']],
    [{ addressBits: 16, byteOrder: 'little' }, ['write 00 00 read 3']],
    [{ i2c: undefined, spi: { ...SPI, incrementFlag: 0x40, dummyBytes: 1 } }, ['c0 00 00 00 00']],
    [
      { i2c: undefined, spi: { ...SPI, readFlag: 1, addressShift: 1, autoIncrement: false } },
      ['01 00', '03 00 00'],
    ],
  ])('the wire format %j', async ([chip, expected]) => {
    const { session, sent } = await connect(chipMap(REGISTERS, chip));
    const { readings } = await session.poll(['B', 'A']);
    expect([sent(), readings.map(({ value }) => value)]).toEqual([expected, ['0x11', '0x2233']]);
  });

  test("SPI takes the map's mode, and an address may lose its top bit to the flag", async () => {
    const { session, sent, bus } = await writable(
      chipMap([register('R', 0xf4)], { i2c: undefined, spi: { ...SPI, maxSpeedHz: 5000 } }),
    );
    expect((await session.write('R', { value: '7' })).readBack.value).toBe('0x7');
    expect([sent(), bus.settings]).toMatchObject([['74 07', 'f4 00'], { mode: 3, speedHz: 5000 }]);
  });

  test('an absent chip is an error, and the session outlives it', async () => {
    const { bus } = await connect(MAP);
    const session = await openSession(MAP, { kind: 'i2c', bus, chip: { address: 0x49 } });
    await expect(session.dump()).rejects.toThrow(/No acknowledge from 0x49/);
    expect(await session.transfer(raw('i2c 0x48 write 08 read 1'))).toEqual(Uint8Array.of(0x5a));
  });

  test('measurements of a simulated chip drift, and nothing else does', async () => {
    let time = 0;
    const measured = field('T', 4, 12, {
      access: 'read-only',
      signed: true,
      scale: 0.0625,
      unit: '°C',
    });
    const { session } = await connect(
      chipMap([...REGISTERS, register('TEMP', 9, { size: 16, fields: [measured] })]),
      { drift: slowWaves(() => (time += 300)) },
    );
    const polls = await Promise.all([1, 2, 3, 4].map(() => session.poll(['ID', 'TEMP'])));
    const [ids, degrees] = [0, 1].map((i) => [
      ...new Set(polls.map(({ readings }) => readings[i].value / 256)),
    ]);
    expect([
      ids.length,
      degrees.length > 1,
      degrees.every((one) => one >= 22 && one <= 26),
    ]).toEqual([1, true, true]);
  });
});

describe('a connection starts read-only', () => {
  test('writes are planned but not sent', async () => {
    const { session, sent } = await connect(MAP);
    await expect(session.write('A', { value: '1' })).rejects.toThrow(/read-only/);
    const plan = await session.planWrite('A', { value: '1' });
    await expect(session.commit(plan.id)).rejects.toThrow(/read-only/);
    expect(sent()).toEqual([]);
  });

  test.for([
    ['i2c 0x48 write 00 01', /read-only/],
    ['i2c 0x48 write 00', /read-only/],
    ['i2c 0x48 write 00 01 read 1', /read-only/],
    ['i2c 0x48 write 00 nostart write 01', /read-only/],
    ['i2c 0x50 write 00 01 read 1', /read-only/],
    ['i2c 0x48 write 00 read 4', /would cross EVENTS/],
    ['spi 00 01', /read-only/],
    ['spi 80 hold', /read-only/],
    ['spi 82 00 00', /would cross EVENTS/],
  ])('%s is refused', async ([line, message]) => {
    const { session, sent } = await connect(chipMap(REGISTERS, { spi: SPI }), {
      bus: line.slice(0, 3),
    });
    await expect(session.transfer(raw(line))).rejects.toThrow(message);
    expect(sent()).toEqual([]);
  });

  test('raw reads pass, but on SPI only with a map that tells them from writes', async () => {
    const { session } = await connect(MAP);
    expect(await session.transfer(raw('i2c 0x48 write 03 read 1'))).toEqual(Uint8Array.of(0x81));
    const { bus } = await connect(chipMap(REGISTERS, { spi: SPI }), { bus: 'spi' });
    await expect(
      (await openSession(NO_MAP, { kind: 'spi', bus })).transfer(raw('spi 80 00')),
    ).rejects.toThrow(/read-only/);
  });

  test('a cancelled dump stops reading', async () => {
    const { session, sent } = await connect(PAGED);
    session.allowPageSelects = true;
    await session.dump();
    const whole = sent();
    const cancel = new AbortController();
    const dump = session.dump([], cancel.signal);
    cancel.abort();
    await expect(dump).rejects.toMatchObject({ status: 'CANCELLED' });
    expect(sent()).toEqual(whole.slice(0, 1));
  });

  test('another page is read only once page selects are allowed', async () => {
    const { session, sent } = await connect(PAGED);
    expect((await session.poll(['ZERO', 'ONE'])).omitted).toEqual([
      { register: 'ONE', reason: 'other-page' },
    ]);
    await expect(session.readOnce('ONE')).rejects.toThrow(/page 1/);
    expect(sent()).toEqual(['write 7f read 1', 'write 01 read 1', 'write 7f read 1']);
    session.allowPageSelects = true;
    expect((await session.dump()).registers.map(({ value }) => value)).toEqual([
      '0x01',
      '0xa0',
      '0xb0',
    ]);
    expect(sent().slice(-3)).toEqual(['write 7f 11', 'write 01 read 1', 'write 7f 01']);
  });
});

describe('writing', () => {
  test('neighbours get their neutral value, and reserved bits are kept', async () => {
    const { session, sent, chip } = await writable();
    const plan = await session.planWrite('CONTROL', { fields: { MODE: '1' } });
    expect(plan).toMatchObject({
      before: '0xeb',
      value: '0xe5',
      neutral: '0xc',
      basis: 'read',
      warnings: [],
    });
    expect(sent()).toEqual(['write 04 read 1']);
    expect(await session.commit(plan.id)).toMatchObject({
      readBack: { value: '0xe9' },
      mismatches: [],
    });
    expect(sent()).toEqual(['write 04 read 1', 'write 04 e5', 'write 04 read 1']);
    await session.write('CONTROL', { mask: '0x8', bits: '0x8' });
    expect(chip.peek('CONTROL')).toBe(0xe1n);
    await expect(session.commit(plan.id)).rejects.toThrow(/sent already/);
  });

  test('a plan that has gone stale writes nothing', async () => {
    const { session, sent, chip } = await writable();
    const plan = await session.planWrite('CONTROL', { fields: { MODE: '1' } });
    chip.poke('CONTROL', 0xdbn);
    await expect(session.commit(plan.id)).rejects.toThrow(/has changed to 0xdb/);
    expect(sent()).toEqual(['write 04 read 1', 'write 04 read 1']);
  });

  test('a write-only register is never read, and its unknown bits are never guessed', async () => {
    const { session, sent } = await writable();
    await expect(session.write('COMMAND', { fields: { X: '1' } })).rejects.toThrow(
      /no reset value for Y/,
    );
    await session.write('COMMAND', { fields: { X: '1', Y: '2' } });
    const old = await session.planWrite('COMMAND', { fields: { Y: '9' } });
    expect(await session.write('COMMAND', { fields: { X: '3' } })).toMatchObject({
      plan: { basis: 'remembered' },
      readBack: null,
    });
    await expect(session.commit(old.id)).rejects.toThrow(/since the write was planned/);
    expect(sent()).toEqual(['write 05 21', 'write 05 23']);
    await session.transfer(raw('i2c 0x48 write 05 00'));
    await expect(session.write('COMMAND', { fields: { X: '1' } })).rejects.toThrow(
      /no reset value/,
    );
  });

  test('a register with a side effect is not read for a write, and the plan says so', async () => {
    const { session, sent } = await writable();
    const { plan } = await session.write('EVENTS', { fields: { MASK: '3' } });
    expect([sent(), plan.warnings]).toEqual([
      ['write 03 b1'],
      [expect.stringMatching(/side effect.*after a reset/)],
    ]);
  });

  test('a bad edit sends nothing', async () => {
    const { session, sent } = await writable();
    await expect(session.write('CONTROL', { fields: { MODE: '4' } })).rejects.toThrow(
      /too wide for MODE/,
    );
    await expect(session.write('CONTROL', { fields: { BUSY: '0' } })).rejects.toThrow(
      /BUSY is read-only/,
    );
    await expect(session.write('ID', { value: '0' })).rejects.toThrow(/ID is read-only/);
    expect(sent()).toEqual([]);
  });

  test('the read-back tells when a value did not stay', async () => {
    const { session } = await writable(
      chipMap([register('LOCK', 0, { access: 'read-writeOnce' })]),
    );
    expect((await session.write('LOCK', { value: '1' })).mismatches).toEqual([]);
    expect(await session.write('LOCK', { value: '2' })).toMatchObject({
      mismatches: ['LOCK'],
      readBack: { value: '0x1' },
    });
  });

  test('concurrent calls keep each page select and read-modify-write together', async () => {
    const { session, sent, chip } = await writable(PAGED);
    const edit = (fields) => session.write('ONE', { fields }, { readBack: false });
    const [, poll] = await Promise.all([
      edit({ L: '5' }),
      session.poll(['ZERO']),
      edit({ H: '6' }),
    ]);
    expect([poll.readings[0].value, chip.peek('ONE'), chip.peek('ZERO')]).toEqual([
      '0xa0',
      0x65n,
      0xa0n,
    ]);
    const onPageOne = (value) => [
      'write 7f read 1',
      'write 7f 11',
      'write 01 read 1',
      'write 7f 11',
      `write 01 ${value}`,
    ];
    expect(sent()).toEqual([
      ...onPageOne('b5'),
      'write 7f read 1',
      'write 7f 01',
      'write 01 read 1',
      ...onPageOne('65'),
    ]);
  });
});
