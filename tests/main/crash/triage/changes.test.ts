import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { SIMULATOR_NAME } from '../../../../main/bench/devices/simulator-link.ts';
import { sampleCrashFiles } from '../../../../main/crash/triage/samples.ts';
import { MAX_UNDO_STEPS } from '../../../../main/crash/triage/undo/journal.ts';
import { scratch, snout } from '../../../support/run.ts';
import { corpusCase } from '../../../support/snapshots.ts';
import { crashLike, storeOf } from '../../../support/triage-work.ts';
import { openTriage } from '../../../support/triage.ts';

const ONE_BUG = ['wild-pointer-O0', 'wild-pointer-clang'];
const elfsOf = (...names) => names.flatMap((name) => corpusCase(name).elfs);

/** Each of the crashes is a group, with the title and the note that go by its letter. */
async function labelled(names) {
  const triage = await storeOf(names);
  for (const [index, letter] of [...'ABC'].slice(0, names.length).entries()) {
    triage.changes.rename(index + 1, letter);
    triage.changes.addNote(index + 1, `on ${letter}`);
  }
  return triage;
}

describe('titles and notes', () => {
  test.each([1, 2])('go with their crashes when %d is split off after a merge', async (crash) => {
    const { changes, view } = await labelled(['null-call', 'fpu-frame']);
    const apart = view();
    changes.merge(1, [2]);
    expect(view()).toMatchObject([{ title: 'A', notes: ['on A', 'on B', 'Also titled "B".'] }]);
    changes.split(1, [crash]);
    expect(view()).toEqual(apart);
  });

  test('find their way through merges of merges, and an ELF in between', async () => {
    const names = ['null-call', 'fpu-frame', 'assert-block'];
    const { changes, view, add, groupOf } = await labelled(names);
    const apart = view();
    changes.merge(2, [3]);
    changes.merge(1, [2]);
    await add(...elfsOf(...names));
    changes.split(1, [2, 3]);
    changes.split(groupOf(2), [2]);
    expect(view()).toEqual(apart);
  });

  test('stay while some of their crashes do', async () => {
    const { changes, view, add } = await labelled(['null-call', 'fpu-frame']);
    await add(crashLike('fpu-frame', 3));
    changes.merge(1, [2]);
    changes.split(1, [2]);
    expect(view().map(({ notes }) => notes.length)).toEqual([3, 0]);
  });

  test('are both kept, and found, when an ELF joins two groups', async () => {
    const { view, add, groups, changes } = await labelled(ONE_BUG);
    changes.rename(2, 'Stale route');
    await add(...elfsOf(...ONE_BUG));
    expect(view()).toMatchObject([
      { title: 'A', notes: ['on A', 'on B', 'Also titled "Stale route".'] },
    ]);
    expect(groups.list({ search: 'stale route' })).toHaveLength(1);
  });
});

describe('a resolved group that an ELF joins to another', () => {
  test.each([1, 2])('has not come back in crashes that were stored before (%d)', async (id) => {
    const { changes, view, add } = await storeOf(ONE_BUG);
    changes.setResolved(id, true);
    await add(...elfsOf(...ONE_BUG));
    await add(...ONE_BUG.map((name, index) => crashLike(name, 3 + index)));
    expect(view()).toMatchObject([{ crashes: [1, 2, 3, 4], status: 'resolved' }]);
  });

  test('has come back in a crash that arrived since', async () => {
    const { changes, view, add } = await storeOf([ONE_BUG[0]]);
    changes.setResolved(1, true);
    await add(crashLike(ONE_BUG[1], 2));
    await add(...elfsOf(...ONE_BUG));
    expect(view()).toMatchObject([{ crashes: [1, 2], status: 'returned' }]);
  });
});

test('a resolved group has not come back if a new analysis names another build', async () => {
  const triage = await storeOf(['two-cores']);
  triage.store.run("UPDATE crashes SET build = 'of the other core', stale = 1");
  triage.changes.setResolved(1, true);
  await triage.reanalyse();
  expect(triage.view()).toMatchObject([{ status: 'resolved' }]);
});

describe('undo', () => {
  test('of a title brings back the one that it pushed aside when an ELF joined two groups', async () => {
    const { changes, view, add } = await storeOf(ONE_BUG);
    changes.rename(2, 'B');
    changes.rename(1, 'A');
    await add(...elfsOf(...ONE_BUG));
    await changes.undo();
    expect(view()).toMatchObject([{ title: 'B', notes: [] }]);
  });

  test('takes back an earlier change, unless a later one builds on it', async () => {
    const { changes, view } = await storeOf(['null-call', 'fpu-frame', 'assert-block']);
    const resolved = changes.setResolved(1, true);
    expect(changes.setResolved(1, true)).toBeNull();
    const renamed = changes.rename(2, 'B');
    changes.addNote(1, 'Fixed');
    changes.merge(3, [2]);
    expect(await changes.undo(resolved.id)).toMatchObject({ ...resolved, groupId: 1 });
    expect(view()[0]).toMatchObject({ status: 'open', notes: ['Fixed'] });
    await expect(changes.undo(resolved.id)).rejects.toThrow('undone already');
    await expect(changes.undo(renamed.id)).rejects.toThrow('first: Merged group 2 into group 3');
  });

  test('of a merge says so if the ELF has since made the groups one', async () => {
    const { changes, view, add } = await storeOf(ONE_BUG);
    changes.merge(1, [2]);
    await add(...elfsOf(...ONE_BUG));
    expect((await changes.undo()).remark).toContain('stay together');
    expect(view()).toHaveLength(1);
  });

  test('reaches back a stated number of changes, and a deleted crash is kept for as long', async () => {
    const { changes, store } = await storeOf(['null-call', 'fpu-frame']);
    const deletion = changes.deleteGroups([2]);
    const kept = () => store.value('SELECT count(*) FROM deleted_crashes');
    store.write(() => {
      for (let n = 1; n < MAX_UNDO_STEPS; n++) changes.rename(1, `title ${n}`);
    });
    expect([changes.list().at(-1), kept()]).toEqual([deletion, 1]);
    changes.rename(1, 'one more');
    expect([changes.list().length, kept()]).toEqual([MAX_UNDO_STEPS, 0]);
    changes.deleteCrashes([1]);
    expect(changes.forgetAll()).toEqual({ changes: MAX_UNDO_STEPS, crashes: 1 });
    await expect(changes.undo()).rejects.toThrow('nothing to undo');
  });
});

