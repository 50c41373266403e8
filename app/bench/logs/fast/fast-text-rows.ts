// The short cuts that let a scan of millions of lines skip most of the decoding. `TextRows` is the
// plain path. Each short cut gives the same answer as that, or declines, and the line is then decoded.
//
// - Text is searched for in the line's bytes, without making a string (markup.ts).
// - A token's format string often tells whether any of its messages can hold the text (plans.ts).
// - A number is searched for in the values of the arguments, without printing them (number-screen.ts).
// - A regex is tried only on lines that hold the plain text that it needs (required-text.ts).
// - The columns before a token are parsed once for all lines that differ only in their time
//   (prefix-cache.ts).
//
// tests/bench/short-cuts.bench.ts measures what each one gains.
import { ByteBuffer } from '../../../base/byte-buffer.ts';
import { TOKEN_BYTES } from '../../../firmware/tokens/token-scanner.ts';
import type { Detokenizer } from '../../../firmware/tokens/detokenizer.ts';
import { MAX_LINE_UNITS, type Lines } from '../lines.ts';
import type { Needle } from '../needle.ts';
import type { RowFacts } from '../row.ts';
import { DOLLAR, indexOf, TextRows } from '../text-rows.ts';
import { appendSearched, endBeforeReset, findMarkup, readBase64 } from './markup.ts';
import { ALWAYS, IN_STRINGS, NEVER, VERDICT_BITS } from './plans.ts';
import { requiredNeedles } from './required-text.ts';
import { Templates, type PlanTable } from './templates.ts';

const templatesByDetokenizer = new WeakMap<Detokenizer, Templates>();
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

export class FastTextRows extends TextRows {
  private readonly templates: Templates;
  private readonly words: DataView;
  private readonly rawFinds: { needle: Needle; byLine: Uint8Array }[] = [];
  /** The length of the message that `plan` read last. */
  private messageLength = 0;
  /** The last row whose facts came from a plan. */
  private lastPlanned = -1;

  constructor(lines: Lines, detokenizer: Detokenizer) {
    super(lines, detokenizer);
    this.words = new DataView(lines.bytes.buffer, lines.bytes.byteOffset, lines.bytes.length);
    this.templates = templatesByDetokenizer.get(detokenizer) ?? new Templates(detokenizer.source);
    templatesByDetokenizer.set(detokenizer, this.templates);
  }

  facts(index: number): RowFacts {
    const { bytes } = this;
    const { facts: table, prefixes } = this.templates;
    const start = this.bounds[2 * index]!;
    const end = this.bounds[2 * index + 1]!;
    const tokenStart = indexOf(bytes, DOLLAR, start, end);
    const isPlanned = tokenStart < end && this.plan(tokenStart, end, table) && this.fits(table);
    const facts = isPlanned && prefixes.factsOf(bytes, start, tokenStart, table.answer);
    if (!facts) return this.row(index);
    this.lastPlanned = index;
    return facts;
  }

  /** A token that may print a sign has no plan for its facts. */
  override mayHoldSign(index: number): boolean {
    return index !== this.lastPlanned && super.mayHoldSign(index);
  }

  includes(index: number, needle: Needle): boolean | undefined {
    const isFound = needle.isLossy ? undefined : this.search(index, needle);
    return isFound && !needle.isExactInBytes ? undefined : isFound;
  }

  mayMatch(index: number, pattern: RegExp): boolean {
    return requiredNeedles(pattern)?.some((one) => this.includes(index, one) !== false) ?? true;
  }

  /** Marks the lines whose raw bytes hold the needle. One search of the block is faster than one of each line. */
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
    const decoded = this.detokenizer.bytes(this.line(index));
    return searchWithoutMarkup(decoded, 0, decoded.length, needle);
  }

  /**
   * Searches the message of a line whose prefix lacks the needle. Undefined if it has to be decoded.
   * @param isPlain The prefix has no markup. If it has some, `searched` holds the prefix without it.
   */
  private searchByPlan(
    index: number,
    tokenStart: number,
    needle: Needle,
    isPlain: boolean,
  ): boolean | undefined {
    const start = this.bounds[2 * index]!;
    const searches = this.templates.searchesFor(needle);
    const table = tokenStart === start ? searches.alone : searches.prefixed;
    if (!this.plan(tokenStart, this.bounds[2 * index + 1]!, table)) return undefined;
    const { answer } = table;
    const { messageLength: length } = this;
    if (answer === ALWAYS) return this.fits(table) || undefined;
    if (
      answer === NEVER ||
      (answer === IN_STRINGS && !needle.isInBytes(message, TOKEN_BYTES, length))
    ) {
      // Missing arguments print as their specifiers. With damaged ones the line keeps its Base64,
      // and the needle may be in that.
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

  /** Reads the Base64 from `start` to the line's end, and finds its token's plan. False if it has none. */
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
