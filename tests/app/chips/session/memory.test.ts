// The safety rules hold for memory-mapped registers, as they do for a chip on a bus.
import { expect, test } from 'vitest';
import { parseAction, parseScript } from '../../../../app/chips/session/script.ts';
import { CrashMemory } from '../../../../app/crash/model/memory.ts';
import { connect, field, openSession, register } from '../../../support/registers.ts';

const word = (name, offset, more) => register(name, 0x40000000 + offset, { size: 32, ...more });
const MAP = {
  format: 'svd',
  name: 'MCU',
  problems: [],
  peripherals: [
    {
      name: 'UART',
      baseAddress: 0x40000000,
      registers: [
        word('CTRL', 0, {
          resetValue: '0x180',
          fields: [field('BAUD', 0, 4), field('DONE', 8, 1, { modifiedWriteValues: 'oneToClear' })],
        }),
        word('LEVEL', 4, { size: 16 }),
        word('DATA', 8, { readAction: 'clear', resetValue: '0x41' }),
        word('TX', 12, { access: 'write-only' }),
      ],
    },
  ],
};
const raw = (line) => parseAction(line).request;
const outcomes = ({ registers }) => registers.map(({ value, omitted }) => value ?? omitted);

test('each register is one access of its own width, and a side effect is left alone', async () => {
  const { session, taken, chip } = await connect(MAP);
  const dump = await session.dump();
  expect(outcomes(dump)).toEqual(['0x00000180', '0x0000', 'side-effect', 'write-only']);
  expect(taken()).toMatchObject([
    { kind: 'memory', address: 0x40000000, isWrite: false, length: 4, bytes: '80010000' },
    { kind: 'memory', address: 0x40000004, isWrite: false, length: 2 },
  ]);
  expect([dump.source, chip.peek('DATA')]).toEqual(['the simulated memory', 0x41n]);
  expect([(await session.readOnce('DATA')).value, chip.peek('DATA')]).toEqual(['0x41', 0n]);
});

test('a write sends its plan, and its history replays on a fresh chip', async () => {
  const [first, second] = [await connect(MAP), await connect(MAP)];
  first.session.allowWrites = second.session.allowWrites = true;
  const { plan } = await first.session.write('CTRL', { fields: { BAUD: '5' } });
  expect(plan.steps.map(({ text }) => text)).toEqual([
    'mem 0x40000000 write 85 00 00 00',
    'mem 0x40000000 read 4',
  ]);
  const script = first.session.script();
  expect(script).toMatch(/^mem 0x40000000 read 4 expect 05 xx xx xx mask 0f 00 00 00 # UART.CTRL/m);
  const reports = await second.session.run(parseScript(script, 'history'));
  expect(reports.filter(({ outcome }) => outcome !== 'ok')).toEqual([]);
  expect([first.chip.peek('CTRL'), second.chip.peek('CTRL')]).toEqual([0x185n, 0x185n]);
});

test.for([
  ['mem 0x40000000 write 01', /read-only/],
  ['mem 0x40000004 read 8', /would cross UART.DATA/],
  ['mem 0x40000000 read 9', /from 1 to 8, not 9/],
  ['i2c 0x48 read 1', /for I2C, which the simulated memory is not/],
])('%s is refused', async ([line, message]) => {
  const { session, taken } = await connect(MAP);
  await expect(session.transfer(raw(line))).rejects.toThrow(message);
  expect(taken()).toEqual([]);
});

test('a crash shows a register with a side effect, and takes no write', async () => {
  const regions = [{ address: 0x40000006, bytes: new Uint8Array(10).fill(1) }];
  const memory = new CrashMemory(regions, null);
  const session = await openSession(MAP, { kind: 'crash', name: 'a.snapshot', memory });
  const dump = await session.dump();
  expect(outcomes(dump)).toEqual(['not-captured', 'not-captured', '0x01010101', 'write-only']);
  expect(dump).toMatchObject({ source: 'a.snapshot', time: null });
  session.allowWrites = true;
  await expect(session.write('TX', { value: '1' })).rejects.toThrow(/cannot be written/);
});
