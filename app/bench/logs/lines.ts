// Cuts text into lines, in whichever Unicode encoding it is.
import { concatBytes, encodeUtf8 } from '../../base/bytes.ts';
import { decodeText, type TextEncoding } from '../../base/text-encoding.ts';
import { ByteBuffer } from '../../base/byte-buffer.ts';
import { MAX_BLOCK_ROWS } from './source.ts';

/** A longer line goes on in the next row. In code units, which are bytes in UTF-8. */
export const MAX_LINE_UNITS = 16_384;
/** Up to this many units after a line can still change where the next one starts. */
const LOOKAHEAD_UNITS = 4;

const LF = 0x0a;
const CR = 0x0d;

type Units = Uint8Array | Uint16Array | Uint32Array;

/** Lines of UTF-8. Line `i` is `bounds[2 * i]` up to `bounds[2 * i + 1]`, without its ending. */
export interface Lines {
  bytes: Uint8Array;
  count: number;
  bounds: Int32Array;
}

const scratch = new Int32Array(2 * MAX_BLOCK_ROWS + 1);

function unitBytes(encoding: TextEncoding): number {
  return encoding === 'utf-8' ? 1 : encoding.startsWith('utf-16') ? 2 : 4;
}

function unitsOf(bytes: Uint8Array, encoding: TextEncoding): Units {
  const size = unitBytes(encoding);
  if (size === 1) return bytes;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const isLittle = encoding.endsWith('le');
  const units = new (size === 2 ? Uint16Array : Uint32Array)(Math.floor(bytes.length / size));
  for (let i = 0; i < units.length; i++)
    units[i] = size === 2 ? view.getUint16(2 * i, isLittle) : view.getUint32(4 * i, isLittle);
  return units;
}

/** LF, CR, CR LF, LF CR, or the CR CR LF of a text-mode copy on Windows. */
function endingLength(units: Units, at: number): number {
  const second = at + 1 < units.length ? units[at + 1] : 0;
  if (second !== CR) return units[at] === CR && second === LF ? 2 : 1;
  const third = at + 2 < units.length ? units[at + 2] : 0;
  if (units[at] === CR) return third === LF ? 3 : 1;
  return third === LF || third === CR ? 1 : 2;
}

/** Moves a cut back, so that it does not split a character. */
function cutBefore(units: Units, at: number): number {
  if (units instanceof Uint16Array) return units[at]! >> 10 === 0x37 ? at - 1 : at;
  let cut = at;
  if (units instanceof Uint8Array) while (cut > at - 3 && units[cut]! >> 6 === 2) cut--;
  return cut;
}

/** Passes over bytes above CR, four at a time. */
function skipPlain(words: DataView, start: number, limit: number): number {
  let at = start;
  for (; at + 4 <= limit; at += 4) {
    const word = words.getInt32(at, true);
    // Only a byte below 0x0e borrows into a top bit that was clear.
    const low = ((word - 0x0e0e0e0e) | 0) & ~word & (0x80808080 | 0);
    if (low !== 0) return at + ((31 - Math.clz32(low & -low)) >> 3);
  }
  return at;
}

/** Leaves the bounds in `scratch`, followed by where the next line starts, and gives their count. */
function split(units: Units): number {
  const { length } = units;
  const words = units instanceof Uint8Array && new DataView(units.buffer, units.byteOffset, length);
  let count = 0;
  let at = 0;
  for (; at < length && count < MAX_BLOCK_ROWS; count++) {
    scratch[2 * count] = at;
    const limit = Math.min(length, at + MAX_LINE_UNITS + 1);
    if (words) at = skipPlain(words, at, limit);
    for (; at < limit; at++) {
      const unit = units[at]!;
      if (unit <= CR && (unit === LF || unit === CR)) break;
    }
    const isEnded = at < limit;
    if (at - scratch[2 * count]! > MAX_LINE_UNITS) at = cutBefore(units, at - 1);
    scratch[2 * count + 1] = at;
    if (isEnded) at += endingLength(units, at);
  }
  scratch[2 * count] = at;
  return count;
}

/**
 * Counts and measures the lines at the start of `bytes`, up to a block's limit. `settled` counts
 * the lines that no later bytes can change. `ended` counts all but an unfinished last line.
 */
export function measureLines(
  bytes: Uint8Array,
  encoding: TextEncoding,
): Record<'all' | 'settled' | 'ended', { count: number; size: number }> {
  const units = unitsOf(bytes, encoding);
  const count = split(units);
  let settled = count;
  while (settled > 0 && scratch[2 * settled]! + LOOKAHEAD_UNITS > units.length) settled--;
  const first = (lines: number): { count: number; size: number } => ({
    count: lines,
    size: scratch[2 * lines]! * unitBytes(encoding),
  });
  const isUnfinished = count > 0 && scratch[2 * count - 1] === units.length;
  return { all: first(count), settled: first(settled), ended: first(count - Number(isUnfinished)) };
}

/** The offset in `bytes` at which each line starts, and then that at which the last one ends. */
export function lineOffsets(bytes: Uint8Array, encoding: TextEncoding): number[] {
  const count = split(unitsOf(bytes, encoding));
  return Array.from({ length: count + 1 }, (_, i) => scratch[2 * i]! * unitBytes(encoding));
}

function utf8From(encoding: TextEncoding): (bytes: Uint8Array) => Uint8Array {
  if (unitBytes(encoding) === 2) {
    const decoder = new TextDecoder(encoding, { ignoreBOM: true });
    return (bytes) => encodeUtf8(decoder.decode(bytes));
  }
  const mark = Uint8Array.from(encoding === 'utf-32le' ? [0xff, 0xfe, 0, 0] : [0, 0, 0xfe, 0xff]);
  return (bytes) => encodeUtf8(decodeText(concatBytes([mark, bytes])));
}

/** Drops a byte-order mark at the start of any line, since logs get joined end to end. */
export function readLines(raw: Uint8Array, encoding: TextEncoding): Lines {
  const count = split(unitsOf(raw, encoding));
  const bounds = scratch.slice(0, 2 * count);
  const size = unitBytes(encoding);
  let bytes = raw;
  if (size > 1) {
    const toUtf8 = utf8From(encoding);
    const out = new ByteBuffer();
    for (let i = 0; i < bounds.length; i += 2) {
      const line = raw.subarray(bounds[i]! * size, bounds[i + 1]! * size);
      bounds[i] = out.length;
      out.append(toUtf8(line));
      bounds[i + 1] = out.length;
      out.push(LF);
    }
    bytes = out.contents();
  }
  for (let i = 0; i < bounds.length; i += 2) {
    const at = bounds[i]!;
    if (bytes[at] === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf) bounds[i] = at + 3;
  }
  return { bytes, count, bounds };
}
