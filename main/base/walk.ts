import { readdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import type { SnoutError } from '../../app/base/error.ts';
import { NEVER_SEARCHED } from '../../app/base/folders.ts';
import { fileError } from './read.ts';
import { statsOf } from './stat.ts';

/** The regular files under `folder`, sorted. Links are followed, each folder once. */
export function* walkSync(
  folder: string,
  onError: (path: string, error: SnoutError) => void,
  seen = new Set<string>(),
): Generator<string> {
  let entries;
  try {
    const real = realpathSync(folder);
    if (seen.has(real)) return;
    seen.add(real);
    entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) =>
      a.name < b.name ? -1 : 1,
    );
  } catch (error) {
    return onError(folder, fileError(folder, error));
  }
  for (const entry of entries) {
    const path = join(folder, entry.name);
    const target = entry.isSymbolicLink() ? statsOf(path) : entry;
    if (target?.isFile()) yield path;
    else if (target?.isDirectory() && !NEVER_SEARCHED.has(entry.name))
      yield* walkSync(path, onError, seen);
  }
}
