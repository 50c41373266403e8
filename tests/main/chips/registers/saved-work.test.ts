import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fifoMap, registerServices } from '../../../support/register-services.ts';

test('saving a script again replaces it, and scripts and dumps follow a renamed map', async () => {
  const { maps, registers, load, connect } = registerServices();
  const first = { source: await load('acme.yaml', fifoMap()) };
  const id = maps.saveScript({ map: first, name: 'Wake', script: 'delay 1 ms' });
  await registers.saveDump({ id: await connect(first.source), name: 'Cold' });

  const map = { source: await load('acme.yaml', fifoMap({ name: 'Acme2' })) };
  expect(maps.scripts({ map })).toMatchObject([{ id }]);
  maps.remove(first);
  expect(maps.saveScript({ map, name: 'Wake', script: 'delay 2 ms' })).toBe(id);
  expect([maps.scripts({ map }), maps.script({ id }), maps.dumps({ map })]).toMatchObject([
    [{ id, name: 'Wake' }],
    'delay 2 ms',
    [{ name: 'Cold' }],
  ]);
  expect(maps.saveScript({ map: { source: 'tmp105' }, name: 'Wake', script: '', id })).not.toBe(id);
});

test('samples outlive a reload, another sensor, a disconnect and the workbench', async () => {
  const { maps, registers, connect, close, folder } = registerServices();
  const map = { source: 'mpu6050' };
  const take = async (id, count) => {
    await registers.recording({ id });
    for (let i = 0; i < count; i++) await registers.sample({ id });
  };
  const id = await connect('mpu6050');
  await take(id, 3);
  const { samples } = await registers.recording({ id });
  expect(samples).toHaveLength(3);
  expect(String(samples[2].rounded.at(-1))).toMatch(/^-?\d+(\.\d{1,3})?$/);
  await registers.openSensor({ id });
  await take(id, 2);
  await registers.disconnect({ id });
  await take(await connect('mpu6050'), 0);
  await take(await connect('mpu6050'), 1);
  await close();

  const saved = maps.recordings({ map });
  expect(saved.map(({ name }) => name.split(', ')[1])).toEqual([
    '1 sample',
    '2 samples',
    '3 samples',
  ]);
  expect(maps.recording({ id: saved[2].id }).samples).toEqual(samples);
  const csv = maps.exportRecording({ id: saved[2].id, path: join(folder, 'a.csv') });
  expect(readFileSync(csv, 'utf8').trim().split('\r\n')).toHaveLength(4);
});

test('every window hears of a change of the connection, and one switch leaves the other alone', async () => {
  const { registers, connect, events } = registerServices();
  const id = await connect('bno055');
  registers.allow({ id, writes: true });
  registers.allow({ id, pageSelects: true });
  await registers.disconnect({ id });
  expect(events.map(([, now]) => now && [now.allowWrites, now.allowPageSelects])).toEqual([
    [false, false],
    [true, false],
    [true, true],
    null,
  ]);
});
