// Closing any descriptor of a file drops the process's POSIX locks on it, so no reader may open the store.
import { existsSync, linkSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ESLint } from 'eslint';
import { expect, onTestFinished, test } from 'vitest';
import config from '../../../eslint.config.js';
import { Backend } from '../../../main/hosts/backend/backend.ts';
import { refusePrecious } from '../../../main/base/precious.ts';
import { replaceFileSync } from '../../../main/base/write.ts';
import { backUp } from '../../../main/maintenance/backup.ts';
import { verifyStore } from '../../../main/maintenance/inspect.ts';
import { scanRows } from '../../../main/maintenance/page-scan.ts';
import { root } from '../../support/paths.ts';
import { scratch, snout } from '../../support/run.ts';
import { corpusCase } from '../../support/snapshots.ts';
import { openTriage } from '../../support/triage.ts';
import { wireFixture } from '../../support/wire.ts';

const FILES = ['snout.db', 'snout.db-wal', 'snout.db-shm'];
const REFUSAL = 'This is the store itself';

/** Every file of the store by its own name, by a symbolic link and by a hard link. */
function waysInto(home, folder, ending = '') {
  return FILES.flatMap((name, index) => {
    const [own, soft, hard] = [
      join(home, name),
      ...['soft', 'hard'].map((kind) => join(folder, `${kind}-${index}${ending}`)),
    ];
    symlinkSync(own, soft);
    linkSync(own, hard);
    return [own, soft, hard];
  });
}

/** Which processes have a lock on which file of the store. Only Linux tells. */
function lockHolders(home) {
  if (!existsSync('/proc/locks')) return [];
  const table = [...readFileSync('/proc/locks', 'utf8').matchAll(/ (\d+) \w+:\w+:(\d+) /g)];
  const holders = FILES.flatMap((name) =>
    table
      .filter(([, , inode]) => Number(inode) === statSync(join(home, name)).ino)
      .map(([, pid]) => `${pid} ${name}`),
  );
  return [...new Set(holders)];
}

const countSeenByAnother = (home) =>
  snout(['groups', '--json'], { home })
    .json()
    .reduce((sum, { count }) => sum + count, 0);

test('after a folder that holds the store is imported, later imports stay', async () => {
  const folder = scratch();
  const triage = openTriage(join(folder, 'home'));
  const { home } = triage.store;
  await triage.import([corpusCase('null-call').path, wireFixture('logs.hdlc')]);
  waysInto(home, folder);
  const result = await triage.import([folder]);

  // A process that finds no lock deletes the log when it ends.
  expect(countSeenByAnother(home)).toBe(1);
  await triage.import([corpusCase('two-cores').path]);
  expect(countSeenByAnother(home)).toBe(2);
  expect(result.captures).toBe(0);
  expect(result.skipped).toMatchObject(
    Array(9).fill({ outcome: 'ignored', message: expect.stringContaining(REFUSAL) }),
  );
});

test('no channel that takes a path opens the store, in any thread or process', async () => {
  const [home, folder] = [scratch(), scratch()];
  const backend = new Backend({ home });
  onTestFinished(() => backend.close());
  const ask = (channel, request) => backend.request(channel, request);
  await ask('jobs.import', { paths: [corpusCase('null-call').path] });
  await ask('devices.bench', {});
  const paths = [...waysInto(home, folder, '.c'), ...waysInto(home, folder, '.proto')];
  await ask('library.addSourceFolder', { folder, prefix: '' });
  const holders = lockHolders(home);

  const requests = (path) => ({
    'jobs.import': { paths: [path] },
    'logs.open': { path },
    'flash.overview': { image: { path, settings: {} } },
    'outputs.info': { firmware: { path }, remove: [] },
    'devices.methods': { files: [path] },
    'devices.connect': { connection: { kind: 'serial', address: path } },
  });
  for (const path of new Set(paths)) {
    for (const [channel, request] of Object.entries(requests(path)))
      expect(JSON.stringify(await ask(channel, request)), `${channel} ${path}`).toContain(REFUSAL);
  }
  expect((await ask('triage.source', { file: 'hard-0.c', line: 1 })).failure.message).toContain(
    REFUSAL,
  );
  await ask('project.open', { folder });
  expect((await ask('project.read', { path: join(folder, 'hard-2.c') })).failure.message).toContain(
    REFUSAL,
  );

  expect(lockHolders(home)).toEqual(expect.arrayContaining(holders));
  expect(countSeenByAnother(home)).toBe(1);
  await ask('jobs.import', { paths: [corpusCase('two-cores').path] });
  expect(countSeenByAnother(home)).toBe(2);
});

test('writers, checks, backups and the rescue leave the locks of an open store alone', async () => {
  const triage = openTriage();
  const { home } = triage.store;
  await triage.import([wireFixture('logs.hdlc')]);
  const holders = lockHolders(home);
  await verifyStore(home);
  await backUp(home, join(scratch(), 'backup'));
  for (const path of waysInto(home, scratch())) {
    expect(() => refusePrecious(path)).toThrow(REFUSAL);
    expect(() => replaceFileSync(path, '')).toThrow(REFUSAL);
    expect(() => [...scanRows(path)]).toThrow(REFUSAL);
  }
  waysInto(home, triage.captures.folderOf(1));
  await expect(backUp(home, join(scratch(), 'backup'))).rejects.toThrow(REFUSAL);
  expect(lockHolders(home)).toEqual(holders);
});

test("the lint keeps main/ from opening a file with Node's own functions", async () => {
  const overrideConfig = config.filter(({ rules }) => rules?.['no-restricted-imports']);
  const eslint = new ESLint({ cwd: root, overrideConfigFile: true, overrideConfig });
  const errorsIn = async (code) =>
    (await eslint.lintText(code, { filePath: 'main/bench/logs/new-reader.ts' }))[0].errorCount;
  for (const what of [
    "{ readFileSync } from 'node:fs'",
    "{ open } from 'fs/promises'",
    "* as fs from 'node:fs'",
    "fs from 'node:fs'",
  ])
    expect(await errorsIn(`import ${what};`), what).toBe(1);
  expect(await errorsIn("import { statSync } from 'node:fs';")).toBe(0);
});
