// The prefix of a line is the text before its token, such as `[12.345] INF `. Prefixes differ mostly
// in the digits of their time, so each is parsed only once. To learn what a digit adds to the time (its
// weight), the prefix is parsed with that digit changed. Later times are then sums of weighted digits.
import { decodeUtf8 } from '../../../base/bytes.ts';
import { stripAnsi } from '../ansi.ts';
import { parseLine } from '../parse-line.ts';
import type { RowFacts } from '../row.ts';

const MAX_PREFIX_BYTES = 120;
/** The cache is emptied when it holds more parsed lines than this. */
const MAX_PARSED = 50_000;
/** Digits of hours and dates get no weight, because they do not simply add up. */
const MAX_WALL_WEIGHT = 600;
/** Weighing takes two parses for each digit, so a layout is weighed only once it was seen this often. */
const MIN_SIGHTINGS = 16;
const ZERO = 0x30;

interface Prefix {
  bytes: Uint8Array;
  weights: Float64Array;
  /** The prefix does not end inside an ANSI escape or a field, which the message could continue. */
  isWhole: boolean;
  /** Parsed lines, by the index of their ending. `time` is the line's time with every weighted digit at 0. */
  lines: Map<number, { facts: RowFacts; time: number | null }>;
}

const isDigit = (byte: number): boolean => byte >= ZERO && byte <= ZERO + 9;
const mix = (hash: number, byte: number): number => Math.imul(hash ^ byte, 0x01000193);

/** What each digit adds to the time, found by changing it. 0 for every other byte. */
function weigh(prefix: Uint8Array): Float64Array {
  const parse = (at: number, digit: number): RowFacts =>
    parseLine(`${decodeUtf8(prefix.with(at, ZERO + digit))}x`);
  return Float64Array.from(prefix, (byte, at) => {
    if (!isDigit(byte)) return 0;
    const [low, high] = [parse(at, 1), parse(at, 2)];
    const weight = Number(((high.time ?? 0) - (low.time ?? 0)).toPrecision(1));
    return low.clock === 'wall' && weight > MAX_WALL_WEIGHT ? 0 : weight;
  });
}

export class PrefixCache {
  /** By the hash of a prefix whose digits are all 0: its weights, or how often it was seen. */
  private readonly layouts = new Map<number, Float64Array | number>();
  /** By the hash of a prefix without its weighted digits. */
  private readonly prefixes = new Map<number, Prefix>();
  private last: Prefix | undefined;
  private parsed = 0;

  constructor(private readonly endings: readonly string[]) {}

  /**
   * The columns of a line made of these bytes and `endings[rest]`. The result is valid until the next
   * call, and only the length of its `timeText` is right. Null if the prefix is too long or unfinished.
   */
  factsOf(bytes: Uint8Array, start: number, end: number, rest: number): RowFacts | null {
    if (end - start > MAX_PREFIX_BYTES) return null;
    let time = this.last ? timeIn(this.last, bytes, start, end) : NaN;
    if (Number.isNaN(time))
      time = timeIn((this.last = this.find(bytes, start, end)), bytes, start, end);
    const { lines, isWhole } = this.last!;
    if (!isWhole) return null;
    let line = lines.get(rest);
    if (!line) {
      const facts = parseLine(decodeUtf8(bytes.subarray(start, end)) + this.endings[rest]!);
      lines.set(rest, (line = { facts, time: facts.time === null ? null : facts.time - time }));
      if (++this.parsed > MAX_PARSED) this.clear();
    }
    if (line.time !== null) line.facts.time = line.time + time;
    return line.facts;
  }

  private find(bytes: Uint8Array, start: number, end: number): Prefix {
    let layout = end - start;
    for (let at = start; at < end; at++)
      layout = mix(layout, isDigit(bytes[at]!) ? ZERO : bytes[at]!);
    let weights = this.layouts.get(layout) ?? 0;
    if (typeof weights === 'number' || weights.length !== end - start) {
      const sightings = typeof weights === 'number' ? weights + 1 : 1;
      const isCommon = sightings >= MIN_SIGHTINGS;
      weights = isCommon ? weigh(bytes.slice(start, end)) : new Float64Array(end - start);
      this.layouts.set(layout, isCommon ? weights : sightings);
    }
    let hash = layout;
    for (let at = start; at < end; at++)
      if (weights[at - start] === 0) hash = mix(hash, bytes[at]!);
    const known = this.prefixes.get(hash);
    if (known && !Number.isNaN(timeIn(known, bytes, start, end))) return known;
    if (this.prefixes.size > MAX_PARSED) this.clear();
    const text = stripAnsi(decodeUtf8(bytes.subarray(start, end)));
    const isWhole = !text.includes('\x1b') && !/■(?!msg♦)[^■]*$/.test(text);
    const prefix = { bytes: bytes.slice(start, end), weights, isWhole, lines: new Map() };
    this.prefixes.set(hash, prefix);
    return prefix;
  }

  private clear(): void {
    this.layouts.clear();
    this.prefixes.clear();
    this.last = undefined;
    this.parsed = 0;
  }
}

/** The sum of the weighted digits, or NaN if the bytes differ from the prefix in anything else. */
function timeIn(prefix: Prefix, bytes: Uint8Array, start: number, end: number): number {
  const { weights, bytes: known } = prefix;
  if (end - start !== known.length) return NaN;
  let time = 0;
  for (let i = 0; i < known.length; i++) {
    const byte = bytes[start + i]!;
    if (weights[i] !== 0 && isDigit(byte)) time += weights[i]! * (byte - ZERO);
    else if (byte !== known[i]) return NaN;
  }
  return time;
}
