import { decodeUtf8, isUtf8 } from '../../base/bytes.ts';
import { ArgumentReader, ERROR, OK, SKIPPED } from './argument-reader.ts';
import { ByteBuffer } from '../../base/byte-buffer.ts';
import { pad, wrappedInteger, writeFloat, writeInteger, writeString } from './field-writer.ts';
import { shortestFloatText } from './float-text.ts';
import {
  ABSENT,
  CHARACTER,
  FLOAT,
  FormatTable,
  HUGE_COUNT,
  LEFT,
  PERCENT,
  POINTER,
  Specifier,
  STAR,
  STRING,
  UNSUPPORTED,
  WIDE_CHARACTER,
  type Format,
} from './format.ts';

/** A wider field, or a number with a higher precision, is an error. */
export const MAX_FIELD_BYTES = 65_535;
/** An argument that comes after this much of one message's text is an error. */
export const MAX_MESSAGE_BYTES = 1 << 20;

const STATUS_NAMES = ['OK', 'MISSING', 'ERROR', 'SKIPPED'] as const;

export interface PrintedArgument {
  /** As the format string has it, such as `%.2f`. */
  specifier: string;
  type: 'integer' | 'float' | 'string' | 'character' | 'pointer';
  status: (typeof STATUS_NAMES)[number];
  /** Null if none was read. An integer beyond 2^53 is given as its decimal digits. */
  value: number | string | null;
  /** Where its bytes went in the output. */
  start: number;
  end: number;
}

/** How well a format suits a message's arguments. */
export interface Fit {
  /** Nothing failed, and nothing is left over. */
  ok: boolean;
  /** Counted from the first failed argument, if any. */
  leftOver: number;
  failures: number;
  arguments: number;
}

function isScalarValue({ low, high }: ArgumentReader): boolean {
  return high === 0 && low >= 0 && low <= 0x10ffff && (low < 0xd800 || low > 0xdfff);
}

function typeName({ type, conversion }: Specifier): PrintedArgument['type'] {
  if (conversion === 'c') return 'character';
  if (conversion === 'p') return 'pointer';
  return type === FLOAT ? 'float' : type === STRING ? 'string' : 'integer';
}

/** Prints messages as the device's printf would have. */
export class Printer {
  private readonly table = new FormatTable();
  private readonly reader = new ArgumentReader();
  private readonly discarded = new ByteBuffer();
  /** The one being printed. Reading its `*` values fills in its width and precision. */
  private readonly specifier = new Specifier();
  private hasValue = false;

  constructor(private readonly showErrors: boolean) {}

  /** The result works with this printer only. */
  compile(text: string | ByteBuffer): Format {
    return this.table.compile(text);
  }

  /** Sets the encoded arguments that `print` and `fit` read. */
  load(bytes: Uint8Array, start: number, end: number): void {
    this.reader.bytes = bytes;
    this.reader.offset = start;
    this.reader.end = end;
  }

  /** Says whether the decode is ok. Each argument is described in `trace`, if one is given. */
  print(format: Format, out: ByteBuffer, trace?: PrintedArgument[]): boolean {
    const { table, reader, specifier } = this;
    const first = reader.offset;
    const outLimit = out.length + MAX_MESSAGE_BYTES;
    let hasFailed = false;
    for (let at = format; ; at = specifier.end) {
      const isSpecifier = table.load(at, specifier);
      out.appendFrom(table.records, specifier.literalStart, specifier.start);
      if (!isSpecifier) break;
      if (specifier.type === PERCENT) {
        out.push(0x25);
        continue;
      }
      const start = out.length;
      let status = this.read(specifier);
      if (hasFailed) status = SKIPPED;
      else if (start > outLimit) status = ERROR;
      if (status === OK) this.write(specifier, out);
      else this.writeFailure(specifier, status, out);
      hasFailed = status !== OK;
      trace?.push(this.describe(specifier, status, start, out.length));
    }
    const isOk = !hasFailed && reader.offset === reader.end;
    reader.offset = first;
    return isOk;
  }

  /** @param needsUtf8 Counts a string that is not UTF-8 as failed, to tell colliding formats apart. */
  fit(format: Format, needsUtf8: boolean): Fit {
    const { table, reader, specifier } = this;
    const first = reader.offset;
    const fit = { ok: false, leftOver: reader.end - first, failures: 0, arguments: 0 };
    for (let at = format; table.load(at, specifier); at = specifier.end) {
      if (specifier.type === PERCENT) continue;
      fit.arguments++;
      const isGood =
        fit.failures === 0 &&
        this.read(specifier) === OK &&
        !(needsUtf8 && specifier.type === STRING && !isUtf8(this.stringBytes()));
      if (isGood) fit.leftOver = reader.end - reader.offset;
      else fit.failures++;
    }
    fit.ok = fit.failures === 0 && fit.leftOver === 0;
    reader.offset = first;
    return fit;
  }

