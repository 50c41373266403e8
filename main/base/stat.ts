// Questions about a path. None of them throws if the path is missing or cannot be read.
import { lstatSync, readdirSync, realpathSync, statSync, type Stats } from 'node:fs';
import { basename, dirname, join } from 'node:path';

export function attempt<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch {
    return undefined;
  }
}

export const statsOf = (path: string): Stats | undefined =>
  attempt(() => statSync(path, { throwIfNoEntry: false }));
/** Whether it is a regular file, which can be read twice. */
export const isFile = (path: string): boolean => statsOf(path)?.isFile() ?? false;

export const isFolder = (path: string): boolean => statsOf(path)?.isDirectory() ?? false;
export const isLink = (path: string): boolean =>
  attempt(() => lstatSync(path).isSymbolicLink()) ?? false;
export const realPath = (path: string): string | undefined =>
  attempt(() => realpathSync.native(path));
/** The path itself if it leads nowhere. */
export const resolvedPath = (path: string): string => attempt(() => realpathSync(path)) ?? path;

export const namesIn = (folder: string): string[] =>
  attempt(() => readdirSync(folder).sort()) ?? [];

/** Resolves the links in a path, even if its last parts do not exist yet. */
export function landingPlace(path: string): string {
  const parent = dirname(path);
  return realPath(path) ?? (parent === path ? path : join(landingPlace(parent), basename(path)));
}

export const MISSING = 'missing';

/** Differs after any change of a file. */
export function stampOf(stats: Stats | undefined): string {
  return stats ? [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join() : MISSING;
}