test('a deleted group leaves nothing behind, and its crash can be imported again', async () => {
  const { changes, view, add, groups, store, library } = await labelled(['null-call', 'fpu-frame']);
  const before = view();
  expect(() => changes.deleteGroups([2, 9])).toThrow('no group 9');
  expect(() => changes.deleteCrashes([2, 9])).toThrow('no crash 9');
  expect(view()).toEqual(before);

  changes.deleteGroups([2]);
  expect([view(), groups.facets().crashCount]).toEqual([[before[0]], 1]);
  expect(store.all('SELECT text FROM notes')).toEqual([{ text: 'on A' }]);
  expect(library.contents().missingBuilds).toHaveLength(1);
  expect(await add(crashLike('fpu-frame', 2))).toMatchObject({ snapshots: 1 });
  expect(view()[1]).toMatchObject({ crashes: [2], notes: [] });
  await changes.undo();
  expect([view(), groups.row(2).title]).toEqual([before, 'B']);
});

test('undo gives a crash that was imported again its first source and time back', async () => {
  const { changes, add, groups, store } = await storeOf(['null-call']);
  store.run('UPDATE crashes SET seen = 1000');
  const before = [groups.crashes(1, {}), store.all('SELECT * FROM snapshots')];
  changes.deleteGroups([1]);
  await add(crashLike('null-call', 1));
  await changes.undo();
  expect([groups.crashes(1, {}), store.all('SELECT * FROM snapshots')]).toEqual(before);
});

test('removing the samples spares real crashes and their firmware, and can be undone', async () => {
  const triage = openTriage();
  const { changes, groups, library, crashes } = triage;
  await triage.importSamples();
  const { lastCrash: real } = await triage.add(crashLike('null-call', 1));
  const simulated = join(scratch(), 'crash');
  writeFileSync(simulated, crashLike('assert-block', 2));
  await triage.import([simulated], { sourceOf: () => `${SIMULATOR_NAME}:/crash_0.snapshot` });
  library.setContextLayout(library.files().find(({ name }) => name.includes('lto')).id, 'threadx');
  await triage.reanalyse();
  const state = () => {
    const { files, sourceFolders } = library.contents();
    return [
      groups.list({}),
      files.map((file) => `${file.name} ${file.contextLayout}`).sort(),
      sourceFolders,
    ];
  };
  const before = state();
  const samples = sampleCrashFiles().length + 1;
  expect(groups.facets().sampleCount).toBe(samples);

  expect((await changes.removeSamples()).description).toBe(
    `Removed the samples: ${samples} crashes and 7 ELFs.`,
  );
  expect(groups.facets()).toMatchObject({ crashCount: 1, sampleCount: 0 });
  expect(crashes.open(real.id).report.firmware.status).toBe('matched');
  expect(await changes.removeSamples()).toBeNull();
  await changes.undo();
  expect(state()).toEqual(before);

  changes.deleteCrashes([real.id]);
  await changes.removeSamples();
  expect(state()).toEqual([[], [], []]);
});

test('each command is undone by a later process, which says what it took back', async () => {
  const { store, view } = await storeOf(['null-call', 'null-call', 'fpu-frame']);
  const groups = (...args) => snout(['groups', ...args], { home: store.home });
  const before = view();
  groups('note', '1', 'First line\nSecond line');
  groups('rename', '2', 'Bad pointer');
  expect(groups('delete-crash', '1').stdout).toMatch(/^Deleted crash 1 from group 1, "/);
  expect(groups('delete', '1', '2').stdout).toBe('Deleted 2 groups, with 2 crashes.\n');
  expect(view()).toEqual([]);
  expect(groups('undo', '--list', '--json').json()).toHaveLength(4);
  expect(groups('undo').stdout).toBe('Took back: Deleted 2 groups, with 2 crashes.\n');
  expect(groups('undo', '--json').json()).toMatchObject({ id: 3, groupId: 1 });
  expect(groups('undo', '1').stdout).toContain('The note said\n  First line\n  Second line\n');
  expect(groups('undo').stdout).toMatch(/^Took back: Renamed group 2, ".*", to "Bad pointer"\.\n$/);
  expect(view()).toEqual(before);
  expect(groups('undo')).toMatchObject({ status: 1, stderr: 'snout: There is nothing to undo.\n' });
});

test("a group's figures count only the crashes that pass the filter", async () => {
  const { groups, store } = await storeOf([...ONE_BUG, ONE_BUG[0]], ...elfsOf(...ONE_BUG));
  expect(groups.detail(1, { version: '1.4.0-clang' })).toMatchObject({
    count: 1,
    totalCount: 3,
    versionCount: 1,
    versions: [{ value: '1.4.0-clang', count: 1 }],
    devices: [{ count: 1 }],
    paths: [{ count: 1 }],
  });
  expect(groups.detail(1, { search: 'nowhere' })).toMatchObject({ count: 0, versions: [] });
  const shown = snout(['groups', 'show', '1', '--device', 'none'], { home: store.home });
  expect(shown.stdout).toContain('\n0 of 3 crashes, ');
});
