import { isUtf8 } from 'node:buffer';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import { plural } from '../../../app/base/text.ts';
import {
  TokenDatabase,
  type TokenEntry,
  type TokenSource,
} from '../../../app/firmware/tokens/database.ts';
import { IndexedCsv } from '../../../app/firmware/tokens/fast/indexed-csv.ts';
import { compilePythonRegex } from '../../../app/firmware/tokens/python-regex.ts';
import {
  databaseKind,
  readDatabase,
  type DatabaseContents,
} from '../../../app/firmware/tokens/read-database.ts';
import { expandGlob } from '../../base/glob.ts';
import { onFile, readBytesSync, readHeadSync } from '../../base/read.ts';

export const DIRECTORY_SUFFIX = '.pw_tokenizer.csv';
/** Further problems of one source are only counted. */
export const MAX_LISTED_PROBLEMS = 100;

/** A file or a directory database, and which of its domains are wanted. */
export interface Source {
  path: string;
  domains: RegExp | null;
}

export function isDirectory(path: string): boolean {
  return onFile(path, () => statSync(path).isDirectory());
}

function splitDomains(spec: string): Source {
  const nameStart = spec.search(process.platform === 'win32' ? /[^/\\]*$/ : /[^/]*$/);
  const [name = '', pattern, ...extra] = spec.slice(nameStart).split('#');
  if (pattern === undefined) return { path: spec, domains: null };
  if (extra.length > 0) {
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `${spec}: Only one # can follow a path, as in PATH#DOMAIN.`,
    );
  }
  return { path: spec.slice(0, nameStart) + name, domains: compilePythonRegex(pattern, 'whole') };
}

function isGlobResult(path: string): boolean {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
  if (/\.(csv|json)$/.test(path)) return true;
  const kind = databaseKind(readHeadSync(path, 8), path);
  return kind === 'elf' || kind === 'archive';
}

/** What a path, a glob or `path#domains` stands for. A glob can match nothing. */
export function findSources(spec: string): Source[] {
  const { path, domains } = splitDomains(spec);
  if (existsSync(path)) return [{ path, domains }];
  if (!/[*?[\]!]/.test(path)) {
    throw new SnoutError('NOT_FOUND', `${path}: There is no such file or folder.`);
  }
  return expandGlob(path)
    .filter(isGlobResult)
    .map((match) => ({ path: match, domains }));
}

/** The file itself, or the files of a directory database. */
export function filesOf(path: string): string[] {
  if (!isDirectory(path)) return [path];
  return onFile(path, () => readdirSync(path))
    .filter((name) => name.endsWith(DIRECTORY_SUFFIX))
    .sort()
    .map((name) => join(path, name));
}

export interface SourceContents extends DatabaseContents {
  /** It is an ELF file or an archive. */
  isCompiled: boolean;
  /** A CSV file lacks its final line end, as one does that is still being written. */
  endsMidLine: boolean;
  /** Finds tokens without the cost of reading `entries`. */
  index?: TokenSource;
}

export function parseFile(bytes: Uint8Array, path: string): SourceContents {
  const kind = databaseKind(bytes, path);
  return {
    ...readDatabase(bytes, path),
    isCompiled: kind === 'elf' || kind === 'archive',
    // In UTF-32, a line feed is four bytes.
    endsMidLine: kind === 'csv' && bytes.length > 0 && !bytes.subarray(-4).includes(0x0a),
  };
}

function mergeParts({ path, domains }: Source, parts: SourceContents[]): SourceContents {
  const entries = parts.length === 1 ? parts[0]!.entries : parts.flatMap((part) => part.entries);
  const problems = parts.flatMap((part) => part.problems);
  const unlisted = problems.splice(MAX_LISTED_PROBLEMS).length;
  if (unlisted > 0) problems.push(`${path}: ${plural(unlisted, 'more row')} could not be read.`);
  return {
    entries: domains ? entries.filter(({ domain }) => domains.test(domain)) : entries,
    problems,
    isCompiled: parts.some((part) => part.isCompiled),
    endsMidLine: parts.some((part) => part.endsMidLine),
  };
}

export function readSource(source: Source): SourceContents {
  const parts = filesOf(source.path).map((file) => parseFile(readBytesSync(file), file));
  return mergeParts(source, parts);
}

/** Like `readSource`, but a CSV file as Pigweed writes it is only indexed until its entries are read. */
export function openSource(source: Source): SourceContents {
  const { path, domains } = source;
  if (domains || isDirectory(path)) return readSource(source);
  const bytes = readBytesSync(path);
  const index = databaseKind(bytes, path) === 'csv' && isUtf8(bytes) && IndexedCsv.open(bytes);
  if (!index) return mergeParts(source, [parseFile(bytes, path)]);
  let entries: TokenEntry[] | undefined;
  return {
    index,
    get entries() {
      return (entries ??= readDatabase(bytes, path).entries);
    },
    problems: [],
    isCompiled: false,
    endsMidLine: false,
  };
}

/** Like `findSources`, with a warning for each glob that matches nothing. */
export function findAllSources(specs: string[], warn: (message: string) => void): Source[] {
  return [...new Set(specs)].flatMap((spec) => {
    const sources = findSources(spec);
    if (sources.length === 0) warn(`${spec}: No token database matches this pattern.`);
    return sources;
  });
}

/** Merges files, directory databases and globs, each with an optional `#domains`. */
export function loadTokenSources(specs: string[], warn: (message: string) => void): TokenDatabase {
  const database = new TokenDatabase();
  for (const source of findAllSources(specs, warn)) {
    const { entries, problems } = readSource(source);
    for (const problem of problems) warn(problem);
    database.merge(entries);
  }
  return database;
}
