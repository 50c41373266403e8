import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type Database from 'better-sqlite3';
import { SnoutError, unlessDamaged } from '../../app/base/error.ts';
import { makeFolder } from '../base/folders.ts';
import { writeFileSync } from '../base/guarded.ts';
import { onFile } from '../base/read.ts';
import { sqliteCode } from '../store/errors.ts';
import { checkStore, openToRead } from './inspect.ts';
import { scanRows } from './page-scan.ts';
import { sha256, STORE_FILE } from '../store/store.ts';

/** Every column, in the order of its table. Only text and blobs are looked at. */
type Row = (Buffer | string)[];

interface Table {
  /** Tells its rows from those of all other tables, as `FoundRow.shape`. */
  shape: RegExp;
  /** The table whose ids it has, if not its own. It also names the folder. */
  owner?: string;
  file?: (row: Row, owner: Row | undefined) => { name: string; contents: Row[0]; hash?: string };
}

const hashIn = (row: Row): string => row[1]!.toString('hex');

/** What was received or typed; the rest can be derived again. */
const PRECIOUS: Record<string, Table> = {
  snapshots: {
    shape: /^-btnb/,
    file: (row) => ({ name: 'crash.snapshot', contents: row[4]!, hash: hashIn(row) }),
  },
  library: { shape: /^-ttttnnn/ },
  library_bytes: {
    shape: /^-b$/,
    owner: 'library',
    file: (row, owner) => ({
      name: owner?.[3]!.toString() ?? 'unnamed',
      contents: row[1]!,
      hash: owner?.[1]!.toString(),
    }),
  },
  register_maps: {
    shape: /^-btttnntbb/,
    file: (row) => ({ name: row.slice(2, 4).join('.'), contents: row[9]!, hash: hashIn(row) }),
  },
  register_records: {
    shape: /^-tttnt/,
    file: (row) => ({ name: `${row[3]!.toString()}.txt`, contents: row[5]! }),
  },
  notes: { shape: /^-tn$/, file: (row) => ({ name: 'note.txt', contents: row[1]! }) },
};

export interface Rescue {
  copied: number;
  lost: number;
}

const UNREADABLE = Symbol();

function unlessUnreadable<T>(work: () => T): T | typeof UNREADABLE {
  try {
    return work();
  } catch (error) {
    if (sqliteCode(error) === '') throw error;
    return UNREADABLE;
  }
}

interface Source {
  /** Undefined if the row was deleted. */
  get: (id: number) => Row | undefined;
  lastId: number;
}

/** Undefined if SQLite cannot find the table, or where it ends. */
function sourceOf(database: Database.Database, table: string): Source | undefined {
  const lastIds = [
    `SELECT seq FROM sqlite_sequence WHERE name = '${PRECIOUS[table]!.owner ?? table}'`,
    `SELECT max(id) FROM ${table}`,
  ]
    .map((sql) => unlessUnreadable(() => database.prepare(sql).pluck().get()))
    .filter((id) => typeof id === 'number');
  const query = unlessUnreadable(() =>
    database.prepare<[number], Row>(`SELECT * FROM ${table} WHERE id = ?`).raw(),
  );
  if (query === UNREADABLE) return undefined;
  const get = (id: number): Row | undefined => query.get(id);
  if (lastIds.length > 0) return { get, lastId: Math.min(...lastIds) };
  return unlessUnreadable(() => get(1)) === UNREADABLE ? undefined : { get, lastId: 0 };
}

/**
 * Hands `keep` each row of a table: through SQLite, which also sees the latest writes, and what
 * that misses straight from the pages. Gives how many rows are known to be lost.
 */
function salvage(home: string, table: string, keep: (id: number, row: Row) => boolean): number {
  const lost = new Set<number>();
  const database = openToRead(home);
  let source: Source | undefined;
  try {
    // A file that was cut short is read all the same under this setting.
    unlessUnreadable(() => database.unsafeMode().pragma('writable_schema = ON'));
    source = sourceOf(database, table);
    for (let id = 1; source && id <= source.lastId; id++) {
      const row = unlessUnreadable(() => source!.get(id));
      if (row === UNREADABLE || (row && !keep(id, row))) lost.add(id);
    }
  } finally {
    database.close();
  }
  if (source && lost.size === 0) return 0;
  const kept = new Set<number>();
  for (const { id, shape, read } of scanRows(join(home, STORE_FILE))) {
    if (!PRECIOUS[table]!.shape.test(shape) || kept.has(id) || (source && !lost.has(id))) continue;
    const row = read();
    (row && keep(id, row) ? kept : lost).add(id);
  }
  return [...lost].filter((id) => !kept.has(id)).length;
}

/** Copies out, as files, all that a damaged store still holds. A bad page costs only what is on it. */
export function rescue(home: string, folder: string): Rescue {
  if (existsSync(folder))
    throw new SnoutError('ALREADY_EXISTS', `${folder}: This exists already. Name a new folder.`);
  const result = { copied: 0, lost: 0 };
  const owners = new Map<number, Row>();
  for (const [table, { owner, file }] of Object.entries(PRECIOUS)) {
    if (!file) {
      salvage(home, table, (id, row) => Boolean(owners.set(id, row)));
      continue;
    }
    const lost = salvage(home, table, (id, row) => {
      const { name, contents, hash } = file(row, owners.get(id));
      // SQLite does not notice damage within a row.
      if (hash !== undefined && hash !== sha256(contents as Buffer).toString('hex')) return false;
      const place = join(folder, owner ?? table);
      const path = join(place, `${id}-${name.replace(/[^\w.-]/g, '_').slice(-100)}`);
      makeFolder(place);
      onFile(path, () => writeFileSync(path, contents));
      result.copied++;
      return true;
    });
    result.lost += lost;
  }
  if (result.copied > 0 || unlessDamaged(() => checkStore(home).faults.length) === 0) return result;
  throw new SnoutError('DATA_LOSS', `${home}: This store holds nothing that can be rescued.`);
}
