import { randomUUID } from 'node:crypto';
import { unlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import { writeBinaryDatabase } from '../../../app/firmware/tokens/binary-database.ts';
import { writeCsvDatabase } from '../../../app/firmware/tokens/csv-database.ts';
import {
  compareRemoval,
  TokenDatabase,
  type TokenEntry,
} from '../../../app/firmware/tokens/database.ts';
import { DATABASE_HEAD_BYTES, databaseKind } from '../../../app/firmware/tokens/read-database.ts';
import { makeFolder } from '../../base/folders.ts';
import { onFile, readHeadSync } from '../../base/read.ts';
import { replaceFileSync } from '../../base/write.ts';
import { DIRECTORY_SUFFIX, filesOf, isDirectory, readSource } from './sources.ts';

export type DatabaseType = 'csv' | 'binary' | 'directory';

export function encodeDatabase(entries: TokenEntry[], type: DatabaseType): Uint8Array {
  return type === 'binary' ? writeBinaryDatabase(entries) : writeCsvDatabase(entries);
}

/** Makes parent folders, and replaces what is there. */
export function createDatabase(path: string, type: DatabaseType, entries: TokenEntry[]): void {
  const bytes = encodeDatabase(entries, type);
  const file = type === 'directory' ? join(path, `database${DIRECTORY_SUFFIX}`) : path;
  makeFolder(dirname(file));
  replaceFileSync(file, bytes);
}

function typeOf(path: string): DatabaseType {
  if (isDirectory(path)) return 'directory';
  const kind = databaseKind(readHeadSync(path, DATABASE_HEAD_BYTES), path);
  if (kind === 'binary') return kind;
  if (kind === 'csv' || (kind === null && !/\.json$/i.test(path))) return 'csv';
  throw new SnoutError(
    'INVALID_ARGUMENT',
    `${path}: Only a CSV, binary or directory database can be changed. Make one with "snout database create".`,
  );
}

/** Reads a database that is about to be rewritten, which would lose any row that is skipped. */
function readWhole(path: string, warn: (message: string) => void): TokenDatabase {
  const { entries, problems } = readSource({ path, domains: null });
  if (problems.length === 0) return new TokenDatabase(entries);
  for (const problem of problems) warn(problem);
  throw new SnoutError(
    'DATA_LOSS',
    `${path}: It is left unchanged, because rewriting it would lose what could not be read. Mend or delete those rows, and try again.`,
  );
}

function newFileIn(directory: string): string {
  return join(directory, randomUUID().replaceAll('-', '') + DIRECTORY_SUFFIX);
}

/** Applies `change` and rewrites the database in its own format. A directory becomes one file. */
export function rewriteDatabase<T>(
  path: string,
  warn: (message: string) => void,
  change: (database: TokenDatabase) => T,
): T {
  const type = typeOf(path);
  const replaced = type === 'directory' ? filesOf(path) : [];
  const database = readWhole(path, warn);
  const result = change(database);
  const target = type === 'directory' ? newFileIn(path) : path;
  replaceFileSync(target, encodeDatabase(database.entries(), type));
  for (const file of replaced) onFile(file, () => unlinkSync(file));
  return result;
}

/** The entries that `known` lacks, or has with an earlier removal date. */
function newsFor(known: TokenDatabase, entries: TokenEntry[]): TokenEntry[] {
  return entries.filter((entry) => {
    const old = known.find(entry);
    return !old || compareRemoval(entry.removed, old.removed) < 0;
  });
}

/**
 * Merges `added` into a database, and gives the count of entries that are new or live again.
 * @param temporaryFile A file of a directory to write to, whose entries `added` lacks are dropped.
 */
export function addToDatabase(
  path: string,
  added: TokenDatabase,
  warn: (message: string) => void,
  temporaryFile?: string,
): number {
  const type = typeOf(path);
  if (type !== 'directory') {
    const entries = added
      .entries()
      .map((entry) => (type === 'binary' ? { ...entry, domain: '' } : entry));
    return rewriteDatabase(path, warn, (database) => {
      const news = newsFor(database, new TokenDatabase(entries).entries());
      database.merge(news);
      return news.length;
    });
  }
  const temporary = temporaryFile === undefined ? [] : readWhole(temporaryFile, warn).entries();
  const { entries, problems } = readSource({ path, domains: null });
  for (const problem of problems) warn(problem);
  const news = newsFor(new TokenDatabase(entries), added.entries());
  if (news.length === 0 && temporaryFile === undefined) return 0;
  const contents = new TokenDatabase([...temporary.filter((entry) => added.find(entry)), ...news]);
  replaceFileSync(temporaryFile ?? newFileIn(path), writeCsvDatabase(contents.entries()));
  return news.length;
}
