import { expect, test } from 'vitest';
import { encodeUtf8 } from '../../../../app/base/bytes.ts';
import { readYamlMap } from '../../../../app/chips/registers/yaml/read-map.ts';
import { csvHeader, csvLine } from '../../../../app/chips/sensors/csv.ts';
import { SensorSampler } from '../../../../app/chips/sensors/sampler.ts';
import { conversion } from '../../../../app/chips/sensors/units.ts';
import { loadSensor, shippedSensorsFor } from '../../../../main/chips/sensors/files.ts';
import { sensorOf, simulatedSession, STANDARD_DEPS } from '../../../support/sensors.ts';

async function shipped(name, pokes = {}) {
  const { session, simulated } = await simulatedSession(name);
  for (const [register, value] of Object.entries(pokes)) simulated.poke(register, BigInt(value));
  return { session, simulated, sampler: new SensorSampler(loadSensor(name), session) };
}

const MAP = `i2c: { addresses: [0x20] }
registers:
  HIGH: { address: 1, reset: 0xFE }
  LOW: { address: 5, reset: 0x7A, fields: { BITS: 7:4, OTHER: 3:0 } }
  FIFO: { address: 6, onRead: modify, unit: K }
  VOLTS: { address: 7, unit: mV }`;

/** The binding of the channel stands on line 9. */
async function own(channel, attribute = '{ field: HIGH, unit: Hz }') {
  const sensor = sensorOf(`compatible: { part: p }\n${STANDARD_DEPS}
channels: { die_temperature: [] }
attributes: [{ attribute: sample_rate, units: frequency }]
extras:
  snout:
    map: chip.yaml
    channels:
      ${channel}
    attributes: { sample_rate: ${attribute} }`);
  const { session } = await simulatedSession(readYamlMap(encodeUtf8(MAP), 'chip.yaml'));
  return { session, sampler: new SensorSampler(sensor, session) };
}

test.each([
  ['tmp105', { TEMP: 0xe700 }, [-25]],
  ['ds3231', { TEMP: 0x1940 }, [25.25]],
  ['ina226', { BUS_VOLTAGE: 0x2570, SHUNT_VOLTAGE: 0x8300 }, [11.98, -0.08]],
  [
    'mpu6050',
    { PWR_MGMT_1: 0, ACCEL_CONFIG: 0x10, ACCEL_ZOUT: 0xf000, GYRO_XOUT: 131 * 180 },
    [0, 0, -9.80665, Math.PI, 0, 0, 36.53],
  ],
  [
    'bno055',
    { OPR_MODE: 12, ACC_X: 981, GYR_Y: 16 * 90, MAG_Z: 16 * 50, TEMP: 0xff },
    [9.81, 0, 0, 0, Math.PI / 2, 0, 0, 0, 0.5, -1],
  ],
])('the shipped %s reads in real units', async (name, pokes, values) => {
  expect(shippedSensorsFor(name.toUpperCase())).toEqual([name]);
  expect(loadSensor(name).form).toBe('current');
  const { sampler } = await shipped(name, pokes);
  expect(await sampler.sample()).toMatchObject({
    values: values.map((value) => expect.closeTo(value, 9)),
    notices: [],
  });
});

test('a chip that is asleep is noticed, and not woken', async () => {
  const { sampler, simulated } = await shipped('mpu6050');
  expect((await sampler.sample()).notices).toEqual([expect.stringContaining('SLEEP is 1')]);
  expect(simulated.peek('PWR_MGMT_1')).toBe(0x40n);
});

test('an attribute is a planned write, which a read-only session refuses', async () => {
  const { sampler, session, simulated } = await shipped('mpu6050', { ACCEL_CONFIG: 0x80 });
  const plan = await sampler.planAttribute('acceleration.range', 78.5);
  await expect(session.commit(plan.id)).rejects.toThrow('read-only');
  expect(simulated.peek('ACCEL_CONFIG')).toBe(0x80n);
  session.allowWrites = true;
  await session.commit(plan.id);
  expect(simulated.peek('ACCEL_CONFIG')).toBe(0x90n);
  expect((await sampler.attributes())[0]).toEqual({
    id: 'acceleration.range',
    name: 'acceleration range',
    unit: 'm/s^2',
    value: 78.4532,
    choices: [19.6133, 39.2266, 78.4532, 156.9064],
  });
  await expect(sampler.planAttribute('range', 1)).rejects.toThrow('not one of the bound');
  await expect(sampler.planAttribute('acceleration.range', 50)).rejects.toThrow('19.61, 39.23');
});

test('an attribute is rounded to a step, within its range', async () => {
  const { sampler } = await shipped('tmp105');
  expect((await sampler.planAttribute('low_limit', -0.26)).value).toBe('0xffc0');
  await expect(sampler.planAttribute('low_limit', 128)).rejects.toThrow('-128 to 127.9375');
});

test('a value may span registers', async () => {
  const { sampler } = await own(
    'die_temperature: { field: [HIGH, LOW.BITS], signed: true, scale: 1/2, offset: 32, unit: °F }',
    '{ field: [HIGH, LOW.BITS], unit: Hz }',
  );
  expect((await sampler.sample()).values[0]).toBeCloseTo((-12.5 * 5) / 9, 9);
  await expect(sampler.planAttribute('sample_rate', 1)).rejects.toThrow('spans registers');
});

test('a register with no fields is written whole', async () => {
  const { sampler } = await own('die_temperature: FIFO', '{ field: HIGH, unit: kHz }');
  expect((await sampler.planAttribute('sample_rate', 3000)).value).toBe('0x3');
});

test('a register with a read side effect is never sampled', async () => {
  const { sampler, session } = await own('die_temperature: FIFO');
  expect(await sampler.sample()).toMatchObject({
    values: [null],
    notices: ['FIFO has a read side effect, so it is never polled.'],
  });
  expect(session.history.transactions).toEqual([]);
});

test.each([
  ['die_temperature: LOW.GONE', 'LOW has no field GONE'],
  ['die_temperature: HIGH', 'HIGH is a bare number'],
  ['die_temperature: VOLTS', 'VOLTS is in mV, which cannot be turned into C'],
  ['die_temperature: [FIFO, FIFO]', '"die_temperature" needs a field for each instance'],
  ['die_temperature: { field: FIFO, scael: 2 }', '"scael" is not a known key'],
  ['acceleration: FIFO', 'The sensor has no channel "acceleration"'],
])('the binding %j is refused with its line', async (channel, message) => {
  await expect(own(channel)).rejects.toThrow(`sensor.yaml:9: ${message}`);
});

test.each([
  [300, 'K', 'C', 26.85],
  [100, '°C', 'degF', 212],
  [1000, 'mg', 'm/s²', 9.80665],
  [50, 'µT', 'mG', 500],
  [1013, 'hPa', 'bar', 1.013],
])('%d %s in %s is %d', (value, from, to, wanted) => {
  const { factor, offset } = conversion(from, to);
  expect(value * factor + offset).toBeCloseTo(wanted, 9);
});

test('CSV runs no formula, and keeps numbers as numbers', () => {
  expect(csvHeader([{ id: 'a', name: '=A1,"x"', unit: '°C' }])).toBe(
    `\ufefftime,seconds,"'=A1,""x"" (°C)"\r\n`,
  );
  expect(csvLine({ time: 2500, values: [-1.5, null] }, 1000)).toBe(
    '1970-01-01T00:00:02.500Z,1.500,-1.5,\r\n',
  );
});
