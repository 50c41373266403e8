// A short cut past `readCsvDatabase`, the plain reader, for a file that is exactly as Pigweed writes
// it. One pass finds where each row starts, and a row is parsed only when its token is looked up.
// tests/bench/short-cuts.bench.ts measures what this gains.
import { ByteBuffer } from '../../../base/byte-buffer.ts';
import { readCsvDatabase } from '../csv-database.ts';
import type { TokenEntry, TokenSource } from '../database.ts';
import { isoDate } from '../dates.ts';
import { TokenIndex } from '../token-index.ts';

const QUOTE = 0x22;
const COMMA = 0x2c;
const LF = 0x0a;
const DATE_AT = 9;
const DOMAIN_AT = 20;
/** Where the string's opening quote stands, if the domain is the default. */
const PLAIN_STRING_AT = 23;

function hexAt(bytes: Uint8Array, start: number): number {
  let value = 0;
  for (let at = start; at < start + 8; at++) {
    const byte = bytes[at]!;
    if (byte >= 0x30 && byte <= 0x39) value = (value << 4) | (byte - 0x30);
    else if (byte >= 0x61 && byte <= 0x66) value = (value << 4) | (byte - 0x57);
    else return -1;
  }
  return value >>> 0;
}

function isDateAt(bytes: Uint8Array, start: number): boolean {
  let at = start;
  while (bytes[at] === 0x20) at++;
  if (at === start + 10) return true;
  let text = '';
  for (at = start; at < start + 10; at++) text += String.fromCharCode(bytes[at]!);
  return (
    /^\d{4}-\d\d-\d\d$/.test(text) &&
    isoDate(+text.slice(0, 4), +text.slice(5, 7), +text.slice(8)) !== null
  );
}

/** The offset after the quoted cell at `start`, or -1. */
function skipQuoted(bytes: Uint8Array, start: number): number {
  let at = start;
  // A doubled quote is like the end of one cell and the start of the next.
  while (at < bytes.length && bytes[at] === QUOTE) {
    at = bytes[at + 1] === QUOTE ? at + 2 : bytes.indexOf(QUOTE, at + 1) + 1;
    if (at === 0) return -1;
  }
  return at > start && at < bytes.length ? at : -1;
}

/** The offset after the row at `start`, or -1 if the row is not exactly as Pigweed writes it. */
function skipRow(bytes: Uint8Array, start: number): number {
  if (start + PLAIN_STRING_AT >= bytes.length) return -1;
  if (bytes[start + DATE_AT - 1] !== COMMA || bytes[start + DOMAIN_AT - 1] !== COMMA) return -1;
  if (!isDateAt(bytes, start + DATE_AT)) return -1;
  const comma = skipQuoted(bytes, start + DOMAIN_AT);
  const end = comma >= 0 && bytes[comma] === COMMA ? skipQuoted(bytes, comma + 1) : -1;
  // A legacy code page turns `■msg♦` into `?msg?`. The plain reader reports that.
  const isSuspect = bytes[comma + 2] === 0x3f && bytes[comma + 3] === 0x6d;
  return end >= 0 && bytes[end] === LF && !isSuspect ? end + 1 : -1;
}

export class IndexedCsv implements TokenSource {
  /** The last row of each token. */
  private readonly lastRows = new TokenIndex();
  /** For each row, the one before it with the same token, or -1. */
  private readonly earlierRows: number[] = [];
  private readonly rowStarts = [0];
  private readonly unquoted = new ByteBuffer();

  private constructor(private readonly bytes: Uint8Array) {}

  /**
   * Null unless the whole file is exactly as Pigweed writes it, and so has no problems.
   * @param bytes Valid UTF-8, which a host can check much faster.
   */
  static open(bytes: Uint8Array): IndexedCsv | null {
    const csv = new IndexedCsv(bytes);
    for (let start = 0; start < bytes.length;) {
      const token = hexAt(bytes, start);
      start = token < 0 ? -1 : skipRow(bytes, start);
      if (start < 0) return null;
      const row = csv.earlierRows.push(csv.lastRows.get(token | 0)) - 1;
      csv.lastRows.set(token | 0, row);
      csv.rowStarts.push(start);
    }
    return csv;
  }

  lookup(token: number): TokenEntry[] {
    const entries: TokenEntry[] = [];
    for (let row = this.lastRows.get(token); row >= 0; row = this.earlierRows[row]!) {
      const bytes = this.bytes.subarray(this.rowStarts[row], this.rowStarts[row + 1]);
      entries.push(...readCsvDatabase(bytes).entries);
    }
    return entries;
  }

  soleText(token: number): ByteBuffer | undefined {
    const { bytes, unquoted } = this;
    const row = this.lastRows.get(token);
    if (row < 0 || this.earlierRows[row]! >= 0) return undefined;
    const open = this.rowStarts[row]! + PLAIN_STRING_AT;
    if (bytes[open - 2] !== QUOTE || bytes[open - 1] !== COMMA) return undefined;
    const close = this.rowStarts[row + 1]! - 2;
    unquoted.length = 0;
    unquoted.reserve(close - open);
    const text = unquoted.bytes;
    let length = 0;
    for (let at = open + 1; at < close; at += bytes[at] === QUOTE ? 2 : 1)
      text[length++] = bytes[at]!;
    unquoted.length = length;
    return unquoted;
  }
}
