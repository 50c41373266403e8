// A backup is a store's folder of its own, so --home opens it too.
import { existsSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { SnoutError } from '../../app/base/error.ts';
import { step, type Progress } from '../backend/progress.ts';
import { HEARTBEAT_FILE } from '../captures/segments.ts';
import { makeFolder } from '../files/folders.ts';
import { copyFile, open } from '../files/guarded.ts';
import { isInside } from '../files/places.ts';
import { fileError, onFile } from '../files/read.ts';
import { explain, sqliteCode } from './errors.ts';
import { checkStore, faultOfLength, isInUse, openToRead } from './inspect.ts';
import { CAPTURES_FOLDER, STORE_FILE } from './store.ts';

const PAGES_AT_ONCE = 4096;
/** The database comes last, so that a folder that has it has everything. */
const PARTS = [CAPTURES_FOLDER, `${STORE_FILE}-wal`, `${STORE_FILE}-shm`, STORE_FILE];

/** Copies the store in `home` to a new folder, while others go on using it. Gives that folder. */
export async function backUp(home: string, to: string, progress: Progress = {}): Promise<string> {
  const folder = resolve(to);
  if (existsSync(folder))
    throw new SnoutError('ALREADY_EXISTS', `${folder}: This exists already. Name a new folder.`);
  if (isInside(join(home, CAPTURES_FOLDER), folder))
    throw new SnoutError('INVALID_ARGUMENT', `${folder}: A backup cannot be among the captures.`);
  await withCopy(home, `${folder}.partial-`, progress, (copy) => renameSync(copy, folder));
  return folder;
}

/** Gives the folder that now holds the store that was replaced, if there was one. */
export async function restore(
  home: string,
  backup: string,
  progress: Progress = {},
): Promise<string | null> {
  const [fault] = checkStore(backup).faults;
  if (fault !== undefined)
    throw new SnoutError(
      'DATA_LOSS',
      `${backup}: This backup is damaged, so nothing was restored: ${fault}.`,
    );
  let replaced: string | null = null;
  await withCopy(backup, join(home, 'restoring-'), progress, (copy) => {
    if (isInUse(home))
      throw new SnoutError(
        'FAILED_PRECONDITION',
        `${home}: Snout has this store open. Close it first.`,
      );
    if (PARTS.some((part) => existsSync(join(home, part)))) {
      replaced = mkdtempSync(join(home, `replaced-${new Date().toISOString().slice(0, 10)}-`));
      moveStore(home, replaced);
    }
    moveStore(copy, home);
  });
  return replaced;
}

function moveStore(from: string, to: string): void {
  for (const part of PARTS)
    if (existsSync(join(from, part))) renameSync(join(from, part), join(to, part));
}

/** Hands `use` a whole copy in a new folder, and leaves none of it behind if anything fails. */
async function withCopy(
  home: string,
  prefix: string,
  progress: Progress,
  use: (copy: string) => void,
): Promise<void> {
  const parent = dirname(prefix);
  makeFolder(parent);
  const copy = onFile(parent, () => mkdtempSync(prefix));
  try {
    await copyDatabase(home, copy, progress);
    await copyCaptures(join(home, CAPTURES_FOLDER), join(copy, CAPTURES_FOLDER), progress);
    onFile(parent, () => use(copy));
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}

async function copyDatabase(home: string, to: string, progress: Progress): Promise<void> {
  const database = openToRead(home);
  try {
    // Without one view of the store, each write by another process would start the copy again.
    database.exec('BEGIN; SELECT count(*) FROM sqlite_schema');
    const fault = faultOfLength(database);
    if (fault !== undefined)
      throw new SnoutError('DATA_LOSS', `${database.name}: The store is damaged: ${fault}.`);
    await database.backup(join(to, STORE_FILE), {
      progress: ({ totalPages, remainingPages }) => {
        step(progress, 'Copying the store', totalPages - remainingPages, totalPages);
        return PAGES_AT_ONCE;
      },
    });
  } catch (error) {
    throw explain(sqliteCode(error) === 'SQLITE_FULL' ? dirname(to) : database.name, error);
  } finally {
    database.close();
  }
}

async function copyCaptures(from: string, to: string, progress: Progress): Promise<void> {
  if (!existsSync(from)) return;
  const names = onFile(from, () => readdirSync(from, { recursive: true, encoding: 'utf8' })).filter(
    (name) => basename(name) !== name && basename(name) !== HEARTBEAT_FILE,
  );
  for (const [index, name] of names.entries()) {
    step(progress, 'Copying captures', index, names.length);
    const [source, target] = [join(from, name), join(to, name)];
    try {
      await mkdir(dirname(target), { recursive: true });
      await copyFile(source, target);
      const file = await open(target, 'r+');
      await file.sync().finally(() => file.close());
    } catch (error) {
      // A recorder may have deleted it since, to make room.
      if (existsSync(source)) throw fileError(target, error);
    }
  }
}
