// A backup is a store's folder of its own, so --home opens it too.
import { existsSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { SnoutError } from '../../app/base/error.ts';
import { firstDamage, remedyFor } from '../../app/store/describe-store.ts';
import type { DamagedFile, StoreHealth } from '../../app/store/health.ts';
import { pause, step, type Progress } from '../base/progress.ts';
import { HEARTBEAT_FILE } from '../bench/captures/segments.ts';
import { copyFile, open } from '../base/guarded.ts';
import { isInside } from '../base/places.ts';
import { fileError, onFile } from '../base/read.ts';
import { explain, sqliteCode } from '../store/errors.ts';
import { beginReading, faultOfLength, isInUse, openToRead, verifyStore } from './inspect.ts';
import { withPartialFolder } from './partial-folders.ts';
import { CAPTURES_FOLDER, STORE_FILE } from '../store/store.ts';

const PAGES_AT_ONCE = 4096;
const LOG_FILES = [`${STORE_FILE}-wal`, `${STORE_FILE}-shm`];
/** The database comes last, so that a folder that has it has everything. */
const PARTS = [CAPTURES_FOLDER, ...LOG_FILES, STORE_FILE];

export interface CopyOptions extends Progress {
  /** Copies a store even if files in it have changed, and is told of each. Damage to the database is never copied. */
  acceptDamaged?: (file: DamagedFile) => void;
}

/** Copies the store in `home` to a new folder, while others go on using it. Gives that folder. */
export async function backUp(home: string, to: string, options: CopyOptions = {}): Promise<string> {
  const folder = resolve(to);
  if (existsSync(folder))
    throw new SnoutError('ALREADY_EXISTS', `${folder}: This exists already. Name a new folder.`);
  if (isInside(join(home, CAPTURES_FOLDER), folder))
    throw new SnoutError('INVALID_ARGUMENT', `${folder}: A backup cannot be among the captures.`);
  await withPartialFolder(home, folder, async (copy) => {
    await copyStore(
      home,
      copy,
      options,
      (damage) =>
        `The store is damaged, so no backup was made: ${firstDamage(damage)}. ${remedyFor(damage)}`,
    );
    onFile(folder, () => renameSync(copy, folder));
    await syncFolder(dirname(folder));
  });
  return folder;
}

/** Gives the folder that now holds the store that was replaced, if there was one. */
export async function restore(
  home: string,
  backup: string,
  options: CopyOptions = {},
): Promise<string | null> {
  let replaced: string | null = null;
  await withPartialFolder(home, join(home, 'restoring'), async (copy) => {
    await copyStore(
      backup,
      copy,
      options,
      (damage) => `This backup is damaged, so nothing was restored: ${firstDamage(damage)}.`,
    );
    if (isInUse(home))
      throw new SnoutError(
        'FAILED_PRECONDITION',
        `${home}: Snout has this store open. Close it first.`,
      );
    onFile(home, () => {
      if (PARTS.some((part) => existsSync(join(home, part)))) {
        replaced = mkdtempSync(join(home, `replaced-${new Date().toISOString().slice(0, 10)}-`));
        moveStore(home, replaced);
      }
      moveStore(copy, home);
    });
    await syncFolder(home);
  });
  return replaced;
}

function moveStore(from: string, to: string): void {
  for (const part of PARTS)
    if (existsSync(join(from, part))) renameSync(join(from, part), join(to, part));
}

/** Undefined if the store is good enough to be a backup. */
async function damageOf(home: string, options: CopyOptions): Promise<StoreHealth | undefined> {
  const health = await verifyStore(home, options).catch((error: unknown): StoreHealth => {
    if (!(error instanceof SnoutError) || error.status !== 'DATA_LOSS') throw error;
    return { format: 0, faults: ['SQLite cannot read all of it'], damagedFiles: [] };
  });
  const { faults, damagedFiles } = health;
  if (faults.length > 0 || (damagedFiles.length > 0 && !options.acceptDamaged)) return health;
  for (const file of damagedFiles) options.acceptDamaged!(file);
  return undefined;
}

/** The copy is what gets checked, so a backup that was reported as made can be restored. */
async function copyStore(
  home: string,
  copy: string,
  options: CopyOptions,
  refusal: (damage: StoreHealth) => string,
): Promise<void> {
  await copyDatabase(home, copy, options);
  await copyCaptures(join(home, CAPTURES_FOLDER), join(copy, CAPTURES_FOLDER), options);
  if (await damageOf(copy, options)) {
    const damage = await damageOf(home, options);
    if (!damage)
      throw new SnoutError(
        'ABORTED',
        `${home}: The store is whole, but its copy was not. Try again, or on another disk.`,
      );
    const lastResort =
      damage.faults.length > 0 ? '' : ' On the command line, --allow-damaged copies it as it is.';
    throw new SnoutError('DATA_LOSS', `${home}: ${refusal(damage)}${lastResort}`);
  }
  // Reading the copy has made an empty log.
  for (const part of LOG_FILES) rmSync(join(copy, part), { force: true });
  await sync(join(copy, STORE_FILE), 'r+').catch((error: unknown) => {
    throw fileError(dirname(copy), error);
  });
  await syncFolder(copy);
  await pause(options, 'Checking the store', 1, 1);
}

/** Waits for the disk. On macOS, Node also has the drive empty its cache. */
async function sync(path: string, flags: 'r' | 'r+'): Promise<void> {
  const file = await open(path, flags);
  await file.sync().finally(() => file.close());
}

/** Windows and some network drives cannot do this for a folder. */
const syncFolder = (path: string): Promise<void> => sync(path, 'r').catch(() => {});

async function copyDatabase(home: string, to: string, progress: Progress): Promise<void> {
  const database = openToRead(home);
  try {
    // Without one view of the store, each write by another process would start the copy again.
    beginReading(database);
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
      await sync(target, 'r+');
    } catch (error) {
      // A recorder may have deleted it since, to make room.
      if (existsSync(source)) throw fileError(target, error);
    }
  }
}
