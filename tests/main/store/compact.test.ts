import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { verifyStore } from '../../../main/maintenance/inspect.ts';
import { compactStore, heldForUndo } from '../../../main/maintenance/undo-space.ts';
import { noise } from '../../support/flash.ts';
import { cli } from '../../support/paths.ts';
import { preloading } from '../../support/preload.ts';
import { onOwnDisk } from '../../support/own-disk.ts';
import { needPrograms, scratch, snout, startSnout } from '../../support/run.ts';
import { corpusCase } from '../../support/snapshots.ts';
import { openTriage } from '../../support/triage.ts';

const MIB = 1 << 20;
const [kept, doomed, later] = ['null-call', 'two-cores', 'assert-block'].map(
  (name) => corpusCase(name).path,
);
const WHOLE = { faults: [], damagedFiles: [] };
const AGES = ['new', 'released'];

/** A store with a hole of 2 MiB, which a file of 1 MiB follows. Release 0.1.0 set no auto_vacuum. */
async function storeWithHole(age = 'new') {
  const home = scratch();
  if (age === 'released')
    new Database(join(home, 'snout.db')).exec('PRAGMA journal_mode = WAL').close();
  const triage = openTriage(home);
  triage.library.addTokens(noise(2 * MIB, 1), 'removed.bin', []);
  triage.library.addTokens(noise(MIB, 2), 'kept.bin', []);
  await triage.import([kept, doomed]);
  triage.library.remove(1);
  triage.store.emptyLog();
  expect(triage.store.value('PRAGMA auto_vacuum')).toBe(age === 'new' ? 2 : 0);
  return triage;
}

test.for(AGES)(
  'a %s store gives its space back while a window has it open, and says how much',
  async (age) => {
    const window = await storeWithHole(age);
    const { home, path } = window.store;
    const before = statSync(path).size;
    const result = snout(['store', 'compact', '--json'], { home }).json();
    expect(result).toMatchObject({
      bytesBefore: before,
      freedBytes: before - statSync(path).size,
      isDelayed: false,
    });
    expect(result.freedBytes).toBeGreaterThan(1.9 * MIB);
    expect(snout(['store', 'compact'], { home }).stdout).toMatch(
      /^There was no space to give back\. The store now takes 1\.\d MiB/,
    );

    await window.import([later]);
    window.library.remove(2);
    expect(snout(['store', 'compact'], { home }).stdout).toMatch(
      /^Gave 1\.\d MiB back to the disk/,
    );
    expect(window.groups.list({})).toHaveLength(3);
    expect(await verifyStore(home)).toMatchObject(WHOLE);
  },
);

test('deleted crashes go for good, which is said first, unless undo is to be kept', async () => {
  const { store } = await storeWithHole();
  const run = (...args) => snout(args, { home: store.home });
  run('groups', 'delete-crash', '2');
  expect(run('store', 'compact', '--keep-undo').stderr).toBe('');
  const { lastChange } = heldForUndo(store);
  expect(run('groups', 'undo').status).toBe(0);

  run('groups', 'delete-crash', '2');
  await expect(compactStore(store, lastChange)).rejects.toThrow(
    'Another change was made meanwhile',
  );
  expect(run('store', 'compact')).toMatchObject({
    stderr: expect.stringContaining('removes 1 deleted crash for good'),
    stdout: expect.stringContaining('1 change can no longer be undone'),
  });
  expect([heldForUndo(store), run('groups', 'undo').stderr]).toEqual([
    null,
    expect.stringContaining('nothing to undo'),
  ]);
});

test('on a terminal it asks before it ends undo', async (context) => {
  needPrograms(context, 'socat');
  const { store } = await storeWithHole();
  snout(['groups', 'delete-crash', '2'], { home: store.home });
  const answering = (input) =>
    spawnSync(
      'socat',
      ['-t', '60', '-,ignoreeof', `EXEC:${process.execPath} ${cli} store compact,pty,stderr`],
      {
        input,
        env: { ...process.env, SNOUT_HOME: store.home },
        encoding: 'utf8',
      },
    ).stdout;
  expect(answering('\n')).toMatch(/for good[^]*Go on\?[^]*Nothing was changed/);
  expect(heldForUndo(store)).toMatchObject({ crashes: 1 });
  expect(answering('y\n')).toContain('back to the disk');
  expect(heldForUndo(store)).toBeNull();
});

test('space that a reader still holds is not reported as given back', async () => {
  const { store } = await storeWithHole();
  const reader = new Database(store.path, { readonly: true }).exec('BEGIN; SELECT * FROM settings');
  onTestFinished(() => reader.close());
  expect(await compactStore(store)).toMatchObject({ freedBytes: 0, isDelayed: true });
  reader.close();
  expect((await compactStore(store)).freedBytes).toBeGreaterThan(1.9 * MIB);
});

test('a damaged store is left as it is, and a folder with none does not get one', async () => {
  const { store } = await storeWithHole();
  const page = store.value("SELECT rootpage FROM sqlite_schema WHERE name = 'tokens_by_value'");
  store.close();
  const damaged = readFileSync(store.path).fill(7, (page - 1) * 4096, page * 4096);
  writeFileSync(store.path, damaged);
  expect(snout(['store', 'compact'], { home: store.home }).stderr).toContain('damaged');
  expect(statSync(store.path).size).toBe(damaged.length);
  expect(snout(['store', 'compact']).stderr).toContain('holds no store');
});

test.for(AGES)('a %s store loses nothing on a disk that is nearly full', async (age, context) => {
  const { store } = await storeWithHole(age);
  store.close();
  const [first, check, second] = onOwnDisk(
    context,
    '4m',
    `
    cp -r "${store.home}" "$DISK/store"
    head -c 200000 /dev/zero > "$DISK/spare"
    cat /dev/zero > "$DISK/ballast"
    rm "$DISK/spare"
    snout store compact
    snout store check
    mount -o remount,size=20m "$DISK"
    snout store compact`,
  ).split(/(?<=status \d\n)/);
  const gaveBack = /Gave 2\.0 MiB.*\nstatus 0/;
  expect(first).toMatch(
    age === 'new' ? gaveBack : /The disk is full.*needs 1\.\d MiB free.*\nstatus 1/,
  );
  expect(check).toContain('The store is whole');
  expect(second).toMatch(age === 'new' ? 'no space to give back' : gaveBack);
});

test.for(AGES)(
  'a %s store is whole after a kill at any stage, and can be compacted again',
  async (age, context) => {
    if (process.platform !== 'linux') context.skip('the shim that kills is for Linux');
    needPrograms(context, 'cc');
    const { store } = await storeWithHole(age);
    store.close();
    async function compactCopy(variables) {
      const home = scratch();
      cpSync(store.home, home, { recursive: true });
      const env = { ...preloading('kill-shim'), ...variables };
      return { home, status: (await startSnout(['store', 'compact'], { home, env }).ended).status };
    }
    const tally = join(scratch(), 'tally');
    await compactCopy({ KILL_TALLY: tally });
    for (const share of [0.1, 0.3, 0.5, 0.7, 0.9, 0.99]) {
      const { home, status } = await compactCopy({
        KILL_AT: Math.ceil(share * statSync(tally).size),
      });
      const left = openTriage(home);
      expect([status, await verifyStore(home)], `at ${share}`).toMatchObject([null, WHOLE]);
      expect([left.groups.list({}).length, left.library.files().length]).toEqual([2, 1]);
      expect((await compactStore(left.store)).bytesAfter).toBeLessThan(1.5 * MIB);
    }
  },
);
