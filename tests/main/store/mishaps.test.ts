import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { backUp, restore } from '../../../main/store/backup.ts';
import { rescue } from '../../../main/store/rescue.ts';
import { STORE_FILE } from '../../../main/store/store.ts';
import { rowsOf } from '../../support/captures.ts';
import { cli, fixture } from '../../support/paths.ts';
import { scratch, snout } from '../../support/run.ts';
import { corpusCase, corpusCases } from '../../support/snapshots.ts';
import { openTriage } from '../../support/triage.ts';
import { wireFixture } from '../../support/wire.ts';

const crash = corpusCase('null-call');

async function filledStore(paths = [crash.path, ...crash.elfs, wireFixture('logs.hdlc')]) {
  const triage = openTriage();
  const { lastCrash } = await triage.import(paths);
  triage.grouping.addNote(lastCrash.groupId, 'mine');
  return triage;
}

const contents = async ({ groups, captures }) => ({
  groups: groups.list({}).map(({ id }) => groups.detail(id)),
  rows: await rowsOf(captures, 1),
});

/** Runs a script in which $DISK is a real file system of its own, seen by no other process. */
function onOwnDisk(context, size, script) {
  const env = { ...process.env, DISK: scratch(), NODE: process.execPath, CLI: cli };
  const run = (lines) =>
    spawnSync(
      'unshare',
      ['-rm', 'sh', '-c', `mount -t tmpfs -o size=${size} none "$DISK" || exit 1\n${lines}`],
      { env, encoding: 'utf8' },
    );
  if (run('').status !== 0) context.skip('`unshare` cannot make a private file system here');
  return run(
    `snout() { "$NODE" "$CLI" "$@" --home "$DISK/store" 2>&1; echo "status $?"; }\n${script}`,
  ).stdout;
}

test('a full disk is named, costs only what did not fit, and is forgotten once there is room', (context) => {
  const output = onOwnDisk(
    context,
    '700k',
    `
    snout import "${crash.path}" "${crash.elfs[0]}"
    snout import "${fixture('crashes/elf')}"
    cat /dev/zero > "$DISK/ballast"
    snout import "${wireFixture('logs.hdlc')}"
    snout store backup "$DISK/backup"
    ls "$DISK"
    mount -o remount,size=20m "$DISK"
    snout store check
    snout groups
    snout import "${fixture('crashes/elf')}"`,
  ).split(/(?<=status \d\n)/);
  for (const refusal of output.slice(1, 4))
    expect(refusal).toMatch(/The disk is full.*\nstatus 1\n$/s);
  expect(output[4]).toMatch(/^ballast\nstore\n.*The store is whole/);
  expect(output[5]).toContain('Bad function pointer in dispatch');
  expect(output[6]).toContain('status 0');
});

test('a read-only folder is named', (context) => {
  const output = onOwnDisk(
    context,
    '5m',
    `
    snout import "${crash.path}" "${crash.elfs[0]}"
    mount -o remount,ro "$DISK"
    snout import "${crash.elfs[0]}"
    mount -o remount,rw "$DISK"
    snout groups --json`,
  ).split(/(?<=status \d\n)/);
  expect(output[1]).toMatch(/snout.db: .*read-only.*\nstatus 2/);
  expect(output[2]).toContain('"count": 1');
});

test('a backup made while the store is open restores all of it, and keeps the store that it replaces', async () => {
  const original = await filledStore();
  const backup = await backUp(original.store.home, join(scratch(), 'é backup'));
  const other = await filledStore([corpusCase('two-cores').path]);
  const { home } = other.store;
  const otherGroups = other.groups.list({});
  expect(snout(['store', 'restore', backup], { home }).stderr).toContain('has this store open');
  other.store.close();

  const replaced = await restore(home, backup);
  expect(await contents(openTriage(home))).toEqual(await contents(original));
  expect(openTriage(replaced).groups.list({})).toEqual(otherGroups);
  await expect(backUp(home, backup)).rejects.toThrow('exists already');
});

test('a cancelled backup leaves nothing', async () => {
  const { store } = await filledStore();
  const folder = scratch();
  await expect(
    backUp(store.home, join(folder, 'b'), { signal: AbortSignal.abort() }),
  ).rejects.toThrow('cancelled');
  expect(readdirSync(folder)).toEqual([]);
});

test('a backup that is none, damaged or from a newer release replaces nothing', async () => {
  const { store } = await filledStore();
  const [damaged, newer] = [
    await backUp(store.home, join(scratch(), 'a')),
    await backUp(store.home, join(scratch(), 'b')),
  ];
  store.close();
  const before = readFileSync(store.path);
  writeFileSync(
    join(damaged, STORE_FILE),
    readFileSync(join(damaged, STORE_FILE)).fill(7, 20_000, 40_000),
  );
  new Database(join(newer, STORE_FILE)).exec('PRAGMA user_version = 999').close();
  await expect(restore(store.home, scratch())).rejects.toThrow('holds no store');
  await expect(restore(store.home, damaged)).rejects.toThrow('damaged');
  await expect(restore(store.home, newer)).rejects.toThrow('newer Snout');
  expect(readFileSync(store.path).equals(before)).toBe(true);
});

test.for(['overwritten', 'cut short'])(
  'a store that is partly %s is named, left alone and mostly rescued',
  async (damage) => {
    const { store } = await filledStore([fixture('crashes')]);
    store.close();
    const bytes = readFileSync(store.path);
    const page = bytes.indexOf(corpusCases().at(-1).bytes.subarray(0, 64)) & ~4095;
    if (damage === 'cut short') truncateSync(store.path, page);
    else writeFileSync(store.path, bytes.fill(0x55, page, page + 4096));
    const before = readFileSync(store.path);

    expect(snout(['store', 'check'], { home: store.home })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/is damaged.*snout store rescue/),
    });
    const folder = join(scratch(), 'rescued');
    const { lost } = rescue(store.home, folder);
    const { firmware, snapshots } = await openTriage().import([folder]);
    expect([firmware, snapshots + lost]).toEqual([11, 20]);
    expect(snapshots).toBeGreaterThan(10);
    expect(readFileSync(join(folder, 'notes/1-note.txt'), 'utf8')).toBe('mine');
    expect(readFileSync(store.path).equals(before)).toBe(true);
  },
);
