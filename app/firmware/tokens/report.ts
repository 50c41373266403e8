import { encodeUtf8 } from '../../base/bytes.ts';
import { groupBy } from '../../base/group.ts';
import { compareText, TokenDatabase, type TokenEntry } from './database.ts';

/** Objects are maps, because a plain one would reorder keys that are numbers. */
type Json = number | string | Json[] | Map<string, Json>;

/** As Python's `json.dump` with an indent of 2, which escapes all but ASCII. */
function pythonJson(value: Json, indent = ''): string {
  if (typeof value !== 'object') {
    return JSON.stringify(value).replace(
      /[^ -~]/g,
      (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
  }
  const inner = `${indent}  `;
  const [open, close] = Array.isArray(value) ? '[]' : '{}';
  const items = Array.isArray(value)
    ? value.map((item) => pythonJson(item, inner))
    : [...value].map(([key, item]) => `${pythonJson(key)}: ${pythonJson(item, inner)}`);
  const body = items.length > 0 ? `\n${inner}${items.join(`,\n${inner}`)}\n${indent}` : '';
  return open + body + close;
}

function summarise(entries: TokenEntry[]): Json {
  const present = entries.filter(({ removed }) => removed === null);
  const sizeOf = (some: TokenEntry[]): number =>
    some.reduce((size, { text }) => size + encodeUtf8(text).length + 1, 0);
  const collisions = [...groupBy(entries, ({ token }) => String(token))]
    .filter(([, group]) => group.length > 1)
    .map(([token, group]): [string, Json] => [
      token,
      group.map(({ text }) => text).sort(compareText),
    ]);
  return new Map<string, Json>([
    ['present_entries', present.length],
    ['present_size_bytes', sizeOf(present)],
    ['total_entries', entries.length],
    ['total_size_bytes', sizeOf(entries)],
    ['collisions', new Map(collisions)],
  ]);
}

export interface ReportedFile {
  entries: TokenEntry[];
  /** An ELF file without strings has no domains; an empty database has the default one. */
  isCompiled: boolean;
}

/** The JSON of `database report`: by path, then by domain. */
export function reportJson(byPath: Map<string, ReportedFile>): string {
  const report = new Map<string, Json>();
  for (const [path, { entries, isCompiled }] of byPath) {
    const domains = [...groupBy(new TokenDatabase(entries).entries(), ({ domain }) => domain)];
    if (domains.length === 0 && !isCompiled) domains.push(['', []]);
    report.set(path, new Map(domains.map(([domain, group]) => [domain, summarise(group)])));
  }
  return `${pythonJson(report)}\n`;
}
