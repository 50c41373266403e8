import { ByteBuffer } from '../../base/byte-buffer.ts';

export const LEFT = 1;
export const PLUS = 2;
export const SPACE = 4;
export const ALTERNATE = 8;
export const ZERO = 16;

/** A precision that is not given. */
export const ABSENT = -1;
/** A width or precision that is read from the message. */
export const STAR = -2;
/** Stands for every larger width or precision, so that each is a small integer. */
export const HUGE_COUNT = 2 ** 30 - 1;

export const PERCENT = 0;
export const SIGNED = 1;
export const UNSIGNED = 2;
export const POINTER = 3;
export const FLOAT = 4;
export const STRING = 5;
export const CHARACTER = 6;
export const WIDE_CHARACTER = 7;
/** `%n`, and `%p` with what it does not take. */
export const UNSUPPORTED = 8;
const END = 9;

/** The size of `long`: 32 bits, unless the value shows that the device's is wider. */
export const LONG_BITS = 0;

/** A compiled format: its offset in the `FormatTable` that made it. */
export type Format = number;

// A format is a run of records. Each is a header, literal text, and then the specifier's own text.
const LITERAL_SIZE_AT = 0;
const TYPE_AT = 4;
const CONVERSION_AT = 5;
const FLAGS_AT = 6;
const BITS_AT = 7;
const WIDTH_AT = 8;
const PRECISION_AT = 12;
const SPECIFIER_SIZE_AT = 16;
const HEADER_BYTES = 20;

function byteTable(values: Record<string, number>): Int8Array {
  const table = new Int8Array(256).fill(-1);
  for (const [characters, value] of Object.entries(values)) {
    for (const character of characters) table[character.charCodeAt(0)] = value;
  }
  return table;
}

const FLAGS = byteTable({ '-': LEFT, '+': PLUS, ' ': SPACE, '#': ALTERNATE, '0': ZERO });
const BITS = byteTable({ h: 16, j: 64, lzt: LONG_BITS, L: 32 });
const TYPES = byteTable({
  '%': PERCENT,
  di: SIGNED,
  uoxX: UNSIGNED,
  p: POINTER,
  fFeEaAgG: FLOAT,
  s: STRING,
  c: CHARACTER,
  n: UNSUPPORTED,
});

/** One specifier of a format, and the literal text before it. It is reused from one to the next. */
export class Specifier {
  /** Offsets in the table's bytes. */
  literalStart = 0;
  start = 0;
  end = 0;
  type = END;
  conversion = '';
  flags = 0;
  width = 0;
  precision = ABSENT;
  bits = 32;
}

/** Finds specifiers in the UTF-8 of a format string, which ends in a NUL. */
class SpecifierParser {
  readonly text = new ByteBuffer();
  private at = 0;

  /** Says whether the `%` at `start` begins a specifier, and if so describes it in `found`. */
  parse(start: number, found: Specifier): boolean {
    const { bytes } = this.text;
    this.at = start + 1;
    found.flags = 0;
    while (FLAGS[bytes[this.at]!]! > 0) found.flags |= FLAGS[bytes[this.at++]!]!;
    found.width = this.count();
    found.precision = this.accept(0x2e) ? this.count() : ABSENT;
    const length = BITS[bytes[this.at]!]! < 0 ? 0 : bytes[this.at++]!;
    const isDoubled = (length === 0x68 || length === 0x6c) && this.accept(length);
    found.bits = length === 0 ? 32 : !isDoubled ? BITS[length]! : length === 0x68 ? 8 : 64;
    found.type = TYPES[bytes[this.at]!]!;
    found.end = this.at + 1;
    if (found.type === CHARACTER && length === 0x6c && !isDoubled) found.type = WIDE_CHARACTER;
    if (found.type === POINTER) {
      const isPlain = !(found.flags & (ALTERNATE | ZERO)) && found.precision === ABSENT && !length;
      found.type = isPlain ? POINTER : UNSUPPORTED;
      found.bits = LONG_BITS;
    }
    return found.type >= 0;
  }

  private accept(byte: number): boolean {
    if (this.text.bytes[this.at] !== byte) return false;
    this.at++;
    return true;
  }

  private count(): number {
    if (this.accept(0x2a)) return STAR;
    const { bytes } = this.text;
    let count = 0;
    while (bytes[this.at]! >= 0x30 && bytes[this.at]! <= 0x39) {
      count = Math.min(count * 10 + bytes[this.at++]! - 0x30, HUGE_COUNT);
    }
    return count | 0;
  }
}

/**
 * Compiled format strings, each in one stretch of bytes. As objects, they would spend most of a
 * long log's time in cache misses.
 */
export class FormatTable {
  readonly records = new ByteBuffer();
  private readonly parser = new SpecifierParser();
  private readonly parsed = new Specifier();

  compile(format: string | ByteBuffer): Format {
    const { parser, parsed } = this;
    const { text } = parser;
    text.length = 0;
    if (typeof format === 'string') text.appendUtf8(format);
    else text.appendFrom(format, 0, format.length);
    text.push(0);
    const size = text.length - 1;
    const first = this.records.length;
    const { bytes } = text;
    let literalStart = 0;
    for (let at = 0; at < size; at++) {
      if (bytes[at] !== 0x25 || !parser.parse(at, parsed)) continue;
      this.addRecord(literalStart, at, parsed.end, parsed.type);
      literalStart = parsed.end;
      at = parsed.end - 1;
    }
    this.addRecord(literalStart, size, size, END);
    return first;
  }

  /**
   * Loads the record at `at`, which is a format or the `end` of the record before. False means that
   * it is the last, and has only literal text.
   */
  load(at: number, into: Specifier): boolean {
    const { view } = this.records;
    into.literalStart = at + HEADER_BYTES;
    into.start = into.literalStart + view.getInt32(at + LITERAL_SIZE_AT, true);
    into.type = view.getUint8(at + TYPE_AT);
    if (into.type === END) return false;
    into.conversion = String.fromCharCode(view.getUint8(at + CONVERSION_AT));
    into.flags = view.getUint8(at + FLAGS_AT);
    into.bits = view.getUint8(at + BITS_AT);
    into.width = view.getInt32(at + WIDTH_AT, true);
    into.precision = view.getInt32(at + PRECISION_AT, true);
    into.end = into.start + view.getInt32(at + SPECIFIER_SIZE_AT, true);
    return true;
  }

  private addRecord(literalStart: number, start: number, end: number, type: number): void {
    const { records, parsed } = this;
    const { text } = this.parser;
    records.reserve(HEADER_BYTES);
    const { view, length: at } = records;
    view.setInt32(at + LITERAL_SIZE_AT, start - literalStart, true);
    view.setUint8(at + TYPE_AT, type);
    view.setUint8(at + CONVERSION_AT, end > 0 ? text.bytes[end - 1]! : 0);
    view.setUint8(at + FLAGS_AT, parsed.flags);
    view.setUint8(at + BITS_AT, parsed.bits);
    view.setInt32(at + WIDTH_AT, parsed.width, true);
    view.setInt32(at + PRECISION_AT, parsed.precision, true);
    view.setInt32(at + SPECIFIER_SIZE_AT, end - start, true);
    records.length += HEADER_BYTES;
    records.appendFrom(text, literalStart, end);
  }
}
