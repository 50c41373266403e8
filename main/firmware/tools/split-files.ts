// Finds the .dwo files and .dwp packages of an ELF on disk. An ELF can name any path, so only its
// own folder and those that the user opened are searched, and no link is followed out of them.
import { dirname, join, resolve } from 'node:path';
import { naming, SnoutError } from '../../../app/base/error.ts';
import { memoize, once } from '../../../app/base/memoize.ts';
import { baseName } from '../../../app/base/text.ts';
import { SplitFile } from '../../../app/firmware/dwarf/split-file.ts';
import type { ElfTools } from '../../../app/firmware/firmware.ts';
import { readAtMost } from '../../base/limited.ts';
import { isInside } from '../../base/places.ts';
import { isFile, realPath } from '../../base/stat.ts';
import { walkSync } from '../../base/walk.ts';
import { decompress, demangle, sha256 } from './tools.ts';

/** How many files of a folder are looked through for a .dwo that is not where its ELF says. */
export const MAX_SEARCHED_FILES = 50_000;
export const MAX_SPLIT_FILE_BYTES = 2047 << 20;
const MAX_PATH_PARTS = 64;

/** A damaged file gives an error that names it. */
export function openSplitFile(path: string, read: () => Uint8Array): SplitFile | SnoutError {
  try {
    const bytes = read();
    return naming(path, () => new SplitFile(path, bytes, decompress));
  } catch (error) {
    if (error instanceof SnoutError) return error;
    throw error;
  }
}

function splitFilesUnder(folder: string): string[] {
  const found: string[] = [];
  let count = 0;
  for (const path of walkSync(folder, () => {})) {
    if (/\.dw[op]$/.test(path)) found.push(path);
    if (++count === MAX_SEARCHED_FILES) break;
  }
  return found;
}

/** The tools for the ELF at this path. @param opened Other folders that the user has opened. */
export function toolsFor(elfPath: string, opened: string[] = []): ElfTools {
  const folders = once(() => {
    const all = [dirname(elfPath), dirname(realPath(elfPath) ?? elfPath), ...opened];
    return [...new Set(all.flatMap((folder) => realPath(folder) ?? []))];
  });
  const listed = once(() => folders().flatMap(splitFilesUnder));
  const open = memoize((path: string) =>
    openSplitFile(path, () => readAtMost(path, MAX_SPLIT_FILE_BYTES)),
  );

  function* places(named: string): Generator<string> {
    // The build may have been moved, so each tail of the path is tried.
    const parts = named.split(/[\\/]/).slice(-MAX_PATH_PARTS);
    for (const folder of folders())
      for (let i = 0; i < parts.length; i++) yield join(folder, ...parts.slice(i));
    yield resolve(`${elfPath}.dwp`);
    yield* listed().filter((path) => baseName(path) === baseName(named));
    yield* listed().filter((path) => path.endsWith('.dwp'));
  }
  const isOpened = (path: string): boolean => folders().some((folder) => isInside(folder, path));

  return {
    decompress,
    demangle,
    sha256,
    *findSplitFiles({ path: named }) {
      for (const place of places(named)) {
        const path = isOpened(place) ? realPath(place) : undefined;
        if (path !== undefined && isOpened(path) && isFile(path)) yield open(path);
      }
    },
  };
}
