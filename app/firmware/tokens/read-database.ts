import { startsWith } from '../../base/bytes.ts';
import { messageOf, naming, SnoutError } from '../../base/error.ts';
import { decodeText, isLegacyText } from '../../base/text-encoding.ts';
import { ElfFile, isElf } from '../elf/elf-file.ts';
import { ARCHIVE_MAGIC, archiveMembers, THIN_ARCHIVE_MAGIC } from './archive.ts';
import { BINARY_MAGIC, readBinaryDatabase } from './binary-database.ts';
import { findDelimiter, readCsvDatabase, type DatabaseContents } from './csv-database.ts';
import type { TokenEntry } from './database.ts';
import { readElfTokens } from './elf-entries.ts';
import { C_HASH_BYTES, hashToken } from './hash.ts';

export type { DatabaseContents };
export type DatabaseKind = 'elf' | 'archive' | 'json' | 'binary' | 'csv';

/** How much of a file `databaseKind` looks at. */
export const DATABASE_HEAD_BYTES = 4096;
/** CSV and JSON are read as one string, and a string cannot be much longer. */
export const MAX_TEXT_DATABASE_BYTES = 500 << 20;

const isJsonName = (name: string): boolean => /\.json$/i.test(name);
export const isCsvName = (name: string): boolean => /\.[ct]sv$/i.test(name);

/** What kind of token database a file is, by its first 4 KiB. Null for any other file. */
export function databaseKind(head: Uint8Array, name: string): DatabaseKind | null {
  if (isElf(head)) return 'elf';
  if (startsWith(head, ARCHIVE_MAGIC)) return 'archive';
  const text = decodeText(head.subarray(0, DATABASE_HEAD_BYTES));
  if (isJsonName(name)) return /^\s*\[\s*["\]]/.test(text) ? 'json' : null;
  if (startsWith(head, BINARY_MAGIC)) return 'binary';
  if (text.trim() === '') return head.length < DATABASE_HEAD_BYTES ? 'csv' : null;
  // A log can quote a row or two; a database starts with its rows, under a title at most.
  const opening = text
    .trimStart()
    .split(/\r\n?|\n/, 8)
    .join('\n');
  const delimiter = findDelimiter(opening, 1);
  // A spreadsheet drops leading zeros, but hardly from every token.
  const hasTokens = findDelimiter(text, isCsvName(name) ? 1 : 8) !== undefined;
  return delimiter !== undefined && hasTokens && !opening.includes('\0') ? 'csv' : null;
}

function readJsonDatabase(bytes: Uint8Array): DatabaseContents {
  const text = decodeText(bytes);
  let strings: unknown;
  try {
    strings = JSON.parse(text);
  } catch (error) {
    throw new SnoutError('DATA_LOSS', `This is not valid JSON: ${messageOf(error)}.`);
  }
  if (!Array.isArray(strings)) {
    throw new SnoutError('INVALID_ARGUMENT', 'A JSON token database is an array of strings.');
  }
  const entries: TokenEntry[] = [];
  const problems: string[] = [];
  const isLossy = text.includes('\ufffd') && isLegacyText(bytes);
  strings.forEach((item: unknown, index) => {
    if (typeof item !== 'string')
      problems.push(`Item ${index + 1} is skipped: it is not a string.`);
    else if (isLossy && item.includes('\ufffd')) {
      problems.push(`Item ${index + 1} is skipped: it is not UTF-8; save the file as UTF-8.`);
    } else {
      for (const token of new Set([hashToken(item), hashToken(item, C_HASH_BYTES)])) {
        entries.push({ domain: '', token, text: item, removed: null });
      }
    }
  });
  return { entries, problems };
}

function readObjects(bytes: Uint8Array): DatabaseContents {
  const problems: string[] = [];
  const read = (elf: Uint8Array): TokenEntry[] =>
    readElfTokens(new ElfFile(elf), (problem) => problems.push(problem));
  if (isElf(bytes)) return { entries: read(bytes), problems };
  const entries = [...archiveMembers(bytes)]
    .filter((member) => isElf(member.bytes))
    .flatMap((member) => naming(member.name, () => read(member.bytes)));
  return { entries, problems };
}

function notADatabase(bytes: Uint8Array, firstProblem = ''): SnoutError {
  let cause = `This is not a token database: Snout reads CSV, binary and JSON databases, ELF files and archives. ${firstProblem}`;
  if (startsWith(bytes, THIN_ARCHIVE_MAGIC)) {
    cause = 'This is a thin archive, which holds no strings. Give its object files instead.';
  } else if (startsWith(bytes, 'PK\x03\x04')) {
    cause = 'This is a workbook or a ZIP file, not a token database. Save it as "CSV UTF-8".';
  }
  return new SnoutError('INVALID_ARGUMENT', cause.trimEnd());
}

function readAnyKind(bytes: Uint8Array, name: string): DatabaseContents {
  const kind = databaseKind(bytes, name);
  if (kind === 'elf' || kind === 'archive') return readObjects(bytes);
  if (kind === 'binary') return readBinaryDatabase(bytes);
  if (bytes.length > MAX_TEXT_DATABASE_BYTES) {
    throw new SnoutError('RESOURCE_EXHAUSTED', 'A CSV or JSON token database can have 500 MiB.');
  }
  if (isJsonName(name)) return readJsonDatabase(bytes);
  // These are worth a try even if their first rows are damaged.
  const mayBeCsv = isCsvName(name) || /^[0-9a-f]{8}/i.test(decodeText(bytes.subarray(0, 64)));
  if (kind === null && !mayBeCsv) throw notADatabase(bytes);
  const contents = readCsvDatabase(bytes);
  if (kind === null && contents.entries.length === 0 && contents.problems.length > 0) {
    throw notADatabase(bytes, contents.problems[0]);
  }
  return contents;
}

/** Reads a database of any kind. Failures and problems start with `name`. */
export function readDatabase(bytes: Uint8Array, name: string): DatabaseContents {
  const { entries, problems } = naming(name, () => readAnyKind(bytes, name));
  return { entries, problems: problems.map((problem) => `${name}: ${problem}`) };
}
