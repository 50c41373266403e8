import {
  constants,
  copyFileSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  statSync,
  type Stats,
} from 'node:fs';
import { dirname, join, parse, resolve } from 'node:path';
import { SnoutError } from '../../app/base/error.ts';
import { JsonDocument, type JsonDialect } from '../../app/ide/json.ts';
import { escapeRegExp } from '../../app/ide/paths.ts';
import { fileError, onFile, readBytesSync } from '../files/read.ts';

export const MAX_SETTINGS_BYTES = 16 << 20;
/** A longer text is more than the engine can hold in a string. */
export const MAX_DATABASE_BYTES = 500 << 20;

function attempt<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch {
    return undefined;
  }
}

export const statOf = (path: string): Stats | undefined => attempt(() => statSync(path));
export const isFolder = (path: string): boolean => statOf(path)?.isDirectory() ?? false;
export const isLink = (path: string): boolean =>
  attempt(() => lstatSync(path).isSymbolicLink()) ?? false;
export const realPath = (path: string): string | undefined =>
  attempt(() => realpathSync.native(path));
export const namesIn = (folder: string): string[] =>
  attempt(() => readdirSync(folder).sort()) ?? [];

/** Where a path leads, even if its last parts do not exist yet. */
export function landingPlace(path: string): string {
  const parent = dirname(path);
  return realPath(path) ?? (parent === path ? path : join(landingPlace(parent), parse(path).base));
}

export function readLimited(path: string, limit: number): Uint8Array {
  const stats = onFile(path, () => statSync(path));
  // Reading a pipe or a device might never end.
  if (!stats.isFile()) throw new SnoutError('INVALID_ARGUMENT', `${path}: This is not a file.`);
  if (stats.size > limit)
    throw new SnoutError(
      'RESOURCE_EXHAUSTED',
      `${path}: The file is larger than the limit of ${limit >> 20} MiB.`,
    );
  return readBytesSync(path);
}

export function readIfPresent(path: string, limit = MAX_SETTINGS_BYTES): Uint8Array | null {
  try {
    return readLimited(path, limit);
  } catch (error) {
    if (error instanceof SnoutError && error.status === 'NOT_FOUND') return null;
    throw error;
  }
}

export function readJsonIfPresent(path: string, dialect?: JsonDialect): JsonDocument | null {
  const bytes = readIfPresent(path);
  return bytes && new JsonDocument(bytes, path, dialect);
}

export function makeFolder(path: string): void {
  onFile(path, () => mkdirSync(path, { recursive: true }));
}

/** A link that came with a checkout could lead a write anywhere. */
export function refuseLinks(...paths: string[]): void {
  const link = paths.find(isLink);
  if (link !== undefined)
    throw new SnoutError(
      'FAILED_PRECONDITION',
      `${link}: This is a link, and Snout does not write through one. Remove it and try again.`,
    );
}

/** Copies `settings.json` to `settings.20260102_030405.bak.json`, and gives that path. */
export function backUp(path: string): string {
  const { dir, name, ext } = parse(path);
  const time = new Date().toISOString().slice(0, 19).replace(/[-:]/g, '').replace('T', '_');
  for (let count = 1; ; count++) {
    const backup = join(dir, `${name}.${time}${count > 1 ? `_${count}` : ''}.bak${ext}`);
    try {
      copyFileSync(path, backup, constants.COPYFILE_EXCL);
      return backup;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw fileError(backup, error);
    }
  }
}

const WILDCARD = /[*?]|\[.+\]/;

function partMatcher(part: string): RegExp | undefined {
  const source = part.replace(/\*+|\?|\[!?[^\]]+\]|[^]/g, (piece) => {
    if (piece[0] === '*') return '.*';
    if (piece === '?') return '.';
    return piece.length > 1 ? piece.replace(/^\[!/, '[^') : escapeRegExp(piece);
  });
  return attempt(() => new RegExp(`^${part[0] === '.' ? '' : '(?!\\.)'}${source}$`));
}

/**
 * The files and folders that a pattern names, as in Python's `glob`. Unlike `expandGlob`, it finds
 * folders, and takes `base` and any name that exists literally.
 */
export function matchPaths(base: string, pattern: string): string[] {
  const { root } = parse(pattern);
  let paths = [resolve(base, root)];
  for (const part of pattern.slice(root.length).split(/[\\/]/)) {
    const matcher = WILDCARD.test(part) ? partMatcher(part) : undefined;
    paths = paths.flatMap((path) => {
      if (statOf(join(path, part))) return join(path, part);
      return matcher
        ? namesIn(path).flatMap((name) => (matcher.test(name) ? join(path, name) : []))
        : [];
    });
  }
  return paths;
}

/** The folder in which everything that a pattern can match lies. */
export function fixedStart(base: string, pattern: string): string {
  const parts = pattern.split(/[\\/]/);
  const wild = parts.findIndex((part) => WILDCARD.test(part));
  return resolve(base, wild < 0 ? pattern : parts.slice(0, wild).join('/'));
}