  private read(specifier: Specifier): number {
    const { reader } = this;
    const { type } = specifier;
    this.hasValue = false;
    if (type === UNSUPPORTED) return ERROR;
    const starStatus =
      specifier.width === STAR || specifier.precision === STAR ? this.readStars(specifier) : OK;
    let status: number;
    if (type === STRING) {
      status = reader.readString();
      this.hasValue = status === OK || status === ERROR;
    } else {
      status = type === FLOAT ? reader.readFloat() : reader.readInteger();
      this.hasValue = status === OK;
    }
    if (status === OK && type === WIDE_CHARACTER && !isScalarValue(reader)) return ERROR;
    if (specifier.width > MAX_FIELD_BYTES) return ERROR;
    if (specifier.precision > MAX_FIELD_BYTES && type <= FLOAT) return ERROR;
    return Math.max(status, starStatus);
  }

  private readStars(specifier: Specifier): number {
    let worst = OK;
    const readCount = (): number => {
      const { reader } = this;
      const status = reader.readInteger();
      worst = Math.max(worst, status);
      if (status !== OK) return 0;
      const count = reader.high * 2 ** 32 + (reader.low >>> 0);
      return Math.max(-HUGE_COUNT, Math.min(count, HUGE_COUNT)) | 0;
    };
    if (specifier.width === STAR) {
      const width = readCount();
      if (width < 0) specifier.flags |= LEFT;
      specifier.width = Math.abs(width);
    }
    if (specifier.precision === STAR) specifier.precision = Math.max(readCount(), ABSENT);
    return worst;
  }

  private write(specifier: Specifier, out: ByteBuffer): void {
    const { reader } = this;
    const { type, flags, width, precision } = specifier;
    if (type <= POINTER) return writeInteger(out, specifier, reader);
    if (type === FLOAT) return writeFloat(out, specifier, reader);
    const start = out.length;
    if (type === STRING) writeString(out, reader, precision);
    else this.writeValue(specifier, out);
    pad(out, start, start, flags & LEFT, width);
  }

  private writeFailure(specifier: Specifier, status: number, out: ByteBuffer): void {
    if (this.showErrors) out.appendAscii('<[');
    out.appendFrom(this.table.records, specifier.start, specifier.end);
    if (!this.showErrors) return;
    out.appendAscii(` ${STATUS_NAMES[status]}`);
    if (this.hasValue && (specifier.type !== STRING || this.stringBytes().length > 0)) {
      out.appendAscii(' (');
      this.writeValue(specifier, out);
      out.appendAscii(')');
    }
    out.appendAscii(']>');
  }

  /** The value alone, without flags, width or precision. */
  private writeValue(specifier: Specifier, out: ByteBuffer): void {
    const { reader } = this;
    const { type } = specifier;
    if (type === STRING) out.append(this.stringBytes());
    else if (type === CHARACTER) out.push(reader.low & 0xff);
    else if (type === FLOAT) out.appendAscii(shortestFloatText(reader.float));
    else if (type === WIDE_CHARACTER && isScalarValue(reader)) {
      out.appendUtf8(String.fromCodePoint(reader.low));
    } else out.appendAscii(String(wrappedInteger(specifier, reader)));
  }

  private stringBytes(): Uint8Array {
    return this.reader.bytes.subarray(this.reader.stringStart, this.reader.stringEnd);
  }

  private typedValue(specifier: Specifier): number | string {
    if (specifier.type === FLOAT) return this.reader.float;
    if (specifier.type <= POINTER) {
      const value = wrappedInteger(specifier, this.reader);
      return typeof value === 'bigint' ? String(value) : value;
    }
    this.discarded.length = 0;
    this.writeValue(specifier, this.discarded);
    return decodeUtf8(this.discarded.contents());
  }

  private describe(
    specifier: Specifier,
    status: number,
    start: number,
    end: number,
  ): PrintedArgument {
    return {
      specifier: decodeUtf8(this.table.records.bytes.subarray(specifier.start, specifier.end)),
      type: typeName(specifier),
      status: STATUS_NAMES[status]!,
      value: this.hasValue ? this.typedValue(specifier) : null,
      start,
      end,
    };
  }
}

/** Negative if `a` is the better fit. */
export function compareFits(a: Fit, b: Fit): number {
  return (
    Number(b.ok) - Number(a.ok) ||
    Math.sign(a.leftOver) - Math.sign(b.leftOver) ||
    a.failures - b.failures ||
    b.arguments - a.arguments
  );
}
