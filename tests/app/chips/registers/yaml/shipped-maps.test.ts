import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { decodeField } from '../../../../../app/chips/registers/decode.ts';
import { root } from '../../../../support/paths.ts';
import { shippedMap, simulatedSession } from '../../../../support/sensors.ts';

const NAMES = readdirSync(join(root, 'resources/maps')).flatMap(
  (file) => /^(.*)\.yaml$/.exec(file)?.[1] ?? [],
);

test.each(NAMES)('%s loads with no problem, and can be dumped', async (name) => {
  expect(shippedMap(name).problems).toEqual([]);
  const { session } = await simulatedSession(name);
  session.allowPageSelects = true;
  const read = (await session.dump()).registers.filter(({ value }) => value !== null);
  const safe = session.index.entries.filter(({ hazard }) => !hazard).map(({ path }) => path);
  expect(read.map((register) => register.name).sort()).toEqual(safe.sort());
});

test.each([
  ['tmp105', 'TEMP.T', 0x7ff0, '127.9375 °C'],
  ['tmp105', 'TEMP.T', 0xffc0, '-0.25 °C'],
  ['tmp105', 'TEMP.T', 0xc900, '-55 °C'],
  ['tmp105', 'CONFIG.R', 0x60, '12 bits'],
  ['ina226', 'SHUNT_VOLTAGE.VALUE', 0x8300, '-80 mV'],
  ['ina226', 'BUS_VOLTAGE.VALUE', 0x2570, '11.98 V'],
  ['ina226', 'CONFIG.VBUSCT', 0x4127, '1100 us'],
  ['mpu6050', 'TEMP_OUT.VALUE', 0x10000 - 3400, '26.53 °C'],
  ['adxl345', 'BW_RATE.RATE', 0x0a, '100 Hz'],
  ['adxl345', 'OFSX.VALUE', 0xff, '-15.6 mg'],
  ['bme280', 'TEMP.ADC', 0x7eed00, '0x7eed0'],
  ['bme280', 'DIG_T3.VALUE', 0xfc18, '-1000'],
  ['bno055', 'ACC_Z.VALUE', 981, '9.81 m/s^2'],
  ['bno055', 'EUL_HEADING.VALUE', 5760, '360 °'],
  ['nrf24l01p', 'SETUP_RETR.ARD', 0xf3, '4000 µs'],
  ['nrf24l01p', 'RF_SETUP.RF_PWR', 0x0a, '-12 dBm'],
  ['ds3231', 'TEMP.T', 0x1940, '25.25 °C'],
  ['ds3231', 'AGING.VALUE', 0xf6, '-10'],
  ['mpu6050', 'TEMP_OUT.VALUE', 1, '36.533 °C'],
])('%s %s of %i is %s', async (name, target, value, text) => {
  const { session } = await simulatedSession(name);
  expect(decodeField(session.index.findTarget(target).field, BigInt(value)).text).toBe(text);
});

test.each([
  ['tmp105', 'i2c', 'T_HIGH', 0n, { T: '-25' }, /0x48 write 03 e7 00$/],
  ['adxl345', 'spi', 'POWER_CTL', 0n, { MEASURE: '1' }, / 2d 08$/],
  ['bme280', 'spi', 'RESET', 0n, { VALUE: 'reset' }, / 60 b6$/],
  ['nrf24l01p', 'spi', 'STATUS', 0x70n, { TX_DS: '1' }, / 27 20$/],
  ['ds3231', 'i2c', 'STATUS', 0x08n, { EN32KHZ: '0' }, /0x68 write 0f 83$/],
  ['bno055', 'i2c', 'ACC_CONFIG', 0n, { RANGE: '16 g' }, /0x28 write 08 03$/],
])('%s on %s writes %s', async (name, bus, register, before, fields, bytes) => {
  const { session, simulated } = await simulatedSession(name, bus);
  session.allowPageSelects = true;
  simulated.poke(register, before);
  const { steps } = await session.planWrite(register, { fields });
  expect(steps.find(({ purpose }) => purpose === 'write').text).toMatch(bytes);
});

test.each([
  ['ina226', { MASK_ENABLE: 'side-effect' }],
  ['bme280', { RESET: 'write-only' }],
  [
    'mpu6050',
    { INT_STATUS: 'side-effect', FIFO_R_W: 'side-effect', SIGNAL_PATH_RESET: 'write-only' },
  ],
])('%s keeps its hazards from a poll', async (name, hazards) => {
  const { session } = await simulatedSession(name);
  const { omitted } = await session.poll(session.index.entries.map(({ path }) => path));
  expect(Object.fromEntries(omitted.map((one) => [one.register, one.reason]))).toEqual(hazards);
});

test('the BME280 has both byte orders', async () => {
  const { session } = await simulatedSession('bme280');
  const { index } = session;
  expect([index.get('DIG_T1').byteOrder, index.get('TEMP').byteOrder]).toEqual(['little', 'big']);
});
