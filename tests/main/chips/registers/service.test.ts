import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import registersService from '../../../../main/services/registers.ts';
import { Store } from '../../../../main/store/store.ts';
import { root } from '../../../support/paths.ts';
import { scratch } from '../../../support/run.ts';

async function simulated(source, emit = () => {}) {
  const store = new Store(scratch());
  onTestFinished(() => store.close());
  const service = registersService({ store: () => store, emit, onClose: () => {} });
  const connect = async () =>
    (await service.connect({ map: { source }, target: { bus: { kind: 'simulated' } } })).id;
  return { service, connect, id: await connect() };
}

test('a new connection is read-only, and takes nothing meant for the one before', async () => {
  const { service, connect, id } = await simulated('tmp105');
  service.allow({ id, writes: true, pageSelects: true });
  const plan = await service.plan({ id, path: 'CONFIG', edit: { value: '0x60' } });
  await connect();
  expect(service.connection({})).toMatchObject({ allowWrites: false, allowPageSelects: false });
  expect(() => service.commit({ id, planId: plan.id })).toThrow('no longer connected');
});

test('a side effect is read only on purpose', async () => {
  const { service, id } = await simulated('mpu6050');
  expect(() => service.read({ id, path: 'INT_STATUS', onPurpose: false })).toThrow('side effect');
  await service.poll({ id, paths: ['INT_STATUS'] });
  expect(service.history({ id, offset: 0 }).total).toBe(0);
  await service.read({ id, path: 'INT_STATUS', onPurpose: true });
  expect(service.history({ id, offset: 0 }).rows).toMatchObject([
    { sent: 'i2c 0x68 write 3a read 1' },
  ]);
});

test('a cancel stops a scan or a script, but not the next one', async () => {
  const { service, id } = await simulated('tmp105', (_, { address }) => {
    if (address === 0x0a) service.cancel({ id });
  });
  expect(await service.scan({ id, skip: [] })).toHaveLength(3);
  const waiting = service.run({ id, script: 'delay 60 s\ni2c 0x48 write 00 read 2' });
  service.cancel({ id });
  expect((await waiting)[1].outcome).toBe('skipped');
  await service.run({ id, script: 'i2c 0x48 write 02 read 2\ni2c 0x48 write 03 read 2' });
  expect(service.historyScript({ id, from: 5 }).match(/write \d+/g)).toEqual(['write 03']);
});

test("a sensor's deps are found from the root of its project", async () => {
  const { service, id } = await simulated('tmp105');
  const project = scratch();
  const file = join(project, 'drivers/thermometer/sensor.yaml');
  cpSync(join(root, 'resources/sensors/tmp105.yaml'), file);
  cpSync(join(root, 'resources/sensors/definitions'), join(project, 'definitions'), {
    recursive: true,
  });
  expect(await service.openSensor({ id, file })).toMatchObject({ name: 'Temperature sensor' });
});
