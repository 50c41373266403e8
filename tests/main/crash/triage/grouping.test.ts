import { describe, expect, test } from 'vitest';
import { fixture } from '../../../support/paths.ts';
import {
  altered,
  corpusCase,
  corpusElf,
  decodeSnapshot,
  encodeSnapshot,
} from '../../../support/snapshots.ts';
import { openTriage } from '../../../support/triage.ts';

const ELFS = fixture('crashes/elf');
let copies = 0;

/** Another crash of the same build and bug. */
const copyOf = (name, change = () => {}) =>
  altered(name, (snapshot) => {
    snapshot.metadata.snapshotUuid = Uint8Array.of(1, ++copies);
    change(snapshot);
  });

async function withCrashes(names, ...more) {
  const triage = openTriage();
  await triage.add(...more);
  const ids = [];
  for (const name of names) ids.push((await triage.add(copyOf(name))).lastCrash.id);
  const groupOf = (index) => triage.crashes.groupOf(ids[index]);
  return { triage, ids, groupOf, detail: (index) => triage.groups.detail(groupOf(index)) };
}

const groupFor = async (triage, name) => (await triage.add(copyOf(name))).lastCrash.groupId;

describe('when the ELF arrives', () => {
  test('a group keeps its id, title and notes', async () => {
    const { triage, groupOf, detail } = await withCrashes(['null-call', 'null-call']);
    const id = groupOf(0);
    triage.grouping.addNote(id, 'Seen after the update');
    triage.grouping.rename(id, 'Radio crash');
    await triage.add(ELFS);
    expect(detail(1)).toMatchObject({
      id,
      title: 'Radio crash',
      count: 2,
      withoutFirmware: 0,
      notes: [{ text: 'Seen after the update' }],
    });
    triage.grouping.rename(id, '');
    expect(detail(0).title).toBe('Bad function pointer in dispatch');
  });

  test('groups that prove to be one bug join, with the notes of both', async () => {
    const { triage, groupOf, detail } = await withCrashes([
      'wild-pointer-O0',
      'wild-pointer-clang',
    ]);
    triage.grouping.addNote(groupOf(0), 'first');
    triage.grouping.addNote(groupOf(1), 'second');
    await triage.add(ELFS);
    expect(triage.groups.list({})).toHaveLength(1);
    expect(detail(0).notes.map(({ text }) => text)).toEqual(['first', 'second']);
  });

  test('a group that proves to be two bugs parts, and each part has the notes', async () => {
    const triage = openTriage();
    const nameless = (name) =>
      copyOf(name, (snapshot) => (delete snapshot.metadata.reason, delete snapshot.logs));
    await triage.add(nameless('assert-block'), nameless('assert-noreturn'));
    const before = triage.groups.list({});
    expect(before).toHaveLength(1);
    triage.grouping.addNote(before[0].id, 'Some trap');
    await triage.add(ELFS);
    expect(triage.groups.list({}).map(({ count, noteCount }) => [count, noteCount])).toEqual([
      [1, 1],
      [1, 1],
    ]);
  });

  test('a merge holds, also for later crashes', async () => {
    const { triage, groupOf } = await withCrashes([
      'null-call',
      'divide-inlined-O2',
      'divide-inlined-lto',
    ]);
    triage.grouping.merge(groupOf(0), [groupOf(1)]);
    await triage.add(ELFS);
    expect(triage.groups.list({}).map(({ count }) => count)).toEqual([3]);
    expect(await groupFor(triage, 'null-call')).toBe(groupOf(2));
  });

  test('a split holds', async () => {
    const { triage, ids, groupOf } = await withCrashes(['null-call', 'null-call']);
    const created = triage.grouping.splitCrashes(groupOf(0), [ids[0]]);
    await triage.add(ELFS);
    expect(groupOf(0)).toBe(created);
    expect(groupOf(1)).not.toBe(created);
    expect(await groupFor(triage, 'null-call')).toBe(groupOf(1));
  });

  test('a resolved group stays so', async () => {
    const { triage, groupOf, detail } = await withCrashes(['null-call']);
    triage.grouping.setResolved(groupOf(0), true);
    await triage.add(ELFS);
    expect(detail(0).status).toBe('resolved');
  });

  test('regrouping that was cancelled is finished later', async () => {
    const { triage, detail } = await withCrashes(['null-call']);
    const controller = new AbortController();
    const report = (title) => title.startsWith('Reading') && controller.abort();
    expect(
      await triage.import([corpusElf('thermostat-gcc-Os.elf')], {
        signal: controller.signal,
        report,
      }),
    ).toMatchObject({ cancelled: true, firmware: 1, reanalysed: 0 });
    expect(await triage.reanalyse()).toBe(1);
    expect(detail(0).withoutFirmware).toBe(0);
  });
});

