import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';

export const root = resolve(import.meta.dirname, '../..');
export const cli = join(
  root,
  JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).bin.snout,
);

export const fixture = (...parts) => join(root, 'tests/fixtures', ...parts);
export const readBytes = (path) => new Uint8Array(readFileSync(path));

/** Other people's files, which are kept beside the project. Null where they are absent. */
export function publicCorpus(...parts) {
  const path = join(
    process.env.SNOUT_PUBLIC_CORPUS ?? join(root, '../shared/corpus/public'),
    ...parts,
  );
  return existsSync(path) ? path : null;
}

/** A folder that outlives the run, for inputs that are slow to make. */
export function cacheFolder(name) {
  const path = join(root, '.cache', name);
  mkdirSync(path, { recursive: true });
  return path;
}

/** A new empty folder, and the function that removes it. */
export function temporaryFolder() {
  const path = mkdtempSync(join(tmpdir(), 'snout-test-'));
  return { path, remove: () => rmSync(path, { recursive: true, force: true }) };
}

/** The first of these programs that is on PATH, or null. */
export function findProgram(...names) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return (
    names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync) ?? null
  );
}

export const WHOLE_BROWSERS = ['chromium', 'chromium-browser', 'google-chrome'];
