// Damage that SQLite does not notice, and what checks, backups and imports do about it.
import {
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { exportBundle } from '../../../main/crash/sharing/export-bundle.ts';
import { backUp, restore } from '../../../main/maintenance/backup.ts';
import { verifyStore } from '../../../main/maintenance/inspect.ts';
import { MAX_LIBRARY_FILE_BYTES } from '../../../main/firmware/library/library.ts';
import { rowsOf } from '../../support/captures.ts';
import { root } from '../../support/paths.ts';
import { scratch, snout } from '../../support/run.ts';
import { corpusCase } from '../../support/snapshots.ts';
import { openTriage } from '../../support/triage.ts';
import { wireFixture } from '../../support/wire.ts';

const crash = corpusCase('null-call');
const [elf] = crash.elfs;
const tokens = join(root, 'resources/samples/logs/thermostat-tokens.csv');
const map = join(root, 'resources/maps/tmp105.yaml');
const capture = wireFixture('logs.hdlc');
const ALL = [crash.path, elf, tokens, map, capture];

async function filledStore() {
  const triage = openTriage();
  await triage.import(ALL);
  return triage;
}

/** Changes one byte in `path`, within its last copy of a part of `original`. */
function flipByte(path, original, from = 100) {
  const bytes = readFileSync(path);
  const at = bytes.lastIndexOf(readFileSync(original).subarray(from, from + 40));
  expect(at).toBeGreaterThan(0);
  bytes[at + 20] ^= 1;
  writeFileSync(path, bytes);
}

const segmentOf = ({ captures }) =>
  join(captures.folderOf(1), readdirSync(captures.folderOf(1))[0]);

test('check names each file whose stored bytes have changed, and an import repairs them', async () => {
  const triage = await filledStore();
  const { home, path } = triage.store;
  const rows = await rowsOf(triage.captures, 1);
  triage.grouping.addNote(triage.crashes.groupOf(1), 'mine');
  triage.store.close();
  for (const original of [crash.path, elf, tokens, map])
    flipByte(path, original, original === elf ? 4200 : 100);
  flipByte(segmentOf(triage), capture);

  const check = snout(['store', 'check', '--json'], { home });
  expect([check.status, check.json().faults.length]).toEqual([2, 5]);
  expect(check.stderr).toMatch(
    /is damaged \(crash 1, from .*as have 4 other files\)\. Import the original/,
  );
  expect(check.json().damagedFiles.map(({ source }) => source)).toEqual([
    crash.path,
    elf,
    tokens,
    'logs.hdlc',
    map,
  ]);

  expect(snout(['import', ...ALL], { home }).stdout).toContain('5 damaged copies repaired');
  expect(snout(['store', 'check'], { home }).stdout).toContain('The store is whole');
  const { crashes, groups, captures } = openTriage(home);
  expect(Buffer.from(crashes.bytesOf(1))).toEqual(readFileSync(crash.path));
  expect(groups.detail(crashes.groupOf(1)).notes).toMatchObject([{ text: 'mine' }]);
  const [{ id }, ...others] = captures.list().captures;
  expect([(await rowsOf(captures, id)).length, others]).toEqual([rows.length, []]);
});

test('a damaged crash or ELF says so, holds up no import, and is read again once it is repaired', async () => {
  const window = await filledStore();
  const { store, crashes } = window;
  const whole = crashes.open(1).report;
  store.run("UPDATE snapshots SET bytes = cast(bytes || x'00' AS BLOB)");
  expect(crashes.open(1).report.problems[0]).toContain('The stored copy of crash 1 is damaged');
  store.run("UPDATE snapshots SET bytes = x'ffff'");
  store.run('UPDATE crashes SET stale = 1');
  expect(() => crashes.open(1)).toThrow(`Import ${crash.path} again`);
  expect(await openTriage(store.home).import([crash.path])).toMatchObject({ repaired: 1 });
  expect(crashes.open(1).report).toEqual(whole);

  store.run('UPDATE library_bytes SET bytes = zeroblob(100)');
  expect(() => openTriage(store.home).crashes.open(1)).toThrow(`Import ${elf} again`);
  store.run(
    'UPDATE library_bytes SET bytes = ? WHERE id = 1',
    Buffer.from(readFileSync(elf, 'latin1').replaceAll('dispatch', 'dispatcX'), 'latin1'),
  );
  const misled = openTriage(store.home);
  expect(misled.crashes.open(1).report).not.toEqual(whole);
  await window.import([elf]);
  expect(misled.crashes.open(1).report).toEqual(whole);
});

test('a capture whose files are gone is damage, and so is a cut one that has no digest', async () => {
  const triage = await filledStore();
  const { store } = triage;
  const damaged = async () => (await verifyStore(store.home)).damagedFiles.map(({ kind }) => kind);
  const segment = segmentOf(triage);
  const bytes = readFileSync(segment);
  rmSync(segment);
  expect(await damaged()).toEqual(['capture']);
  writeFileSync(segment, bytes);
  store.run("DELETE FROM settings WHERE key LIKE 'captureDigest:%'");
  expect(await damaged()).toEqual([]);
  truncateSync(segment, bytes.length - 1);
  expect(await damaged()).toEqual(['capture']);
});

test('a store with a damaged page gets no backup', async () => {
  const { store } = await filledStore();
  const page = store.value("SELECT rootpage FROM sqlite_schema WHERE name = 'tokens_by_value'");
  store.close();
  writeFileSync(store.path, readFileSync(store.path).fill(7, (page - 1) * 4096, page * 4096));
  const folder = scratch();
  for (const flags of [[], ['--allow-damaged']]) {
    expect(
      snout(['store', 'backup', join(folder, 'b'), ...flags], { home: store.home }),
    ).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/is damaged, so no backup was made.*snout store rescue/),
    });
  }
  expect(readdirSync(folder)).toEqual([]);
});