test('a resolved group is flagged by another build, not by the same one', async () => {
  const { triage, groupOf, detail } = await withCrashes(['wild-pointer-O0'], ELFS);
  triage.grouping.setResolved(groupOf(0), true);
  await groupFor(triage, 'wild-pointer-O0');
  expect(detail(0).status).toBe('resolved');
  await groupFor(triage, 'wild-pointer-clang');
  expect(detail(0)).toMatchObject({ status: 'returned', returnedIn: ['1.4.0-clang'] });
  triage.grouping.setResolved(groupOf(0), true);
  expect(detail(0).status).toBe('resolved');
});

test('splitting undoes a merge, and later crashes follow', async () => {
  const { triage, ids, groupOf } = await withCrashes(['null-call', 'fpu-frame'], ELFS);
  triage.grouping.merge(groupOf(0), [groupOf(1)]);
  const created = triage.grouping.splitCrashes(groupOf(0), [ids[1]]);
  expect([await groupFor(triage, 'fpu-frame'), await groupFor(triage, 'null-call')]).toEqual([
    created,
    groupOf(0),
  ]);
});

test('later crashes follow a call path that was split off', async () => {
  const { triage, groupOf, detail } = await withCrashes(['wild-pointer-O0'], ELFS);
  const shallow = () =>
    copyOf('wild-pointer-O0', ({ threads }) => threads.forEach((thread) => delete thread.rawStack));
  await triage.add(shallow());
  const short = detail(0).paths.find(({ value }) => !value.includes('dispatch')).value;
  const created = triage.grouping.splitPath(groupOf(0), short);
  expect((await triage.add(shallow())).lastCrash.groupId).toBe(created);
  expect(await groupFor(triage, 'wild-pointer-O0')).toBe(groupOf(0));
});

test('an edit that fails changes nothing', async () => {
  const { triage, ids, groupOf } = await withCrashes(['null-call', 'null-call']);
  const before = triage.groups.list({});
  expect(() => triage.grouping.splitCrashes(groupOf(0), ids)).toThrow('leaves some crashes behind');
  expect(() => triage.grouping.splitCrashes(groupOf(0), [ids[0], 99])).toThrow('has no crash 99');
  expect(() => triage.grouping.merge(groupOf(0), [groupOf(0)])).toThrow('two different groups');
  expect(triage.groups.list({})).toEqual(before);
});

test('a rule, a token database and a removal each redo the crashes that they concern', async () => {
  const triage = openTriage();
  const { lastCrash } = await triage.add(
    copyOf('assert-block', (snapshot) => {
      delete snapshot.metadata.softwareBuildUuid;
      // With no code address, nothing tells whether an ELF fits.
      delete snapshot.cpuState;
      delete snapshot.threads;
    }),
  );
  const row = () => triage.groups.crashes(triage.crashes.groupOf(lastCrash.id), {})[0];
  expect(row().device).toMatch(/^\$/);
  await triage.add(corpusCase('assert-block').elfs[0]);
  expect(row()).toMatchObject({ device: 'thermostat-main-evt2', firmware: 'missing' });
  triage.library.setRule({ pattern: 'thermostat-*', firmwareId: 1 });
  await triage.reanalyse();
  expect(row()).toMatchObject({
    firmware: 'unverified',
    diagnosis: expect.stringContaining('flash_program'),
  });
  triage.library.remove(1);
  await triage.reanalyse();
  expect([row().firmware, triage.library.rules()]).toEqual(['missing', []]);
});

