import Database from 'better-sqlite3';
import { SnoutError, type Status } from '../../app/base/error.ts';

const DISK_FULL = 'The disk is full. Free some space and try again.';
export const TOO_LARGE = 'This is too large for the store.';
const MEND =
  '`snout store restore` brings a backup back, `snout store rescue` copies out what is readable, and --home chooses another store.';

const SQLITE_CAUSES: [prefix: string, Status, string][] = [
  ['SQLITE_FULL', 'RESOURCE_EXHAUSTED', DISK_FULL],
  ['SQLITE_BUSY', 'UNAVAILABLE', 'Another program has kept the store locked for a minute.'],
  [
    'SQLITE_READONLY',
    'PERMISSION_DENIED',
    'The store cannot be written. Check its owner and mode, and that its disk is not read-only.',
  ],
  [
    'SQLITE_CANTOPEN',
    'PERMISSION_DENIED',
    'The store cannot be opened. Check the owner and mode of its folder, and that its disk is not read-only.',
  ],
  ['SQLITE_NOTADB', 'DATA_LOSS', `This is not a Snout store, or it is damaged. ${MEND}`],
  ['SQLITE_CORRUPT', 'DATA_LOSS', `The store is damaged. ${MEND}`],
  ['SQLITE_IOERR_SHMSIZE', 'RESOURCE_EXHAUSTED', DISK_FULL],
  ['SQLITE_IOERR', 'UNAVAILABLE', 'The disk failed to read or write the store.'],
];

/** A failure of the store itself, which no other file would escape. */
export class StoreError extends SnoutError {}

export const sqliteCode = (error: unknown): string =>
  error instanceof Database.SqliteError ? error.code : '';

/** better-sqlite3 refuses a value of about 512 MiB by itself, and SQLite a row of that size. */
const isTooBig = (error: unknown): boolean =>
  sqliteCode(error) === 'SQLITE_TOOBIG' ||
  (error instanceof RangeError && /too big/.test(error.message));

/** SQLite's error about the store at `path` as a sentence. Any other error stays as it is. */
export function explain(path: string, error: unknown): unknown {
  // The store itself is fine, so this costs only the one file.
  if (isTooBig(error)) return new SnoutError('RESOURCE_EXHAUSTED', TOO_LARGE);
  const cause = SQLITE_CAUSES.find(([prefix]) => sqliteCode(error).startsWith(prefix));
  return cause ? new StoreError(cause[1], `${path}: ${cause[2]}`) : error;
}

export function explaining<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw explain(path, error);
  }
}
