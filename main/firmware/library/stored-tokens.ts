import { hex } from '../../../app/base/address.ts';
import { SnoutError } from '../../../app/base/error.ts';
import { baseName } from '../../../app/base/text.ts';
import type { LibraryFile } from '../../../app/firmware/library.ts';
import type { TokenPage, TokenQuery, TokenRow } from '../../../app/firmware/tokens/search.ts';
import { tokenColumns } from '../../../app/firmware/tokens/log-fields.ts';
import { searchWords } from '../../store/search-words.ts';
import type { Store } from '../../store/store.ts';
import { Library } from './library.ts';

type Row = Omit<TokenRow, 'token' | 'collides' | 'files' | 'fileLabels'> & { token: number };

/** Every token that the text could be, as people copy them from logs and databases. */
function tokensMeantBy(text: string): number[] {
  const inHex = /^(?:0x|\$?#)?([\da-f]{1,8})$/i.exec(text)?.[1];
  const inDecimal = /^(?:\$10#)?(\d{1,10})$/.exec(text)?.[1];
  const inBase64 = /^\$?([\w+/-]{6,}={0,2})$/.exec(text)?.[1];
  return [
    ...(inHex ? [parseInt(inHex, 16)] : []),
    ...(inDecimal ? [Number(inDecimal)] : []),
    ...(inBase64 ? [Buffer.from(inBase64, 'base64').readUInt32LE()] : []),
  ];
}

/** Only what a table shows is searched. A word with a slash may also be a part of the file's path. */
function hasWords(text: string, search: string): number {
  const [whole, words] = [text.toLowerCase(), search.split(' ')];
  // Most strings lack a word altogether, and need not be split. Only `key=value` is not in them as it is shown.
  if (words.some((word) => !whole.includes(word) && !word.includes('='))) return 0;
  const { message, module, file } = tokenColumns(text);
  const shown = `${message} ${module} ${baseName(file)}`.toLowerCase();
  const isIn = (word: string): boolean =>
    shown.includes(word) || (/[/\\]/.test(word) && file.toLowerCase().includes(word));
  return Number(words.every(isIn));
}

/** The entries that pass, once each: an entry is removed only if every file says so. */
function selection({ search = '', domain, only, fileId, baseId }: TokenQuery): {
  sql: string;
  values: unknown[];
} {
  if (baseId !== undefined && fileId === undefined)
    throw new SnoutError('INVALID_ARGUMENT', 'A comparison needs two files.');
  const files = [fileId, baseId].filter((id) => id !== undefined);
  const inFiles = files.length === 0 ? '1' : `file_id IN (${files.join(', ')})`;
  const words = searchWords(search);
  const byText = words.length > 0 ? 'has_words(text, ?)' : '1';
  const conditions = [inFiles, `(${byText} OR token IN (SELECT value FROM json_each(?)))`];
  if (domain !== undefined) conditions.push('domain = ?');
  if (only === 'collisions') {
    conditions.push(
      `(domain, token) IN (SELECT domain, token FROM tokens WHERE ${inFiles} GROUP BY 1, 2 HAVING min(text) != max(text))`,
    );
  }
  const liveIn = (id: number | undefined): string => `max(file_id = ${id} AND removed IS NULL)`;
  const change =
    baseId === undefined
      ? 'NULL'
      : `CASE ${liveIn(fileId)} - ${liveIn(baseId)} WHEN 1 THEN 'added' WHEN -1 THEN 'dropped' END`;
  const kept = [
    baseId !== undefined && 'change IS NOT NULL',
    only === 'removed' && 'count(removed) = count(*)',
    only === 'live' && 'count(removed) < count(*)',
  ];
  return {
    sql: `SELECT token, domain, text, iif(count(removed) = count(*), max(removed), NULL) AS removed, ${change} AS change
          FROM tokens WHERE ${conditions.join(' AND ')} GROUP BY token, domain, text HAVING ${kept.filter(Boolean).join(' AND ') || '1'}`,
    values: [
      ...(words.length > 0 ? [words.join(' ')] : []),
      JSON.stringify(tokensMeantBy(search.trim())),
      ...(domain === undefined ? [] : [domain]),
    ],
  };
}

/** Searches the tokens of the library's files. A limit of -1 gives them all. */
export function searchTokens(store: Store, query: TokenQuery, offset = 0, limit = -1): TokenPage {
  store.defineFunction('has_words', hasWords);
  const { sql, values } = selection(query);
  // In a comparison, a reworded string then stands beside its old form.
  const order = query.baseId === undefined ? 'domain, token, text' : 'domain, text';
  return store.read(() => {
    const rows = store.all<Row>(
      `${sql} ORDER BY ${order} LIMIT ? OFFSET ?`,
      ...values,
      limit,
      offset,
    );
    const counts = store.get<Omit<TokenPage, 'rows'>>(
      `SELECT count(*) AS total, count(nullif(change, 'dropped')) AS added, count(nullif(change, 'added')) AS dropped FROM (${sql})`,
      ...values,
    )!;
    const files = new Map(new Library(store).files().map((file) => [file.id, file]));
    return { ...counts, rows: rows.map((row) => withKin(store, row, files)) };
  });
}

function withKin(store: Store, row: Row, files: Map<number, LibraryFile>): TokenRow {
  const kin = store.all<{ id: number; text: string }>(
    'SELECT DISTINCT file_id AS id, text FROM tokens WHERE token = ? AND domain = ? ORDER BY file_id DESC',
    row.token,
    row.domain,
  );
  const holders = kin.filter(({ text }) => text === row.text).map(({ id }) => files.get(id)!);
  return {
    ...row,
    token: hex(row.token, 8),
    collides: kin.some(({ text }) => text !== row.text),
    files: [...new Set(holders.map(({ name }) => name))],
    fileLabels: holders.map(({ label }) => label),
  };
}

export function storedDomains(store: Store): string[] {
  return store
    .all<{ domain: string }>('SELECT DISTINCT domain FROM tokens ORDER BY 1')
    .map(({ domain }) => domain);
}
