// A device's own bus, on the demo firmware in QEMU.
import { afterAll, describe, expect, test } from 'vitest';
import { toHex } from '../../../../app/base/bytes.ts';
import { scanI2c } from '../../../../app/chips/bus/scan.ts';
import { DeviceError } from '../../../../app/bench/wire/rpc-client.ts';
import { openBus } from '../../../../main/chips/bus/open.ts';
import { LiveDevice } from '../../../../main/bench/devices/live-device.ts';
import { parseSocketAddress } from '../../../../main/bench/devices/socket-link.ts';
import { bytes, fails, I2C_SUITE, read, readRegister, write } from '../../../support/bus-suite.ts';
import { DEMO_PROGRAMS, startDemoBoard } from '../../../support/demo-board.ts';
import { needPrograms, snout } from '../../../support/run.ts';

const [TMP105, EEPROM] = [{ address: 0x48 }, { address: 0x50 }];
let board, device;

async function open(context, index = 0) {
  needPrograms(context, ...DEMO_PROGRAMS);
  if (!board) {
    board = await startDemoBoard({ link: 'socket' });
    device = new LiveDevice(parseSocketAddress(`file:${board.path}`), { reconnect: false });
    await device.open();
    await board.resume();
    await expect.poll(() => device.isFramed).toBe(true);
  }
  await device.open();
  return openBus({ kind: 'device-i2c', index }, device.client);
}

afterAll(async () => {
  await device?.close();
  await board?.stop();
});

describe('on the EEPROM', () => {
  test.for(Object.keys(I2C_SUITE))('%s', async (name, context) => {
    await I2C_SUITE[name]({ bus: await open(context), chip: EEPROM, addressBytes: 2 });
  });
});

test('the TMP105 gives the temperature that QEMU was told', async (context) => {
  const bus = await open(context);
  await board.setTemperature(25.5);
  expect(toHex(await readRegister(bus, TMP105, bytes('00'), 2))).toBe('1980');
});

test('the longest write arrives whole', async (context) => {
  const bus = await open(context);
  const value = 'c0ffee0102'.repeat(7).slice(0, 2 * (bus.capabilities.maxWriteBytes - 2));
  await bus.transfer(EEPROM, [write(`0200${value}`)]);
  const parts = [
    await readRegister(bus, EEPROM, bytes('0200'), 32),
    await bus.transfer(EEPROM, [read(2)]),
  ];
  expect(parts.map(toHex).join('')).toBe(value);
});

test('neither an unknown bus nor a lost link passes for an empty bus', async (context) => {
  await fails(scanI2c(await open(context, 3)), 'NOT_FOUND', /no bus 3 on the device/);
  const bus = await open(context);
  await device.close();
  await fails(scanI2c(bus), 'CANCELLED');
});

test('the commands reach it with the connection flags', async (context) => {
  await open(context);
  await device.close();
  const found = snout(['i2c', 'scan', '--json', '--timeout', '60', ...board.flags]).json();
  expect(found.filter(({ state }) => state !== 'absent').map(({ address }) => address)).toEqual([
    '0x48',
    '0x50',
  ]);
  expect(snout(['i2c', ...board.flags, ...'-a 0x48 -w 03 -r 2 -x'.split(' ')]).stdout).toBe(
    '50 00\n',
  );
});

test('a firmware without the service, and no device at all, each say so', async () => {
  const client = { i2cRead: () => Promise.reject(new DeviceError('NOT_FOUND', '', 'server')) };
  const address = { kind: 'device-i2c', index: 0 };
  await fails(scanI2c(await openBus(address, client)), 'UNIMPLEMENTED', /Register pw\.i2c\.I2c/);
  await fails(openBus(address), 'NOT_FOUND', /No device is connected/);
});
