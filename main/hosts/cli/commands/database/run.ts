import { existsSync } from 'node:fs';
import { SnoutError } from '../../../../../app/base/error.ts';
import { plural } from '../../../../../app/base/text.ts';
import { isoDate, readDate } from '../../../../../app/firmware/tokens/dates.ts';
import { compileFilter } from '../../../../../app/firmware/tokens/filter.ts';
import { reportJson, type ReportedFile } from '../../../../../app/firmware/tokens/report.ts';
import { replaceFileSync } from '../../../../base/write.ts';
import {
  addToDatabase,
  createDatabase,
  encodeDatabase,
  rewriteDatabase,
} from '../../../../firmware/tokens/database-file.ts';
import {
  filesOf,
  findAllSources,
  isDirectory,
  loadTokenSources,
  readSource,
} from '../../../../firmware/tokens/sources.ts';
import { findTemporaryFile } from '../../../../firmware/tokens/temporary-file.ts';
import { print, tell, warn } from '../../output.ts';
import type { ChangeOptions, CreateOptions } from './declare.ts';

const entryCount = (count: number): string => plural(count, 'entry', 'entries');

function parseDay(flag: string, text: string): string {
  const now = new Date();
  if (text === 'today') return isoDate(now.getFullYear(), now.getMonth() + 1, now.getDate())!;
  const day = /^\d{4}/.test(text) ? readDate(text).dayFirst : null;
  if (day !== null) return day;
  throw new SnoutError(
    'INVALID_ARGUMENT',
    `${flag}: "${text}" is not a day. Write YYYY-MM-DD or "today".`,
  );
}

export function create(specs: string[], options: CreateOptions): void {
  const { database: path, type } = options;
  const isStdout = path === '-';
  const filter = compileFilter(options);
  if (isStdout && type === 'directory') {
    throw new SnoutError(
      'INVALID_ARGUMENT',
      'A directory database cannot go to stdout. Give it a path.',
    );
  }
  const entries = filter(loadTokenSources(specs, warn)).entries();
  if (!isStdout && !options.force && existsSync(path)) {
    throw new SnoutError(
      'ALREADY_EXISTS',
      `${path}: It already exists. Add --force to overwrite it.`,
    );
  }
  if (isStdout) return print(encodeDatabase(entries, type));
  createDatabase(path, type, entries);
  tell(`Wrote ${entryCount(entries.length)} to ${path} as ${type}.`);
  const others = type === 'directory' ? filesOf(path).length - 1 : 0;
  if (others > 0) warn(`${path}: It also keeps ${plural(others, 'database file')} from before.`);
}

export function add(specs: string[], { database: path, discardTemporary }: ChangeOptions): void {
  if (discardTemporary && !isDirectory(path)) {
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `${path}: --discard-temporary needs a directory database.`,
    );
  }
  const added = loadTokenSources(specs, warn);
  const temporary = discardTemporary ? findTemporaryFile(path, discardTemporary, warn) : undefined;
  const count = addToDatabase(path, added, warn, temporary);
  if (count > 0) tell(`Added ${entryCount(count)} to ${path}.`);
}

export function markRemoved(specs: string[], { database: path, date }: ChangeOptions): void {
  const day = parseDay('--date', date ?? 'today');
  const current = loadTokenSources(specs, warn);
  const count = rewriteDatabase(path, warn, (database) => database.markRemoved(current, day));
  tell(`Marked ${entryCount(count)} as removed in ${path}.`);
}

export function purge({ database: path, before }: ChangeOptions): void {
  const lastDay = before === undefined ? undefined : parseDay('--before', before);
  const count = rewriteDatabase(path, warn, (database) => database.purge(lastDay));
  tell(`Deleted ${entryCount(count)} from ${path}.`);
}

export function report(specs: string[], { output = '-' }: { output?: string }): void {
  const byPath = new Map<string, ReportedFile>();
  for (const source of findAllSources(specs, warn)) {
    const { entries, problems, isCompiled } = readSource(source);
    for (const problem of problems) warn(problem);
    // Pigweed's report names a path without its `./` parts and final slash.
    const path = source.path.replace(/(?<=^|\/)\.\/+(?=.)|(?<=.)\/+$/g, '');
    byPath.set(path, { entries: entries.concat(byPath.get(path)?.entries ?? []), isCompiled });
  }
  if (output === '-') print(reportJson(byPath));
  else replaceFileSync(output, reportJson(byPath));
}
