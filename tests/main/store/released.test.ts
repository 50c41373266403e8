// Stores as each release wrote them. A fixture never changes, and neither does what it must give.
import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { StoredProtos } from '../../../main/crash/protos/stored-protos.ts';
import { MapLibrary } from '../../../main/chips/registers/map-library.ts';
import { RegisterRecords } from '../../../main/chips/registers/records.ts';
import { rowsOf } from '../../support/captures.ts';
import { fixture } from '../../support/paths.ts';
import { needPrograms, scratch } from '../../support/run.ts';
import { corpusElf } from '../../support/snapshots.ts';
import { openTriage } from '../../support/triage.ts';

test('a store of 0.1.0 opens whole, and keeps its choices through regrouping', async (context) => {
  needPrograms(context, 'tar');
  const home = scratch();
  execFileSync('tar', ['xzf', fixture('stores/0.1.0.tar.gz'), '-C', home]);
  const triage = openTriage(home);
  const { store, groups, crashes, library, captures } = triage;
  store.setSetting('summaryVersion', 0);
  expect(await triage.reanalyse()).toBe(5);

  const groupOf = (crashId) => groups.detail(crashes.groupOf(crashId));
  expect(groupOf(1)).toMatchObject({
    title: 'Pool runs dry',
    notes: [{ text: 'Seen after a brown-out, café' }],
  });
  expect([groupOf(2).count, groupOf(2).id]).toEqual([2, groupOf(3).id]);
  expect(groupOf(4).status).toBe('resolved');
  expect(crashes.open(1)).toMatchObject({
    source: 'assert-block.snapshot',
    log: { captureId: 1, row: 3 },
    report: { firmware: { status: 'matched' }, diagnosis: { kind: 'assert' } },
  });
  expect(groupOf(5).withoutFirmware).toBe(1);
  await triage.import([corpusElf('thermostat-clang.elf')]);
  expect(groupOf(5).withoutFirmware).toBe(0);

  expect(library.files().map(({ name }) => name)).toEqual(
    expect.arrayContaining(['logs.tokens.csv', 'thermostat-gcc-Os.elf', 'thermostat-gcc-O2.elf']),
  );
  expect(library.rules()).toMatchObject([{ pattern: 'radio-*' }]);
  expect(captures.list()).toMatchObject({ captures: [{ name: 'logs.hdlc' }], keepMegabytes: 256 });
  const rows = await rowsOf(captures, 1);
  expect([rows.length, rows[3].message]).toEqual([61, 'Firmware 1.4.2, build e12e7696']);

  const maps = new MapLibrary(store);
  expect(await maps.open(maps.list()[0].id)).toMatchObject({ name: 'TMP105' });
  const records = new RegisterRecords(store);
  expect(records.text(records.list('TMP105')[0].id)).toBe('i2c 0x48 write 01 60\n');
  expect(new StoredProtos(store).list()).toMatchObject([{ source: 'thermostat.proto' }]);
  expect(store.setting('preferences')).toEqual({ theme: 'dark' });
});
