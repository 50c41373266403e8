// A backup is stopped in the middle, by a pipe among the captures that it waits to open.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdirSync, openSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { Backend } from '../../../main/hosts/backend/backend.ts';
import { backUp } from '../../../main/maintenance/backup.ts';
import { cli } from '../../support/paths.ts';
import { needPrograms, scratch } from '../../support/run.ts';
import { openTriage } from '../../support/triage.ts';

beforeEach((context) => needPrograms(context, 'mkfifo'));

const copies = (folder) => readdirSync(folder).filter((name) => name.includes('partial'));

/** Starts `snout store VERB FOLDER`, and waits until it is copying the captures of `source` into `target`. */
async function stalled(verb, folder, { home, source, target }) {
  openTriage(source).store.close();
  mkdirSync(join(source, 'captures/1'), { recursive: true });
  const pipe = join(source, 'captures/1/pipe');
  execFileSync('mkfifo', [pipe]);
  const child = spawn(process.execPath, [cli, 'store', verb, folder, '--home', home]);
  onTestFinished(() => void child.kill('SIGKILL'));
  const exited = once(child, 'exit');
  await expect
    .poll(
      () =>
        readdirSync(target, { recursive: true }).some((name) => /partial.*captures.1$/.test(name)),
      { timeout: 30_000 },
    )
    .toBe(true);
  return async (signal) => {
    child.kill(signal);
    const writer = openSync(pipe, 'r+');
    rmSync(pipe);
    const [, endedBy] = await exited;
    closeSync(writer);
    return endedBy;
  };
}

test.for(['SIGINT', 'SIGTERM', 'SIGHUP'])(
  'a backup that gets %s leaves nothing',
  async (signal) => {
    const [home, target] = [scratch(), scratch()];
    const stop = await stalled('backup', join(target, 'b'), { home, source: home, target });
    expect(await stop(signal)).toBe(signal);
    expect([readdirSync(target), copies(home)]).toEqual([[], []]);
  },
);

test('what a killed backup left goes with the next one, wherever that is made; a running one is spared', async () => {
  const [home, target, other] = [scratch(), scratch(), openTriage().store.home];
  const stop = await stalled('backup', join(target, 'b'), { home, source: home, target });
  await backUp(other, join(target, 'other'));
  expect(copies(target)).toHaveLength(1);
  await stop('SIGKILL');
  expect(copies(target)).toHaveLength(1);
  await backUp(home, join(scratch(), 'elsewhere'));
  expect([readdirSync(target), copies(home)]).toEqual([['other'], []]);
});

test('what a killed restore left goes when the window opens', async () => {
  const [home, source] = [scratch(), scratch()];
  const stop = await stalled('restore', source, { home, source, target: home });
  await stop('SIGKILL');
  expect(copies(home)).not.toEqual([]);
  const backend = new Backend({ home });
  onTestFinished(() => backend.close());
  await backend.request('jobs.reanalyse', {});
  expect(copies(home)).toEqual([]);
});

test('a window that closes during a backup leaves nothing', async () => {
  const [home, target] = [scratch(), scratch()];
  const { store } = openTriage(home);
  store.run(
    "INSERT INTO snapshots (sha256, source, imported_at, bytes) VALUES (x'', '', 0, zeroblob(20000000))",
  );
  const backend = new Backend({ home });
  const begun = new Promise((resolve) =>
    backend.listen(({ event }) => event === 'jobs.changed' && resolve()),
  );
  void backend.request('jobs.backUp', { path: join(target, 'b') });
  await begun;
  await backend.close();
  expect([copies(target), copies(home)]).toEqual([[], []]);
});
