import { readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { backUp, restore } from '../../../main/maintenance/backup.ts';
import { rescue } from '../../../main/maintenance/rescue.ts';
import { sha256, Store, STORE_FILE } from '../../../main/store/store.ts';
import { rowsOf } from '../../support/captures.ts';
import { onOwnDisk } from '../../support/own-disk.ts';
import { fixture } from '../../support/paths.ts';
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
  for (const size of [0, 1, before.length - 1]) {
    const cut = scratch();
    writeFileSync(join(cut, STORE_FILE), before.subarray(0, size));
    await expect(restore(store.home, cut)).rejects.toThrow('damaged');
    await expect(backUp(cut, join(scratch(), 'c'))).rejects.toThrow('damaged');
  }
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

test('whichever page is zeroed, rescue loses only what was on it', () => {
  const store = new Store(scratch());
  // Rows that share a page, fill one, and go on in others. Each is known by its letter.
  const files = [...'ABCDEFGHIJ'].map((letter, index) =>
    Buffer.alloc([50, 3000, 9000][index % 3], letter),
  );
  store.write(() => {
    for (const bytes of files.slice(0, 5))
      store.run("INSERT INTO snapshots VALUES (NULL, ?, '', 5, ?)", sha256(bytes), bytes);
    for (const bytes of files.slice(5, 7)) {
      const { id } = store.run(
        "INSERT INTO library VALUES (NULL, ?, '', 'a', '', 0, 0, 0, NULL, NULL, NULL, NULL)",
        sha256(bytes).toString('hex'),
      );
      store.run('INSERT INTO library_bytes VALUES (?, ?)', id, bytes);
    }
    const [record, map, note] = files.slice(7);
    store.run("INSERT INTO register_records VALUES (NULL, '', '', 'a', 0, ?)", String(record));
    store.run(
      "INSERT INTO register_maps VALUES (NULL, ?, 'a', 'svd', '', 0, 0, '', x'', ?)",
      sha256(map),
      map,
    );
    store.run('INSERT INTO notes VALUES (NULL, ?, 0)', String(note));
  });
  store.close();
  const whole = readFileSync(store.path);
  for (let at = 0; at < whole.length; at += 4096) {
    const home = scratch();
    const folder = join(home, 'rescued');
    const page = whole.subarray(at, at + 4096);
    writeFileSync(join(home, STORE_FILE), Buffer.from(whole).fill(0, at, at + 4096));
    const { copied, lost } = rescue(home, folder);
    const saved = readdirSync(folder, { recursive: true })
      .filter((name) => /\d-/.test(name))
      .map((name) => readFileSync(join(folder, name), 'utf8'));
    const spared = files.filter((file) => !page.includes(file.subarray(0, 20))).map(String);
    // A page that was split still shows rows that have moved away.
    expect(saved, `at ${at}`).toEqual(expect.arrayContaining(spared));
    expect(files.map(String)).toEqual(expect.arrayContaining(saved));
    expect([copied, copied + lost], `at ${at}`).toEqual([saved.length, files.length]);
  }
});
