import { execFileSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../support/paths.ts';

const MAX_FILE_BYTES = 1024 * 1024;

// An install from git fetches every tracked file, and a stray dump holds its machine's memory.
test('no tracked file is larger than 1 MiB', (context) => {
  if (!existsSync(join(root, '.git'))) context.skip('this is not a git checkout');
  const paths = execFileSync('git', ['ls-files', '-z'], { cwd: root }).toString().split('\0');
  const sizeOf = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.size ?? 0;
  expect(paths).toContain('package.json');
  expect(paths.filter((path) => sizeOf(path) > MAX_FILE_BYTES)).toEqual([]);
});