test('filters and search count only the crashes that pass', async () => {
  const triage = openTriage();
  const noon = {
    timestamp: Date.UTC(2024, 0, 2, 12) / 1000,
    clockParameters: {
      tickPeriodSecondsNumerator: 1,
      tickPeriodSecondsDenominator: 1,
      epochType: 2,
    },
  };
  const special = copyOf('wild-pointer-O0', (snapshot) => {
    Object.assign(snapshot, { tags: [{ key: 'site', value: 'Oslo' }], timestamps: [noon] });
    snapshot.metadata.deviceName = 'unit-9';
  });
  const { lastCrash } = await triage.add(
    ELFS,
    special,
    copyOf('wild-pointer-clang'),
    copyOf('null-call'),
  );
  triage.grouping.addNote(lastCrash.groupId, 'ÜBERLAUF, 100% sure');
  const counts = (filter) => triage.groups.list(filter).map(({ count }) => count);
  expect(
    [
      {},
      { version: '1.4.0-clang' },
      { device: 'unit-9' },
      { tag: 'site=Oslo' },
      { tag: 'site' },
      { tag: 'site=Rome' },
    ].map(counts),
  ).toEqual([[2, 1], [1], [1], [1], [1], []]);
  expect(
    ['ON_FORWARD', 'dispatch', 'dispatch invstate', 'überlauf', '%', "'; --"].map((search) =>
      counts({ search }),
    ),
  ).toEqual([[2], [2, 1], [1], [1], [1], []]);
  expect(triage.groups.list({})[0]).toMatchObject({
    firstSeen: '2024-01-02T12:00:00.000Z',
    versionCount: 2,
    deviceCount: 2,
  });
});

test('a search takes wildcards as text, and looks past a NUL', async () => {
  const triage = openTriage();
  const tagged = (value) =>
    copyOf('null-call', (snapshot) => (snapshot.tags = [{ key: 'k', value }]));
  await triage.add(tagged('qa[1]*?'), tagged('qa1zz'), tagged('x\0behind'));
  const count = (search) => triage.groups.list({ search })[0]?.count ?? 0;
  expect(['qa', 'qa[1]', 'qa[', ']*?', 'qa*', 'qa?', 'behind'].map(count)).toEqual([
    2, 1, 1, 1, 0, 0, 1,
  ]);
});

test.each([
  [86_400, false],
  [1_700_000_000, true],
  [8e12, false],
])('a wall clock at %d s is believed: %s', async (timestamp, isBelieved) => {
  const triage = openTriage();
  const clockParameters = {
    tickPeriodSecondsNumerator: 1,
    tickPeriodSecondsDenominator: 1,
    epochType: 2,
  };
  await triage.add(
    copyOf('null-call', (snapshot) => (snapshot.timestamps = [{ timestamp, clockParameters }])),
  );
  const imported = triage.store.value('SELECT imported_at FROM snapshots');
  expect(Date.parse(triage.groups.list({})[0].lastSeen)).toBe(
    isBelieved ? timestamp * 1000 : imported,
  );
});

test('a core that only reports a related crash points to it', async () => {
  const triage = openTriage();
  const relatedSnapshots = [decodeSnapshot(corpusCase('fpu-frame').bytes)];
  const { lastCrash } = await triage.add(ELFS, encodeSnapshot({ relatedSnapshots }));
  expect(triage.crashes.open(lastCrash.id).report.diagnosis.evidence).toEqual([
    'thermostat-main-evt2 failed: The code in pid_terms (pid.c:19) read through a wild pointer, 0x9c0ffee0.',
  ]);
});
