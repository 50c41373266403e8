import { isUtf8 } from '../base/bytes.ts';
import { ByteBuffer } from '../tokens/byte-buffer.ts';
import { MESSAGE, TOKEN_BYTES } from '../tokens/token-scanner.ts';
import type { LogDecoder } from './decoder.ts';
import { MAX_LINE_UNITS, type Lines } from './lines.ts';
import {
  appendSearched,
  DOLLAR,
  endBeforeReset,
  findMarkup,
  indexOf,
  readBase64,
} from './markup.ts';
import type { Needle } from './needle.ts';
import { parseLine } from './parse-line.ts';
import { ALWAYS, IF_PRINTED, IN_STRINGS } from './plans.ts';
import type { LogRow, RowFacts } from './row.ts';
import type { Payload, Rows } from './source.ts';
import type { PlanTable } from './templates.ts';

const searched = new ByteBuffer();
const message = new Uint8Array(3 * MAX_LINE_UNITS);

function searchWithoutMarkup(
  bytes: Uint8Array,
  start: number,
  end: number,
  needle: Needle,
): boolean | undefined {
  searched.length = 0;
  if (!appendSearched(searched, bytes, start, end)) return undefined;
  return needle.isInBytes(searched.bytes, 0, searched.length);
}

/** Lines of text with tokens in them. */
export class TextRows implements Rows {
  readonly count: number;
  private readonly bytes: Uint8Array;
  private readonly bounds: Int32Array;
  /** Of the message that `plan` read last. */
  private messageLength = 0;
  private parsed: { index: number; row: LogRow } | undefined;

  constructor(
    lines: Lines,
    private readonly decoder: LogDecoder,
  ) {
    this.count = lines.count;
    this.bytes = lines.bytes;
    this.bounds = lines.bounds;
  }

  row(index: number): LogRow {
    if (this.parsed?.index !== index)
      this.parsed = { index, row: parseLine(this.decoder.detokenizer.text(this.line(index))) };
    return this.parsed.row;
  }

  payload(index: number): Payload | null {
    const { bytes, bounds } = this;
    const { scanner } = this.decoder;
    const end = bounds[2 * index + 1]!;
    for (let at = bounds[2 * index]!; (at = indexOf(bytes, DOLLAR, at, end)) < end; at++) {
      if (scanner.scan(bytes, at, true) !== MESSAGE || scanner.end > end) continue;
      return { bytes: scanner.message.subarray(0, scanner.messageLength), domain: scanner.domain };
    }
    return null;
  }

  facts(index: number): RowFacts {
    const { bytes, decoder } = this;
    const { facts: table } = decoder.templates;
    const start = this.bounds[2 * index]!;
    const end = this.bounds[2 * index + 1]!;
    const tokenStart = indexOf(bytes, DOLLAR, start, end);
    const isPlanned = tokenStart < end && this.plan(tokenStart, end, table) && this.fits(table);
    return (
      (isPlanned && decoder.prefixes.factsOf(bytes, start, tokenStart, table.answer)) ||
      this.row(index)
    );
  }

  includes(index: number, needle: Needle): boolean | undefined {
    const isFound = needle.isLossy ? undefined : this.search(index, needle);
    return isFound && !needle.isExactInBytes ? undefined : isFound;
  }

  firstMisencoded(): number {
    if (isUtf8(this.bytes)) return -1;
    // A last line without its ending may be a character short.
    const whole = this.count - Number(this.bounds.at(-1) === this.bytes.length);
    for (let index = 0; index < whole; index++) if (!isUtf8(this.line(index))) return index;
    return -1;
  }

  private line(index: number): Uint8Array {
    return this.bytes.subarray(this.bounds[2 * index], this.bounds[2 * index + 1]);
  }

  private search(index: number, needle: Needle): boolean | undefined {
    const { bytes } = this;
    const start = this.bounds[2 * index]!;
    const end = this.bounds[2 * index + 1]!;
    const markup = findMarkup(bytes, start, end);
    if (markup === end) return needle.isInBytes(bytes, start, end);
    const tokenStart = indexOf(bytes, DOLLAR, markup, end);
    if (tokenStart === end) return searchWithoutMarkup(bytes, start, end, needle);
    const searches = this.decoder.templates.searchesFor(needle);
    const table = tokenStart === start ? searches.alone : searches.prefixed;
    const isPlain = markup === tokenStart;
    searched.length = 0;
    if (
      (isPlain || appendSearched(searched, bytes, start, tokenStart)) &&
      this.plan(tokenStart, end, table)
    ) {
      const { answer } = table;
      if (answer === ALWAYS) {
        if (this.fits(table)) return true;
      } else if (answer === IF_PRINTED) {
        if (isPlain && tokenStart > start) searched.append(bytes, start, tokenStart);
        if (this.loaded(table).print(table.format, searched))
          return needle.isInBytes(searched.bytes, 0, searched.length);
      } else if (this.messageLength > TOKEN_BYTES || this.fits(table)) {
        // Missing arguments print their specifiers. Damaged ones leave the Base64, which is searched.
        const isInLine = isPlain
          ? needle.isInBytes(bytes, start, end)
          : searchWithoutMarkup(bytes, start, end, needle);
        const isInStrings =
          answer === IN_STRINGS && needle.isInBytes(message, TOKEN_BYTES, this.messageLength);
        if (isInLine === false && !isInStrings) return false;
      }
    }
    const decoded = this.decoder.detokenizer.bytes(this.line(index));
    return searchWithoutMarkup(decoded, 0, decoded.length, needle);
  }

  /** Reads a message that runs from `start` to the line's end, and has the table find its plan. */
  private plan(start: number, end: number, table: PlanTable): boolean {
    const { bytes } = this;
    const length = readBase64(bytes, start + 1, endBeforeReset(bytes, start, end), message);
    if (length < TOKEN_BYTES) return false;
    this.messageLength = length;
    const token = message[0]! | (message[1]! << 8) | (message[2]! << 16) | (message[3]! << 24);
    if (!table.find(token)) return false;
    return !table.takesText || findMarkup(message, TOKEN_BYTES, length) === length;
  }

  private loaded({ printer }: PlanTable): PlanTable['printer'] {
    printer.load(message, TOKEN_BYTES, this.messageLength);
    return printer;
  }

  private fits(table: PlanTable): boolean {
    return this.loaded(table).fit(table.format, false).ok;
  }
}
