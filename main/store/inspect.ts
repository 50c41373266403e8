// Looks at a store without opening it for work, so nothing is migrated or written.
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { SnoutError } from '../../app/base/error.ts';
import { guardStore } from '../files/guarded.ts';
import { explaining, sqliteCode } from './errors.ts';
import { PAGE_BYTES } from './page-scan.ts';
import { requireKnownFormat, STORE_FILE } from './store.ts';

const MAX_REPORTED_FAULTS = 20;

export interface StoreHealth {
  format: number;
  /** Mostly in SQLite's words. */
  faults: string[];
}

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

export function openToRead(home: string): Database.Database {
  const path = join(home, STORE_FILE);
  if (!existsSync(path))
    throw new SnoutError(
      'NOT_FOUND',
      `${home}: This folder holds no store: it has no ${STORE_FILE}.`,
    );
  return explaining(path, () => new Reader(home));
}

/** SQLite takes an empty file for a new database, and fills up a last page that was cut. */
export function faultOfLength(database: Database.Database): string | undefined {
  if (database.pragma('user_version', { simple: true }) === 0) return 'it is empty';
  return statSync(database.name).size % PAGE_BYTES === 0 ? undefined : 'it is cut short';
}

export function checkStore(home: string): StoreHealth {
  const database = openToRead(home);
  try {
    return explaining(database.name, () => {
      const format = database.pragma('user_version', { simple: true }) as number;
      requireKnownFormat(database.name, format);
      const fault = faultOfLength(database);
      if (fault !== undefined) return { format, faults: [fault] };
      const check = database.prepare(`PRAGMA integrity_check(${MAX_REPORTED_FAULTS})`);
      return { format, faults: (check.pluck().all() as string[]).filter((line) => line !== 'ok') };
    });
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
