import { isUtf8 } from '../base/bytes.ts';
import { ByteBuffer } from '../tokens/byte-buffer.ts';
import { MESSAGE, TOKEN_BYTES, tokenOf } from '../tokens/token-scanner.ts';
import type { LogDecoder } from './decoder.ts';
import type { Lines } from './lines.ts';
import type { Needle } from './needle.ts';
import { parseLine } from './parse-line.ts';
import type { LogRow, RowFacts } from './row.ts';
import type { Payload, Rows } from './source.ts';
import { ALWAYS, DEPENDS, type Template } from './templates.ts';

const DOLLAR = 0x24;
const ESCAPE = 0x1b;
/** The first byte of `■` and `♦`. */
const SYMBOL = 0xe2;

const searched = new ByteBuffer();

function indexOf(bytes: Uint8Array, byte: number, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] !== byte) at++;
  return at;
}

/** Whether the bytes could start a token, an escape or a field. */
function hasMarkup(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) {
    const byte = bytes[at]!;
    if (byte === DOLLAR || byte === ESCAPE || byte === SYMBOL) return true;
  }
  return false;
}

/** Where the ANSI escape at `start` ends, or `start` if it is none. */
function skipEscape(bytes: Uint8Array, start: number, end: number): number {
  if (bytes[start + 1] !== 0x5b) return start;
  let at = start + 2;
  while (at < end && bytes[at]! >> 4 === 3) at++;
  while (at < end && bytes[at]! >> 4 === 2) at++;
  return at < end && bytes[at]! >= 0x40 && bytes[at]! < 0x7f ? at + 1 : start;
}

const isLetter = (byte: number): boolean => (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;
const isWordByte = (byte: number): boolean =>
  isLetter(byte) || byte === 0x5f || (byte >= 0x30 && byte <= 0x39);

/** Where the `■key♦` at `start` ends, or `start` if it is none. */
function skipKey(bytes: Uint8Array, start: number, end: number): number {
  if (bytes[start + 1] !== 0x96 || bytes[start + 2] !== 0xa0) return start;
  let at = start + 3;
  if (at < end && isLetter(bytes[at]!)) while (at < end && isWordByte(bytes[at]!)) at++;
  const isClosed = bytes[at] === SYMBOL && bytes[at + 1] === 0x99 && bytes[at + 2] === 0xa6;
  return at > start + 3 && at + 3 <= end && isClosed ? at + 3 : start;
}

/** Does to bytes what `searchText` does to a line. False if they end inside an escape or a key. */
function appendSearched(bytes: Uint8Array, start: number, end: number): boolean {
  searched.reserve(end - start);
  const out = searched.bytes;
  let { length } = searched;
  let isWhole = true;
  for (let at = start; at < end;) {
    const byte = bytes[at]!;
    if (byte === ESCAPE || (byte === SYMBOL && bytes[at + 1] === 0x96)) {
      const next = byte === ESCAPE ? skipEscape(bytes, at, end) : skipKey(bytes, at, end);
      if (next > at) {
        if (byte === SYMBOL) out[length++] = 0x09;
        at = next;
        continue;
      }
      isWhole = false;
    }
    out[length++] = byte;
    at++;
  }
  searched.length = length;
  return isWhole;
}

/** Lines of text with tokens in them. */
export class TextRows implements Rows {
  readonly count: number;
  private readonly bytes: Uint8Array;
  private readonly bounds: Int32Array;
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
    const start = this.bounds[2 * index]!;
    const end = this.bounds[2 * index + 1]!;
    const template = this.bytes[start] === DOLLAR ? this.templateAt(start, end) : null;
    const isAlone = template && this.decoder.scanner.end === end && this.fits(template);
    return (isAlone && template.facts) || this.row(index);
  }

  includes(index: number, needle: Needle): boolean | undefined {
    const isFound = this.search(index, needle);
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
    const tokenStart = indexOf(bytes, DOLLAR, start, end);
    searched.length = 0;
    if (tokenStart === end) {
      if (!hasMarkup(bytes, start, end)) return needle.isInBytes(bytes, start, end);
      if (!appendSearched(bytes, start, end)) return undefined;
      return needle.isInBytes(searched.bytes, 0, searched.length);
    }
    const template = this.templateAt(tokenStart, end);
    const tokenEnd = this.decoder.scanner.end;
    if (template && indexOf(bytes, DOLLAR, tokenEnd, end) === end) {
      const verdict = template.verdict(needle);
      const isAlone = tokenStart === start && tokenEnd === end;
      if (verdict === ALWAYS || (verdict !== DEPENDS && isAlone)) {
        if (this.fits(template)) return verdict === ALWAYS;
      } else if (
        appendSearched(bytes, start, tokenStart) &&
        this.decoder.templates.printer.print(template.format, searched) &&
        appendSearched(bytes, tokenEnd, end)
      ) {
        return needle.isInBytes(searched.bytes, 0, searched.length);
      }
    }
    const decoded = this.decoder.detokenizer.bytes(this.line(index));
    searched.length = 0;
    if (!appendSearched(decoded, 0, decoded.length)) return undefined;
    return needle.isInBytes(searched.bytes, 0, searched.length);
  }

  /** The template of the message at `start`, whose arguments the printer is then loaded with. */
  private templateAt(start: number, end: number): Template | null {
    const { scanner, templates } = this.decoder;
    if (scanner.scan(this.bytes, start, true) !== MESSAGE || scanner.end > end) return null;
    const { message, messageLength, domain } = scanner;
    const template = domain === '' ? templates.find(tokenOf(message, messageLength) | 0) : null;
    if (!template || (template.takesText && hasMarkup(message, TOKEN_BYTES, messageLength)))
      return null;
    templates.printer.load(message, Math.min(TOKEN_BYTES, messageLength), messageLength);
    return template;
  }

  private fits({ format }: Template): boolean {
    return this.decoder.templates.printer.fit(format, false).ok;
  }
}
