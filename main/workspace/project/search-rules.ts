// Which folders of a project are searched. A folder's name is its path from the root with a slash at
// the end, and the root's is empty.
import type { Dirent } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { NEVER_SEARCHED } from '../../../app/base/folders.ts';
import { isInside } from '../../base/places.ts';
import { isFile, isFolder, namesIn, realPath } from '../../base/stat.ts';

export const BUILD_SIGNS = ['build.ninja', 'CMakeCache.txt'];

const SKIPPED = /^(CMakeFiles|_objs|_virtual_includes|__pycache__|site-packages)$|\.runfiles$/;
const SEARCHED_THOUGH_HIDDEN = new Set(['.compile_commands', '.pio', '.build']);
const OUTPUT_NAME = /^_?(out|build)([-_][^/]*)?\/$/;
/** Beside `actions.json`, which alone is too common a name to tell. */
const BOOTSTRAP_SIGN = /^(activate\.\w+|cipd|pigweed-venv)$/;

/** Whether a folder holds installed tools, or Snout's own store. */
export function isForeign(folder: string, entries: Dirent[]): boolean {
  const has = (wanted: string): boolean => entries.some(({ name }) => name === wanted);
  if (has('pyvenv.cfg') || has('snout.db')) return true;
  return (
    has('actions.json') &&
    (folder === 'environment/' || entries.some(({ name }) => BOOTSTRAP_SIGN.test(name)))
  );
}

/** Links lead anywhere, so they are followed only from where builds usually lie. */
export const mayLinkToOutputs = (folder: string): boolean =>
  folder === '' || OUTPUT_NAME.test(folder);

const isBuildFolder = (path: string): boolean =>
  BUILD_SIGNS.some((sign) => isFile(join(path, sign)));

function leadsToOutputs(root: string, name: string): boolean {
  const real = realPath(join(root, name));
  if (real === undefined || !isFolder(real) || real === root || isInside(real, root)) return false;
  // A link to a folder that is searched anyway would list its files twice.
  const parts = relative(root, real).split(sep);
  if (isInside(root, real) && parts.every(isSearchedName)) return false;
  return (
    isBuildFolder(real) ||
    (OUTPUT_NAME.test(name) && namesIn(real).some((one) => isBuildFolder(join(real, one))))
  );
}

function isSearchedName(name: string): boolean {
  if (NEVER_SEARCHED.has(name) || SKIPPED.test(name)) return false;
  return !name.startsWith('.') || SEARCHED_THOUGH_HIDDEN.has(name);
}

export function isSearched(root: string, folder: string, entry: Dirent): boolean {
  const { name } = entry;
  if (entry.isSymbolicLink())
    return mayLinkToOutputs(folder) && leadsToOutputs(root, `${folder}${name}/`);
  return entry.isDirectory() && isSearchedName(name);
}
