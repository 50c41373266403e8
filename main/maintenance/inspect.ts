// Looks at a store without opening it for work, so nothing is migrated or written.
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { SnoutError } from '../../app/base/error.ts';
import type { StoreHealth } from '../../app/store/health.ts';
import { pause, type Progress } from '../base/progress.ts';
import { guardStore } from '../base/guarded.ts';
import { explain, explaining, sqliteCode } from '../store/errors.ts';
import { keptFiles } from './kept-files.ts';
import { PAGE_BYTES } from './page-scan.ts';
import { requireKnownFormat, STORE_FILE } from '../store/store.ts';

const MAX_REPORTED_FAULTS = 20;
const SLICE_MS = 50;
const CHECKING = 'Checking the store';

class Reader extends Database {
  private readonly endGuard: () => void;

  constructor(home: string) {
    super(join(home, STORE_FILE), { readonly: true });
    this.endGuard = guardStore(home);
  }

  override close(): this {
    super.close();
    this.endGuard();
    return this;
  }
}

export function requireStore(home: string): void {
  if (!existsSync(join(home, STORE_FILE)))
    throw new SnoutError(
      'NOT_FOUND',
      `${home}: This folder holds no store: it has no ${STORE_FILE}.`,
    );
}

export function openToRead(home: string): Database.Database {
  requireStore(home);
  return explaining(join(home, STORE_FILE), () => new Reader(home));
}

/** SQLite takes an empty file for a new database, and fills up a last page that was cut. */
export function faultOfLength(database: Database.Database): string | undefined {
  if (database.pragma('user_version', { simple: true }) === 0) return 'it is empty';
  return statSync(database.name).size % PAGE_BYTES === 0 ? undefined : 'it is cut short';
}

function faultsOf(database: Database.Database): string[] {
  const fault = faultOfLength(database);
  if (fault !== undefined) return [fault];
  const check = database.prepare(`PRAGMA integrity_check(${MAX_REPORTED_FAULTS})`);
  return (check.pluck().all() as string[]).filter((line) => line !== 'ok');
}

/** Gives the store's format. Later reads see the store as it is now, whatever others write. */
export function beginReading(database: Database.Database): number {
  database.exec('BEGIN');
  const format = database.pragma('user_version', { simple: true }) as number;
  requireKnownFormat(database.name, format);
  return format;
}

/** Checks the database's own structure. */
export function checkStore(home: string): Omit<StoreHealth, 'damagedFiles'> {
  const database = openToRead(home);
  try {
    return explaining(database.name, () => ({
      format: beginReading(database),
      faults: faultsOf(database),
    }));
  } finally {
    database.close();
  }
}

/** Checks the structure, and then every stored file against its hash. */
export async function verifyStore(home: string, progress: Progress = {}): Promise<StoreHealth> {
  await pause(progress, CHECKING, 0, 1);
  const health: StoreHealth = { ...checkStore(home), damagedFiles: [] };
  if (health.faults.length > 0) return health;
  const database = openToRead(home);
  try {
    const files = keptFiles(database, beginReading(database));
    let pausedAt = -Infinity;
    for (const [index, { file, isWhole }] of files.entries()) {
      if (performance.now() - pausedAt > SLICE_MS) {
        await pause(progress, CHECKING, index, files.length);
        pausedAt = performance.now();
      }
      if (!isWhole()) health.damagedFiles.push(file);
    }
    return health;
  } catch (error) {
    throw explain(database.name, error);
  } finally {
    database.close();
  }
}

/** Whether a window or a command has the store open: each holds a lock for as long. */
export function isInUse(home: string): boolean {
  let database: Database.Database | undefined;
  try {
    database = new Database(join(home, STORE_FILE), { fileMustExist: true, timeout: 0 });
    database.exec('PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE');
    return false;
  } catch (error) {
    return sqliteCode(error).startsWith('SQLITE_BUSY');
  } finally {
    database?.close();
  }
}
