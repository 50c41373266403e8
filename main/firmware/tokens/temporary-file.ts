import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import { filesOf } from './sources.ts';

/**
 * The file of a directory database that has not reached `commit` yet: the newest untracked one, or
 * else the newest that an unmerged HEAD added.
 */
export function findTemporaryFile(
  directory: string,
  commit: string,
  warn: (message: string) => void,
): string | undefined {
  const git = (...args: string[]): { status: number | null; stdout: string } => {
    const result = spawnSync('git', args, { cwd: directory, encoding: 'utf8' });
    if (!result.error) return result;
    throw new SnoutError('UNAVAILABLE', `--discard-temporary needs Git: ${result.error.message}.`);
  };
  const newestListed = (...args: string[]): string | undefined => {
    const names = new Set(git(...args).stdout.split('\0'));
    return filesOf(directory)
      .filter((file) => names.has(basename(file)))
      .sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs)[0];
  };

  const untracked = newestListed('ls-files', '-z', '--others', '--exclude-standard');
  if (untracked !== undefined) return untracked;
  const { status } = git('merge-base', '--is-ancestor', '--end-of-options', 'HEAD', commit);
  if (status === 1) {
    return newestListed(
      'diff',
      '-z',
      '--name-only',
      '--diff-filter=A',
      '--relative',
      'HEAD~',
      '--',
    );
  }
  if (status !== 0)
    warn(`${directory}: Git knows no commit "${commit}" here, so nothing is discarded.`);
  return undefined;
}
