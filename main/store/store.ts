import { createHash } from 'node:crypto';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { SnoutError } from '../../app/base/error.ts';
import { memoize } from '../../app/base/memoize.ts';
import { makeFolder } from '../base/folders.ts';
import { guardStore, STORE_FILE } from '../base/guarded.ts';
import { explaining, sqliteCode } from './errors.ts';
import { MIGRATIONS } from './migrations/index.ts';

export { STORE_FILE };
export { StoreError } from './errors.ts';

export const CAPTURES_FOLDER = 'captures';
const BUSY_TIMEOUT_MS = 60_000;
/** Writers are held up while the log waits for its readers. */
const READER_WAIT_MS = 2000;

/** The SQLite file that the window and the command line share. */
export class Store {
  readonly path: string;
  private readonly database: Database.Database;
  private readonly endGuard: () => void;
  private readonly functions = new Set<string>();
  private readonly statement = memoize((sql: string) => this.database.prepare(sql));

  /** With `readOnly` the store must exist. It keeps its format, so newer tables may be missing. */
  constructor(
    readonly home: string,
    { readOnly = false } = {},
  ) {
    this.path = join(home, STORE_FILE);
    if (!readOnly) makeFolder(home);
    this.database = this.explaining(
      () => new Database(this.path, { timeout: BUSY_TIMEOUT_MS, fileMustExist: readOnly }),
    );
    this.endGuard = guardStore(home);
    // SQLite's own lower() knows only ASCII.
    this.defineFunction('folded', (text: string | null) => text?.toLowerCase() ?? null);
    try {
      this.explaining(() => (readOnly ? this.forbidWrites() : this.migrate()));
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** Lets SQL call a function whose result depends only on its arguments. */
  defineFunction(name: string, body: (...values: never[]) => unknown): void {
    if (this.functions.has(name)) return;
    this.functions.add(name);
    this.database.function(name, { deterministic: true }, body);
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

  /** Runs statements that give no rows, such as those that cannot be in a transaction. */
  execute(sql: string): void {
    this.explaining(() => this.database.exec(sql));
  }

  /** Writes the log into the database and frees its space. Gives false if a reader still needs it. */
  emptyLog(): boolean {
    this.execute(`PRAGMA busy_timeout = ${READER_WAIT_MS}`);
    try {
      return this.value('PRAGMA wal_checkpoint(TRUNCATE)') === 0;
    } finally {
      this.execute(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`);
    }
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

  /** Runs one statement that changes what the window lists. Gives the id of the row inserted last. */
  change(sql: string, ...values: unknown[]): number {
    return this.write(() => {
      this.touch();
      return this.run(sql, ...values).id;
    });
  }

  get revision(): number {
    return this.setting<number>('revision') ?? 0;
  }

  close(): void {
    this.database.close();
    this.endGuard();
  }

  /** A connection that is opened read-only would leave SQLite's log files behind. */
  private forbidWrites(): void {
    this.database.pragma('query_only = ON');
    const version = this.database.pragma('user_version', { simple: true }) as number;
    if (version === 0) throw new SnoutError('NOT_FOUND', `${this.path}: This store is empty.`);
    requireKnownFormat(this.path, version);
  }

  private migrate(): void {
    const version = (): number => this.database.pragma('user_version', { simple: true }) as number;
    requireKnownFormat(this.path, version());
    // On macOS a plain fsync leaves the bytes in the drive's cache. Other systems ignore this.
    this.database.pragma('fullfsync = ON');
    this.enterWalMode();
    // What was reported as stored must survive a power cut too.
    this.database.pragma('synchronous = FULL');
    this.database.pragma('foreign_keys = ON');
    // Up to 96 MB, which holds what a search among 100,000 crashes reads.
    this.database.pragma('cache_size = -96000');
    if (version() === MIGRATIONS.length) return;
    this.write(() => {
      // Another release may have got the lock first.
      requireKnownFormat(this.path, version());
      for (const migration of MIGRATIONS.slice(version())) this.database.exec(migration);
      this.database.pragma(`user_version = ${MIGRATIONS.length}`);
    });
  }

  /** SQLite does not wait for the lock that this needs when two processes create a store at once. */
  private enterWalMode(): void {
    for (const deadline = Date.now() + BUSY_TIMEOUT_MS; ;) {
      try {
        // This lets a store shrink in small steps. Only a database with no pages can be given it.
        if (this.database.pragma('page_count', { simple: true }) === 0)
          this.database.pragma('auto_vacuum = INCREMENTAL');
        this.database.pragma('journal_mode = WAL');
        return;
      } catch (error) {
        if (sqliteCode(error) !== 'SQLITE_BUSY' || Date.now() > deadline) throw error;
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
      }
    }
  }

  private explaining<T>(work: () => T): T {
    return explaining(this.path, work);
  }
}

export function requireKnownFormat(path: string, version: number): void {
  if (version <= MIGRATIONS.length) return;
  throw new SnoutError(
    'FAILED_PRECONDITION',
    `${path}: This store has format ${version}, from a newer Snout; this one knows up to ${MIGRATIONS.length}. It was left untouched. Update Snout, or choose another store with --home.`,
  );
}

export function sha256(bytes: Uint8Array): Buffer {
  return createHash('sha256').update(bytes).digest();
}

export const isoTime = (milliseconds: number): string => new Date(milliseconds).toISOString();
