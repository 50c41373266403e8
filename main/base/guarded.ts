// Node's functions that open a file, made to refuse the files of a store that is in use.
//
// SQLite protects a store with POSIX locks. They belong to the whole process, and closing any
// descriptor of a file drops them all: https://sqlite.org/howtocorrupt.html, section 2.2. The next
// process then thinks that it is alone and deletes the write-ahead log, with all that this one
// writes to it afterwards. So a path is compared with the store's files before it is opened, by
// device and inode, which sees through every kind of link. ESLint keeps main/ on these functions.
import * as fs from 'node:fs';
import { resolve } from 'node:path';
import { SnoutError } from '../../app/base/error.ts';
import { attempt, realPath } from './stat.ts';

export const STORE_FILE = 'snout.db';
/** SQLite keeps the write-ahead log and its index beside the database, under these endings. */
export const STORE_FILE_ENDINGS = ['-wal', '-shm', ''];

const guarded = new Set<{ files: string[] }>();

/**
 * Refuses the files of the store in `home` in this thread, until the function that it gives is called.
 * Each thread of a process that may open a store calls it before it opens any other file.
 */
export function guardStore(home: string): () => void {
  const path = resolve(home, STORE_FILE);
  // If the database is a link, its log lies beside the target.
  const target = realPath(path) ?? path;
  const entry = { files: STORE_FILE_ENDINGS.map((ending) => target + ending) };
  guarded.add(entry);
  return () => void guarded.delete(entry);
}

const statsOf = (path: string): fs.BigIntStats | undefined =>
  attempt(() => fs.statSync(path, { bigint: true, throwIfNoEntry: false }));

function isStoreFile(path: string): boolean {
  const stats = guarded.size > 0 ? statsOf(path) : undefined;
  if (!stats?.isFile()) return false;
  return [...new Set([...guarded].flatMap(({ files }) => files))].some((file) => {
    // Some network drives give every file the inode 0.
    if (stats.ino === 0n) return realPath(file) === realPath(path);
    const other = statsOf(file);
    return other?.ino === stats.ino && other.dev === stats.dev;
  });
}

/** For a path that a library will open, or that a rename will replace. */
export function refuseStoreFile(path: string): void {
  if (isStoreFile(path))
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `${path}: This is the store itself, which is in use. \`snout store backup\` copies it.`,
    );
}

/** `open` takes `pathCount` paths first. It may take a descriptor instead, which it leaves open. */
function guard<Open extends (...values: never[]) => unknown>(open: Open, pathCount = 1): Open {
  return ((...values) => {
    for (const path of values.slice(0, pathCount))
      if (typeof path === 'string') refuseStoreFile(path);
    return open(...values);
  }) as Open;
}

export const openSync = guard(fs.openSync);
export const readFileSync = guard(fs.readFileSync);
export const writeFileSync = guard(fs.writeFileSync);
export const appendFileSync = guard(fs.appendFileSync);
export const createReadStream = guard(fs.createReadStream);
export const copyFileSync = guard(fs.copyFileSync, 2);

export async function open(path: string, flags: string): Promise<fs.promises.FileHandle> {
  refuseStoreFile(path);
  return fs.promises.open(path, flags);
}

export async function readFile(path: string): Promise<Buffer> {
  refuseStoreFile(path);
  return fs.promises.readFile(path);
}

export async function copyFile(from: string, to: string): Promise<void> {
  [from, to].forEach(refuseStoreFile);
  return fs.promises.copyFile(from, to);
}
