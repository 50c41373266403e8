import { expect, test } from 'vitest';
import { FULL_I2C } from '../../../../app/chips/bus/i2c.ts';
import { closedBus } from '../../../../app/chips/bus/errors.ts';
import { recordI2c } from '../../../../app/chips/bus/recording.ts';
import { scanI2c } from '../../../../app/chips/bus/scan.ts';
import { SimulatedI2cBus } from '../../../../app/chips/bus/simulated-i2c.ts';

const range = (first, last) => Array.from({ length: last - first + 1 }, (_, at) => first + at);
const EEPROMS = [...range(0x30, 0x37), ...range(0x50, 0x5f)];

async function probesOf(options, probes = FULL_I2C.probes) {
  const history = [];
  const bus = new SimulatedI2cBus('bus', { ...FULL_I2C, probes });
  const entries = await scanI2c(
    recordI2c(bus, (one) => history.push(one)),
    options,
  );
  const by = (kind) =>
    history.filter(({ messages }) => messages[0].kind === kind).map(({ address }) => address);
  return { entries, history, read: by('read'), written: by('write') };
}

const probing = (probe) => ({ name: 'bus', capabilities: FULL_I2C, probe });
const never = new Promise(() => {});

test('covers 0x08 to 0x77 once, reads where EEPROMs live, and writes no byte', async () => {
  const { history, read } = await probesOf({});
  expect(history.map(({ address }) => address)).toEqual(range(0x08, 0x77));
  expect(read).toEqual(EEPROMS);
  expect(history.flatMap(({ messages }) => messages).some(({ bytes }) => bytes)).toBe(false);
});

test('reads where it cannot write, but never the other way round', async () => {
  expect((await probesOf({}, ['read'])).read).toEqual(range(0x08, 0x77));
  const { entries, read } = await probesOf({}, ['write']);
  const skipped = entries.filter(({ state }) => state === 'skipped');
  expect([read, skipped.map(({ address }) => address)]).toEqual([[], EEPROMS]);
});

test('leaves skipped addresses alone, and reports progress', async () => {
  const seen = [];
  const onProgress = ({ state }, done, total) => seen.push(`${state} ${done}/${total}`);
  const { written } = await probesOf({ first: 0x68, last: 0x6a, skip: [0x69], onProgress });
  expect(written).toEqual([0x68, 0x6a]);
  expect(seen).toEqual(['absent 1/3', 'skipped 2/3', 'absent 3/3']);
});

test.for([{ first: 7 }, { last: 0x78 }, { first: 0x20, last: 0x1f }])('refuses %o', (options) =>
  expect(probesOf(options)).rejects.toMatchObject({ status: 'INVALID_ARGUMENT' }),
);

test('a cancelled scan stops at once, and keeps what it found', async () => {
  const cancel = new AbortController();
  const onProgress = (_, done) => done === 2 && cancel.abort();
  const { entries, history } = await probesOf({ signal: cancel.signal, onProgress });
  expect([entries.length, history.length]).toEqual([2, 2]);
});

test('a chip that hangs costs only itself, but a stuck or closed bus ends the scan', async () => {
  const bus = probing(async ({ address }) => (address % 2 ? never : 'present'));
  const entries = await scanI2c(bus, { last: 0x0f, timeoutMs: 5 });
  expect(entries.map(({ state }) => state)).toEqual(Array(4).fill(['present', 'failed']).flat());
  expect(entries[1].error).toMatch(/timed out/);
  await expect(
    scanI2c(
      probing(() => never),
      { timeoutMs: 5 },
    ),
  ).rejects.toThrow('pull-up');
  await expect(scanI2c(probing(() => Promise.reject(closedBus('bus'))))).rejects.toThrow('closed');
});
