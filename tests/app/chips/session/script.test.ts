import { expect, test } from 'vitest';
import { formatRequest } from '../../../../app/chips/ports/port.ts';
import { parseAction, parseScript } from '../../../../app/chips/session/script.ts';
import { chipMap, connect, field, register } from '../../../support/registers.ts';

const MAP = chipMap([
  register('ID', 0, { access: 'read-only', resetValue: '0x5a' }),
  register('MODE', 1, {
    fields: [field('M', 0, 4), field('READY', 7, 1, { access: 'read-only' })],
  }),
  register('LEVEL', 2, { access: 'read-only' }),
]);

async function run(script, { allowWrites = true, ...options } = {}) {
  const { session, sent } = await connect(MAP);
  session.allowWrites = allowWrites;
  const outcomes = await session.run(parseScript(script, 'up.txt'), options).then(
    (reports) => reports.map(({ outcome }) => outcome),
    (error) => error.message,
  );
  return { outcomes, sent: sent() };
}

test.for([
  'i2c 0x48 write 01 ff read 2',
  'i2c 0x048 write nostart write 02',
  'i2c 0x08 read 1',
  'spi 9f | 00 00 hold',
])('%s is written as it is read', (line) => {
  expect(formatRequest(parseAction(line).request)).toBe(line);
});

test('bytes may be typed in several ways', () => {
  expect(formatRequest(parseAction('I2C 0X48\tWrite 0x01, A 0BCD').request)).toBe(
    'i2c 0x48 write 01 0a 0b cd',
  );
  expect(parseAction('spi 80 00 00 expect xx 0x1x 0f mask ff ff 03').expect).toEqual({
    bytes: Uint8Array.of(0, 0x10, 0x0f),
    mask: Uint8Array.of(0, 0xf0, 3),
  });
  expect(['delay 1.5 s', 'delay 250us'].map((line) => parseAction(line).milliseconds)).toEqual([
    1500, 0.25,
  ]);
});

test('every faulty line is named, and the script is refused whole', () => {
  const script = [
    '# fine',
    'i2c 0x88 read 1',
    'i2c 0x48 write 123',
    'delay 10',
    'i2c 0x48 read 2 expect 00',
    'spi 00 zz',
    'poke',
  ].join('\r\n');
  expect(() => parseScript(script, 'up.txt')).toThrow(
    /^up.txt:2: .*address.*\nup.txt:3: .*whole bytes.*\nup.txt:4: .*time.*\nup.txt:5: .*which is 2.\nup.txt:6: "zz".*\nup.txt:7: /,
  );
});

test('a replay stops at a wrong answer or a failure, unless told to go on', async () => {
  const script = 'i2c 0x48 write 00 read 1 expect 5b\ni2c 0x49 read 1\ni2c 0x48 write 01 03';
  expect(await run(script)).toEqual({
    outcomes: ['mismatch', 'skipped', 'skipped'],
    sent: ['write 00 read 1'],
  });
  expect((await run(script, { keepGoing: true })).outcomes).toEqual(['mismatch', 'failed', 'ok']);
});

test('nothing is sent if a later line is not allowed or is for another bus', async () => {
  expect(await run('i2c 0x48 read 1\ni2c 0x48 write 01 03', { allowWrites: false })).toEqual({
    outcomes: expect.stringMatching(/^Line 2: .*read-only/),
    sent: [],
  });
  expect(await run('i2c 0x48 write 01 03\nspi 00')).toEqual({
    outcomes: expect.stringMatching(/^Line 2: .*SPI/),
    sent: [],
  });
});

test('a delay lasts at least its time, and a cancel ends it', async () => {
  const began = performance.now();
  await run('delay 20 ms');
  expect(performance.now() - began).toBeGreaterThanOrEqual(20);
  expect(await run('delay 500 s\ni2c 0x48 read 1', { signal: AbortSignal.timeout(20) })).toEqual({
    outcomes: ['ok', 'skipped'],
    sent: [],
  });
});

test('a history becomes a script that expects only what will repeat', async () => {
  const { session } = await connect(MAP);
  session.allowWrites = true;
  await session.scan({ first: 0x48, last: 0x48 });
  await session.poll(['ID']);
  await session.write('MODE', { fields: { M: '3' } });
  await session.poll(['LEVEL']);
  await session.transfer(parseAction('i2c 0x49 read 1').request).catch(() => {});
  const spaced = session.history.transactions.map((one, i) => ({
    ...one,
    time: 40 * i,
    durationMs: 0,
  }));
  expect(session.script(spaced).replace(/ +/g, ' ').split('\n').slice(1)).toEqual([
    'i2c 0x48 write 00 read 1 expect 5a # ID',
    'i2c 0x48 write 01 read 1 # MODE gave 00',
    'i2c 0x48 write 01 03 # MODE',
    'delay 40 ms',
    'i2c 0x48 write 01 read 1 expect 03 mask 0f # MODE',
    'i2c 0x48 write 02 read 1 # LEVEL gave 00',
    '# failed with UNAVAILABLE: i2c 0x49 read 1',
    '',
  ]);
});
