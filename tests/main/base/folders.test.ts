import { spawnSync } from 'node:child_process';
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { makeFolder } from '../../../main/base/folders.ts';
import { cli, fixture } from '../../support/paths.ts';
import { scratch } from '../../support/run.ts';

test('folders are made once, each with the mode, and a file in the way is named', () => {
  const top = join(scratch(), 'a');
  for (let i = 0; i < 2; i++) makeFolder(join(top, 'b/c'), 0o700);
  expect([top, join(top, 'b/c')].map((path) => statSync(path).mode & 0o777)).toEqual([
    0o700, 0o700,
  ]);
  const file = join(top, 'file');
  writeFileSync(file, '');
  expect(() => makeFolder(file)).toThrow(`${file}: Something of this name is in the way.`);
  expect(() => makeFolder(join(file, 'd'))).toThrow('A part of this path is not a folder.');
});

test('a folder that cannot be made in a deleted working folder is an error, not a hang', () => {
  const command = [process.execPath, cli, 'flash', fixture('flash/flash.bin'), '--extract', 'a/b'];
  const { status, stderr } = spawnSync(
    'sh',
    ['-c', 'rmdir "$PWD" && exec "$@"', 'sh', ...command],
    {
      cwd: scratch(),
      env: { ...process.env, SNOUT_HOME: scratch() },
      encoding: 'utf8',
      timeout: 60_000,
      killSignal: 'SIGKILL',
    },
  );
  expect([status, stderr]).toEqual([
    2,
    expect.stringContaining('a/b: There is no such file or folder.'),
  ]);
});
