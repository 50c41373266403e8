import { encodeUtf8 } from '../../base/bytes.ts';
import { plural, shortened } from '../../base/text.ts';
import { decodeText, isLegacyText } from '../../base/text-encoding.ts';
import { CsvRows, type CsvRow } from '../../base/csv-rows.ts';
import { cleanDomain, tokenText, type TokenEntry } from './database.ts';
import { readDate, type DateReadings } from './dates.ts';
import { C_HASH_BYTES, hashToken } from './hash.ts';

const MAX_QUOTED_CHARACTERS = 40;
/** A token, a delimiter, a blank or a date, and the delimiter again. */
const ROW_START =
  /^[ "']*(?:0x)?([0-9a-f]{1,8})[ "]*([,;\t|])(?: *|" *"|[ "]*(?:[a-z]{3,9}\.? )?\d[^\r\n]{3,32}?)\2/gim;
const TOKEN = /^\s*'?(?:0x)?([0-9a-f]{1,8})\s*$/i;
const DOMAIN = /^\s*([A-Za-z_:][\w:\s]*)?$/;
/** What a spreadsheet shows, in any language, for a string such as `-x` that it took for a formula. */
const ERROR_CELL = /^(#[^\s\da-z]{2,12}[?!]|#DIV\/0!|#N\/A|Err:5\d\d)$/;

export interface DatabaseContents {
  entries: TokenEntry[];
  /** What was skipped or could not be read exactly, each with its place and cause. */
  problems: string[];
}

/** The delimiter, if the text has rows of a database whose tokens have `leastDigits` or more. */
export function findDelimiter(text: string, leastDigits: number): string | undefined {
  for (const match of text.matchAll(ROW_START)) {
    if (match[1]!.length >= leastDigits) return match[2];
  }
  return undefined;
}

function quote(cell: string): string {
  return JSON.stringify(shortened(cell.trim(), MAX_QUOTED_CHARACTERS));
}

/** A matching hash confirms a string. A mismatch proves nothing, because a token need not be a hash. */
function isHashOf(text: string, token: number): boolean {
  return hashToken(text) === token || hashToken(text, C_HASH_BYTES) === token;
}

/** Blank rows, a header and Excel's `sep=` line hold no entry. */
function isDecoration({ cells }: CsvRow): boolean {
  // eslint-disable-next-line no-control-regex
  return /^[\s\x1a]*$/.test(cells.join('')) || /^\s*(tokens?\s*$|sep=.?$)/i.test(cells[0]!);
}

function tokenOfRow({ cells, problem }: CsvRow): number | undefined {
  const digits = problem === null ? TOKEN.exec(cells[0]!)?.[1] : undefined;
  return digits === undefined ? undefined : parseInt(digits, 16);
}

/** Undoes what spreadsheets and typists add around strings without quotes, which Pigweed never writes. */
function trimUnquotedRows(rows: CsvRow[]): void {
  const loose = rows.filter((row) => !row.endsInQuote && tokenOfRow(row) !== undefined);
  for (const { cells } of loose)
    while (cells.length > 4 && cells.at(-1)!.trim() === '') cells.pop();
  const hasFourColumns = rows.some(
    ({ cells, endsInQuote }) => cells[3] || (cells[3] === '' && endsInQuote),
  );
  const hasSpaceAfterDelimiter = loose.some(
    (row) => row.cells.at(-1)![0] === ' ' && isHashOf(row.cells.at(-1)!.slice(1), tokenOfRow(row)!),
  );
  for (const row of loose) {
    const { cells } = row;
    if (cells.length === 4 && cells[3] === '') {
      const isString = isHashOf(cells[2]!, tokenOfRow(row)!) || !DOMAIN.test(cells[2]!);
      if (isString || !hasFourColumns) cells.pop();
    }
    if (hasSpaceAfterDelimiter) cells.push(cells.pop()!.replace(/^ /, ''));
  }
}

/** The entry of a row without its date, or else what is wrong with the row. */
function readRow(row: CsvRow, isLossy: boolean): TokenEntry | string {
  const { cells, endsInCrLf } = row;
  const token = tokenOfRow(row);
  if (token === undefined) {
    return /^\s*\d[.,]?\d*E[-+]\d+\s*$/i.test(cells[0]!)
      ? `a spreadsheet has turned its token into the number ${quote(cells[0]!)}; import that column as text`
      : `${quote(cells[0]!)} is not a token of 8 hex digits`;
  }
  if (cells.length < 3 || cells.length > 4) {
    return `it has ${plural(cells.length, 'column')}, not token, date, domain and string`;
  }
  if (
    !row.endsInQuote &&
    cells[2] &&
    cells[3] &&
    cells[2] !== cells[3] &&
    isHashOf(cells[2], token)
  ) {
    return `it has the extra column ${quote(cells[3])} after its string`;
  }
  let text = cells[cells.length - 1]!;
  if ((isLossy && cells.join().includes('\ufffd')) || /^\?msg\?/.test(text)) {
    return 'it was saved in a legacy code page; save the original as "CSV UTF-8"';
  }
  if (!row.endsInQuote && ERROR_CELL.test(text) && !isHashOf(text, token)) {
    return `a spreadsheet has turned its string into the error ${quote(text)}; import that column as text`;
  }
  // A tool that changed the line ends of rows to CRLF has often changed those inside strings too.
  if (endsInCrLf && text.includes('\r\n') && !isHashOf(text, token)) {
    const original = text.replaceAll('\r\n', '\n');
    if (isHashOf(original, token)) text = original;
  }
  return { domain: cells.length === 4 ? cleanDomain(cells[2]!) : '', token, text, removed: null };
}

interface ResolvedDate {
  date: string | null;
  problem?: string;
}

/** Decides whether 03/04/2021 has the day or the month first, from other dates such as 31/12/2019. */
function resolveDates(written: Set<string>): Map<string, ResolvedDate> {
  const readings = [...written].map((text): [string, DateReadings] => [text, readDate(text)]);
  const isDayFirst = readings.some(([, { dayFirst, monthFirst }]) => dayFirst && !monthFirst);
  const isMonthFirst = readings.some(([, { dayFirst, monthFirst }]) => monthFirst && !dayFirst);
  return new Map(
    readings.map(([text, { dayFirst, monthFirst }]): [string, ResolvedDate] => {
      const date = isMonthFirst ? (monthFirst ?? dayFirst) : (dayFirst ?? monthFirst);
      const isAmbiguous = dayFirst && monthFirst && dayFirst !== monthFirst;
      const isSettled = date && !(isAmbiguous && isDayFirst === isMonthFirst);
      if (isSettled || text === '') return [text, { date }];
      const cause = date ? `could be ${dayFirst} or ${monthFirst}` : 'is not a day';
      return [
        text,
        { date: null, problem: `its date ${quote(text)} ${cause}; write it as YYYY-MM-DD` },
      ];
    }),
  );
}

export function readCsvDatabase(bytes: Uint8Array): DatabaseContents {
  const text = decodeText(bytes);
  const isLossy = text.includes('\ufffd') && isLegacyText(bytes);
  const rows = new CsvRows(text, findDelimiter(text, 1) ?? ',').readAll();
  trimUnquotedRows(rows);
  const writtenDate = ({ cells }: CsvRow): string => cells[1]?.trim() ?? '';
  const dates = resolveDates(new Set(rows.map(writtenDate)));
  const entries: TokenEntry[] = [];
  const problems: string[] = [];
  for (const row of rows) {
    const entry = row.problem ?? readRow(row, isLossy);
    const resolved = dates.get(writtenDate(row))!;
    if (typeof entry !== 'string' && resolved.problem === undefined) {
      entry.removed = resolved.date;
      entries.push(entry);
    } else if (row.problem !== null || !isDecoration(row)) {
      problems.push(
        `Line ${row.line} is skipped: ${typeof entry === 'string' ? entry : resolved.problem}.`,
      );
    }
  }
  return { entries, problems };
}

/** @param entries In write order. */
export function writeCsvDatabase(entries: TokenEntry[]): Uint8Array {
  const cell = (text: string): string => `"${text.replaceAll('"', '""')}"`;
  const rows = entries.map(
    ({ token, removed, domain, text }) =>
      `${tokenText(token)},${(removed ?? '').padEnd(10)},${cell(domain)},${cell(text)}\n`,
  );
  return encodeUtf8(rows.join(''));
}
