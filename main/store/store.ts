import { createHash } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { SnoutError, type Status } from '../../app/base/error.ts';
import { memoize } from '../../app/base/memoize.ts';
import { onFile } from '../files/read.ts';
import { MIGRATIONS } from './migrations/index.ts';

export const STORE_FILE = 'snout.db';
const BUSY_TIMEOUT_MS = 60_000;

const SQLITE_CAUSES: [prefix: string, Status, string][] = [
  ['SQLITE_FULL', 'RESOURCE_EXHAUSTED', 'The disk is full. Free some space and try again.'],
  ['SQLITE_BUSY', 'UNAVAILABLE', 'Another program has kept the store locked for a minute.'],
  [
    'SQLITE_READONLY',
    'PERMISSION_DENIED',
    'The store cannot be written. Check its owner and mode.',
  ],
  [
    'SQLITE_CANTOPEN',
    'PERMISSION_DENIED',
    'The store cannot be opened. Check the owner and mode of its folder.',
  ],
  [
    'SQLITE_NOTADB',
    'DATA_LOSS',
    'This is not a Snout store, or it is damaged. Move it away, or choose another with --home.',
  ],
  [
    'SQLITE_CORRUPT',
    'DATA_LOSS',
    'The store is damaged. Move it away, or choose another with --home.',
  ],
  ['SQLITE_TOOBIG', 'RESOURCE_EXHAUSTED', 'The file is too large for the store.'],
  ['SQLITE_IOERR', 'UNAVAILABLE', 'The disk failed to read or write the store.'],
];

/** A failure of the store itself, which no other file would escape. */
export class StoreError extends SnoutError {}

/** The SQLite file that the window and the command line share. */
export class Store {
  readonly path: string;
  private readonly database: Database.Database;
  private readonly statement = memoize((sql: string) => this.database.prepare(sql));

  constructor(readonly home: string) {
    this.path = join(home, STORE_FILE);
    onFile(home, () => mkdirSync(home, { recursive: true }));
    this.database = this.explaining(() => new Database(this.path, { timeout: BUSY_TIMEOUT_MS }));
    // SQLite's own lower() knows only ASCII.
    this.database.function(
      'folded',
      { deterministic: true },
      (text: string | null) => text?.toLowerCase() ?? null,
    );
    try {
      this.explaining(() => this.migrate());
    } catch (error) {
      this.close();
      throw error;
    }
  }

  all<Row>(sql: string, ...values: unknown[]): Row[] {
    return this.explaining(() => this.statement(sql).all(...values) as Row[]);
  }

  get<Row>(sql: string, ...values: unknown[]): Row | undefined {
    return this.explaining(() => this.statement(sql).get(...values) as Row | undefined);
  }

  /** The first column of the first row. */
  value<Value>(sql: string, ...values: unknown[]): Value | undefined {
    const row = this.get<Record<string, Value>>(sql, ...values);
    return row && Object.values(row)[0];
  }

  /** Gives the id of the row that was inserted last, and how many rows changed. */
  run(sql: string, ...values: unknown[]): { id: number; changes: number } {
    const { lastInsertRowid, changes } = this.explaining(() => this.statement(sql).run(...values));
    return { id: Number(lastInsertRowid), changes };
  }

  /** Does all of `work` or none of it, while no other process writes. */
  write<T>(work: () => T): T {
    return this.explaining(() => this.database.transaction(work).immediate());
  }

  /** Lets `work` see one state of the store, whatever other processes write meanwhile. */
  read<T>(work: () => T): T {
    return this.explaining(() => this.database.transaction(work).deferred());
  }

  setting<Value>(key: string): Value | undefined {
    const text = this.value<string>('SELECT value FROM settings WHERE key = ?', key);
    return text === undefined ? undefined : (JSON.parse(text) as Value);
  }

  setSetting(key: string, value: unknown): void {
    this.run('INSERT OR REPLACE INTO settings VALUES (?, ?)', key, JSON.stringify(value));
  }

  /** Says that what the window lists has changed. Call it in the transaction that changes it. */
  touch(): void {
    this.setSetting('revision', this.revision + 1);
  }

  get revision(): number {
    return this.setting<number>('revision') ?? 0;
  }

  close(): void {
    this.database.close();
  }

  private migrate(): void {
    const version = (): number => this.database.pragma('user_version', { simple: true }) as number;
    if (version() > MIGRATIONS.length) {
      throw new SnoutError(
        'FAILED_PRECONDITION',
        `${this.path}: This store has format ${version()}, from a newer Snout; this one knows up to ${MIGRATIONS.length}. It was left untouched. Update Snout, or choose another store with --home.`,
      );
    }
    this.enterWalMode();
    // What was reported as stored must survive a power cut too.
    this.database.pragma('synchronous = FULL');
    this.database.pragma('foreign_keys = ON');
    if (version() === MIGRATIONS.length) return;
    this.write(() => {
      for (const migration of MIGRATIONS.slice(version())) this.database.exec(migration);
      this.database.pragma(`user_version = ${MIGRATIONS.length}`);
    });
  }

  /** SQLite does not wait for the lock that this needs when two processes create a store at once. */
  private enterWalMode(): void {
    for (const deadline = Date.now() + BUSY_TIMEOUT_MS; ;) {
      try {
        this.database.pragma('journal_mode = WAL');
        return;
      } catch (error) {
        if ((error as { code?: string }).code !== 'SQLITE_BUSY' || Date.now() > deadline)
          throw error;
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
      }
    }
  }

  private explaining<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      const code = error instanceof Database.SqliteError ? error.code : '';
      const cause = SQLITE_CAUSES.find(([prefix]) => code.startsWith(prefix));
      throw cause ? new StoreError(cause[1], `${this.path}: ${cause[2]}`) : error;
    }
  }
}

export function sha256(bytes: Uint8Array): Buffer {
  return createHash('sha256').update(bytes).digest();
}

export const isoTime = (milliseconds: number): string => new Date(milliseconds).toISOString();
