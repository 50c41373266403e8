import { expect, test } from 'vitest';
import { loadMap, shippedMaps } from '../../../../main/chips/registers/load-map.ts';
import { MapLibrary } from '../../../../main/chips/registers/map-library.ts';
import { RegisterRecords } from '../../../../main/chips/registers/records.ts';
import { readBytes } from '../../../support/paths.ts';
import { connect } from '../../../support/registers.ts';
import { openTriage } from '../../../support/triage.ts';

const shipped = (name) => Buffer.from(readBytes(shippedMaps().get(name)));

test('maps are recognised by content and kept as received', async () => {
  const triage = openTriage();
  const svd = Buffer.concat([
    Buffer.from(`<!-- ${'licence '.repeat(2000)} -->`),
    shipped('cortex-m-scb'),
  ]);
  const log = Buffer.from('HardFault\nregisters:\n  r0 = 0\n');
  const result = await triage.add(shipped('tmp105'), svd, log, svd);
  expect(result).toMatchObject({
    registerMaps: 2,
    duplicates: 1,
    warnings: [],
    skipped: [{ isText: true }],
  });
  const library = new MapLibrary(triage.store);
  expect(library.list()).toMatchObject([
    { name: 'Cortex-M-SCB', format: 'svd', id: result.lastMapId },
    { name: 'TMP105', registerCount: 4 },
  ]);
  expect(
    triage.store.value('SELECT bytes FROM register_maps WHERE id = ?', result.lastMapId),
  ).toEqual(svd);

  const expected = await loadMap('cortex-m-scb');
  for (const damage of ['name = name', "cache = x'ff7f'", "cache_version = '0.0.0'"]) {
    triage.store.run(`UPDATE register_maps SET ${damage}`);
    expect(await library.open(result.lastMapId)).toEqual(expected);
  }
  library.remove(result.lastMapId);
  await expect(library.open(result.lastMapId)).rejects.toThrow(/no register map/);
});

test('dumps and scripts are saved under their map', () => {
  const records = new RegisterRecords(openTriage().store);
  const id = records.save('script', 'TMP105', 'Wake', 'delay 1 ms');
  records.save('dump', 'OTHER', 'Idle', '{}');
  expect([records.list('TMP105'), records.text(id)]).toMatchObject([
    [{ id, kind: 'script', name: 'Wake' }],
    'delay 1 ms',
  ]);
  records.remove(id);
  expect(() => records.text(id)).toThrow(/no saved/);
});

test.for([...shippedMaps().keys()])(
  '%s can be simulated and dumped on each of its buses',
  async (name) => {
    const map = await loadMap(name);
    expect(map.problems).toEqual([]);
    const buses = map.chip ? ['i2c', 'spi'].filter((bus) => map.chip[bus]) : ['i2c'];
    for (const bus of buses) {
      const { session, chip } = await connect(map, { bus });
      session.allowPageSelects = true;
      for (const { name, value, omitted } of (await session.dump()).registers) {
        expect(omitted).toBe(session.index.find(name).hazard);
        if (value !== null) expect(BigInt(value)).toBe(chip.peek(name));
      }
    }
  },
);