test('a store with a changed file is backed up and restored only when that is asked for', async () => {
  const { store } = await filledStore();
  const { home } = store;
  store.close();
  flipByte(store.path, crash.path);
  const [backup, other] = [join(scratch(), 'b'), scratch()];
  await expect(backUp(home, backup)).rejects.toThrow(
    /no backup was made: crash 1.*--allow-damaged/,
  );
  expect(existsSync(backup)).toBe(false);
  expect(snout(['store', 'backup', backup, '--allow-damaged'], { home }).stderr).toMatch(
    /crash 1.*has changed.*\nBacked up/,
  );
  expect(readdirSync(backup)).toEqual(['captures', 'snout.db']);
  await expect(restore(other, backup)).rejects.toThrow(
    'This backup is damaged, so nothing was restored',
  );
  expect(readdirSync(other)).toEqual([]);
  expect(snout(['store', 'restore', backup, '--allow-damaged'], { home: other }).status).toBe(0);
  expect(openTriage(other).groups.list({})).toHaveLength(1);
});

test.each([
  [crash.path, 100, 'crash 1'],
  [elf, 4200, basename(elf)],
])('a bundle does not pass a damaged copy off as whole (%#)', async (original, from, name) => {
  const { store } = await filledStore();
  store.close();
  flipByte(store.path, original, from);
  const bundle = join(scratch(), 'shared.zip');
  const selection = { of: 'crashes', ids: [1], withFirmware: true };
  await expect(exportBundle(openTriage(store.home), selection, bundle)).rejects.toThrow(
    `The stored copy of ${name} is damaged. Import ${original} again`,
  );
  expect(existsSync(bundle)).toBe(false);
});

test('a file that is too large for the store is refused by name, and costs only itself', async () => {
  const large = join(scratch(), 'large.elf');
  copyFileSync(elf, large);
  truncateSync(large, 512 << 20);
  const triage = openTriage();
  expect(await triage.import([large, crash.path])).toMatchObject({
    snapshots: 1,
    skipped: [
      { outcome: 'failed', message: expect.stringMatching(/large.elf: .*limit of 511 MiB/) },
    ],
  });
  const bytes = new Uint8Array(512 << 20);
  expect(() => triage.library.addTokens(bytes, 'a.csv', [])).toThrow('limit of 511 MiB');
  expect(() => triage.store.value('SELECT length(?)', bytes)).toThrow('too large for the store');
  expect(triage.store.value('SELECT length(zeroblob(?))', MAX_LIBRARY_FILE_BYTES)).toBe(
    MAX_LIBRARY_FILE_BYTES,
  );
  // The limit refuses no whole number of MiB that the store can hold.
  expect(() =>
    triage.store.value('SELECT length(zeroblob(?))', MAX_LIBRARY_FILE_BYTES + (1 << 20)),
  ).toThrow('too large for the store');
});
