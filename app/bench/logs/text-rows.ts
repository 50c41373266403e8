import { isUtf8 } from '../../base/bytes.ts';
import { ByteBuffer } from '../../base/byte-buffer.ts';
import { MESSAGE, TOKEN_BYTES } from '../../firmware/tokens/token-scanner.ts';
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
import { ALWAYS, IN_STRINGS, NEVER, VERDICT_BITS } from './plans.ts';
import type { LogRow, RowFacts } from './row.ts';
import type { Payload, Rows } from './source.ts';
import type { PlanTable } from './templates.ts';

const searched = new ByteBuffer();
const message = new Uint8Array(3 * MAX_LINE_UNITS);
const messageWords = new DataView(message.buffer);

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
  private readonly words: DataView;
  private readonly bounds: Int32Array;
  private readonly rawFinds: { needle: Needle; byLine: Uint8Array }[] = [];
  /** Of the message that `plan` read last. */
  private messageLength = 0;
  private parsed: { index: number; row: LogRow } | undefined;

  constructor(
    lines: Lines,
    private readonly decoder: LogDecoder,
  ) {
    this.count = lines.count;
    this.bytes = lines.bytes;
    this.words = new DataView(lines.bytes.buffer, lines.bytes.byteOffset, lines.bytes.length);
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

  /** 1 for each line that holds the needle as it stands. One search of all costs less than one each. */
  private rawFindsOf(needle: Needle): Uint8Array {
    for (const finds of this.rawFinds) if (finds.needle === needle) return finds.byLine;
    const { bytes, bounds, count } = this;
    const byLine = new Uint8Array(count);
    for (let index = 0; index < count; index++) {
      const at = needle.indexInBytes(bytes, bounds[2 * index]!, bytes.length);
      if (at < 0) break;
      while (index < count - 1 && bounds[2 * index + 2]! <= at) index++;
      byLine[index] = Number(at + needle.size <= bounds[2 * index + 1]!);
    }
    this.rawFinds.push({ needle, byLine });
    return byLine;
  }

  private search(index: number, needle: Needle): boolean | undefined {
    const { bytes } = this;
    const start = this.bounds[2 * index]!;
    const end = this.bounds[2 * index + 1]!;
    const isInRaw = this.rawFindsOf(needle)[index] === 1;
    const markup = findMarkup(this.words, start, end);
    if (markup === end) return isInRaw;
    const tokenStart = indexOf(bytes, DOLLAR, markup, end);
    if (tokenStart === end) return searchWithoutMarkup(bytes, start, end, needle);
    const isPlain = markup === tokenStart;
    searched.length = 0;
    if (isPlain || appendSearched(searched, bytes, start, tokenStart)) {
      const isInPrefix = isPlain
        ? isInRaw && needle.isInBytes(bytes, start, tokenStart)
        : needle.isInBytes(searched.bytes, 0, searched.length);
      if (isInPrefix) return true;
      const isFound = this.searchByPlan(index, tokenStart, needle, isPlain);
      if (isFound !== undefined) return isFound;
    }
    const decoded = this.decoder.detokenizer.bytes(this.line(index));
    return searchWithoutMarkup(decoded, 0, decoded.length, needle);
  }

  /**
   * For a line whose prefix lacks the needle. Undefined if the line has to be decoded.
   * @param isPlain The prefix has no markup. Otherwise it is in `searched`, without that.
   */
  private searchByPlan(
    index: number,
    tokenStart: number,
    needle: Needle,
    isPlain: boolean,
  ): boolean | undefined {
    const start = this.bounds[2 * index]!;
    const searches = this.decoder.templates.searchesFor(needle);
    const table = tokenStart === start ? searches.alone : searches.prefixed;
    if (!this.plan(tokenStart, this.bounds[2 * index + 1]!, table)) return undefined;
    const { answer } = table;
    const { messageLength: length } = this;
    if (answer === ALWAYS) return this.fits(table) || undefined;
    if (
      answer === NEVER ||
      (answer === IN_STRINGS && !needle.isInBytes(message, TOKEN_BYTES, length))
    ) {
      // Missing arguments print their specifiers. Damaged ones leave the Base64, which is searched.
      const mayBeInBase64 =
        this.rawFindsOf(needle)[index] === 1 || (!isPlain && needle.text.includes('$'));
      return !mayBeInBase64 && (length > TOKEN_BYTES || this.fits(table)) ? false : undefined;
    }
    const screen = answer >> VERDICT_BITS;
    if (screen !== 0 && searches.numbers.rulesOut(screen, message, TOKEN_BYTES, length))
      return false;
    if (isPlain)
      searched.append(this.bytes, Math.max(start, tokenStart - needle.size + 1), tokenStart);
    if (!this.loaded(table).print(table.format, searched)) return undefined;
    return needle.isInBytes(searched.bytes, 0, searched.length);
  }

  /** Reads a message that runs from `start` to the line's end, and has the table find its plan. */
  private plan(start: number, end: number, table: PlanTable): boolean {
    const messageEnd = endBeforeReset(this.bytes, start, end);
    const length = readBase64(this.words, start + 1, messageEnd, messageWords);
    if (length < TOKEN_BYTES) return false;
    this.messageLength = length;
    if (!table.find(messageWords.getInt32(0, true))) return false;
    return !table.takesText || findMarkup(messageWords, TOKEN_BYTES, length) === length;
  }

  private loaded({ printer }: PlanTable): PlanTable['printer'] {
    printer.load(message, TOKEN_BYTES, this.messageLength);
    return printer;
  }

  private fits(table: PlanTable): boolean {
    return this.loaded(table).fit(table.format, false).ok;
  }
}
