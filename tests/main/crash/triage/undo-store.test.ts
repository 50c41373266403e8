// The journal in the life of a store: migration, backup, check and rescue.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fixture } from '../../../support/paths.ts';
import { needPrograms, scratch, snout } from '../../../support/run.ts';
import { corpusElf } from '../../../support/snapshots.ts';
import { storeOf, viewOf } from '../../../support/triage-work.ts';
import { openTriage } from '../../../support/triage.ts';

test('in a store of 0.1.0, the samples can be removed and brought back', async (context) => {
  needPrograms(context, 'tar');
  const home = scratch();
  execFileSync('tar', ['xzf', fixture('stores/0.1.0.tar.gz'), '-C', home]);
  const triage = openTriage(home);
  const { changes, groups, crashes, library } = triage;
  await triage.add(corpusElf('thermostat-clang.elf'));
  const state = () => [
    groups.list({}).map(({ id }) => [groups.detail(id), groups.crashes(id, {})]),
    crashes.open(1).log,
  ];
  const before = state();
  expect(groups.row(crashes.groupOf(4)).status).toBe('resolved');

  await changes.removeSamples();
  expect(groups.facets().crashCount).toBe(0);
  // A device rule needs one of the sample ELFs.
  expect(library.files().filter(({ kind }) => kind === 'firmware')).toMatchObject([
    { id: library.rules()[0].firmwareId },
  ]);
  await changes.undo();
  expect(state()).toEqual(before);
});

test('a backup can undo what its store could, and a rescue leaves deleted crashes out', async () => {
  const { changes, store, view } = await storeOf(['null-call', 'fpu-frame', 'assert-block']);
  const before = view();
  changes.merge(1, [2]);
  changes.deleteGroups([3]);
  const [backup, rescued, restored] = ['b', 'r', 'home'].map((name) => join(scratch(), name));
  const run = (home, ...args) => snout(['store', ...args], { home }).status;
  expect([
    run(store.home, 'check'),
    run(store.home, 'backup', backup),
    run(store.home, 'rescue', rescued),
    run(restored, 'restore', backup),
  ]).toEqual([0, 0, 0, 0]);
  expect(readdirSync(join(rescued, 'snapshots'))).toHaveLength(2);

  const copy = openTriage(restored);
  await copy.changes.undo();
  await copy.changes.undo();
  expect(viewOf(copy)).toEqual(before);
});
