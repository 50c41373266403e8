// Finds binary crashes that a log spells in hex or Base64, with no markers around them. A run begins
// at a line whose digits begin as a crash does, and goes on over the lines that have the same prefix.
// Logs are full of hashes and packets, so a run counts only if its bytes read as a crash.
import { uint32At } from '../../base/bytes.ts';
import { fromHex } from '../../base/codecs/hex-records.ts';
import { isElf } from '../../firmware/elf/elf-file.ts';
import type { PrintedSpan } from '../formats/format.ts';
import { isArchive } from './archive-kind.ts';
import { fromPaddedBase64 } from './encoded-text.ts';
import { SOUND, soundnessOf } from './soundness.ts';
import { mayBeginRecord, splitCrashes } from './split-crashes.ts';

/** How a snapshot's metadata, a Zephyr or CrashCatcher dump and an ELF core begin, in both spellings. */
export const ENCODED_SIGN =
  /8201[\da-fA-F]{12}|82,? (?:0x)?01,? |gg[EFGH][\w+/-]{13}|5[aA] ?45 ?0[12] ?00|WkU[BC]A|Y0M[CD]A|7[fF] ?45 ?4[cC]|f0VMR/;

/** Other threads may print between the lines of a run. */
const MAX_GAP_LINES = 20;
const MAX_PREFIX_CHARACTERS = 200;
const HEAD_DIGITS = 128;
const WHOLE_HEADER_BYTES = 32;
/** A snapshot may begin with its logs, and have its sign this many lines later. */
const MAX_LINES_BEFORE_SIGN = 100;
/** Keeps the work in proportion to the log, however many runs fail. */
const MAX_PASSES = 8;

interface Spelling {
  /** The first line of a run has at least 16 digits. */
  first: RegExp;
  further: string;
  digitsOf(written: string): string;
  decode(digits: string[]): Uint8Array;
}

const decodeHex = (digits: string[]): Uint8Array => fromHex(digits.join(''));

const decodeBase64 = (digits: string[]): Uint8Array => fromPaddedBase64(digits.join(''))!;

const SPELLINGS: Spelling[] = [
  {
    first: /\b(?:0x)?[\da-f]{16,}\b/gi,
    further: '(?:0x)?[\\da-f]{2,}\\b',
    digitsOf: (written) => written.replace(/^0x/i, ''),
    decode: decodeHex,
  },
  {
    first: /\b(?:(?:0x)?[\da-f]{2}[ ,:]{1,2}){7,4096}(?:0x)?[\da-f]{2}\b/gi,
    further: '(?:(?:0x)?[\\da-f]{2}[ ,:]{1,2}){0,4096}(?:0x)?[\\da-f]{2}\\b',
    digitsOf: (written) => written.replace(/0x|[ ,:]/gi, ''),
    decode: decodeHex,
  },
  {
    first: /[\w+/-]{16,}={0,2}/g,
    further: '[\\w+/-]{2,}={0,2}',
    digitsOf: (written) => written,
    decode: decodeBase64,
  },
];

export interface EncodedCrash extends PrintedSpan {
  bytes: Uint8Array;
}

interface Run {
  lines: number[];
  digits: string[];
}

/** One short line does not hold the whole header of an ELF core, or of a dump that begins with its size. */
function mayBeginRun(head: Uint8Array): boolean {
  const isSize =
    head.length < WHOLE_HEADER_BYTES && uint32At(head, 0) > head.length && head[3] === 0;
  return isSize || isElf(head) || isArchive(head) || mayBeginRecord(head);
}

/** Times, counters and offsets change from line to line. A wrapped line has no prefix at all. */
function patternLike(line: string, start: number, end: number, { further }: Spelling): RegExp {
  const prefix = line
    .slice(0, start)
    .replace(/\s+|\b(?:0x)?[a-f]*\d[\da-f]*|\d+|[\\^$.*+?()[\]{}|]/gi, (part) =>
      /\s/.test(part) ? '\\s*' : /\d/.test(part) ? '\\s*[\\da-fx]{1,20}' : `\\${part}`,
    )
    .replace(/(?:\\s\*){2,}/g, '\\s*');
  // Words behind the digits make a line an ordinary message, unless the first line had some too.
  const tail = /\w/.test(line.slice(end)) ? '' : '\\s*(?:\\|.*|[^\\w\\s]{0,8})$';
  return new RegExp(`^(?:${prefix}(${further})${tail}|\\s*(${further}),?$)`, 'i');
}

function runFrom(lines: string[], first: number, found: RegExpExecArray, spelling: Spelling): Run {
  const run = { lines: [first], digits: [spelling.digitsOf(found[0])] };
  if (found.index > MAX_PREFIX_CHARACTERS) return run;
  const pattern = patternLike(lines[first]!, found.index, found.index + found[0].length, spelling);
  const width = run.digits[0]!.length;
  for (let at = first + 1; at < lines.length && at - run.lines.at(-1)! <= MAX_GAP_LINES; at++) {
    const [, prefixed, written = prefixed] = pattern.exec(lines[at]!) ?? [];
    if (written === undefined) continue;
    const digits = spelling.digitsOf(written);
    // Once other output has come between, only the prefix tells a line of the run.
    if (prefixed === undefined && at > run.lines.at(-1)! + 1 && digits.length < width) continue;
    run.lines.push(at);
    run.digits.push(digits);
  }
  return run;
}

/** The crashes of a run, each with the lines that spell it. */
function crashesOf({ lines, digits }: Run, spelling: Spelling): Omit<EncodedCrash, 'hasEnded'>[] {
  const whole = spelling.decode(digits);
  if (isArchive(whole)) return [{ first: lines[0]!, last: lines.at(-1)!, bytes: whole }];
  let size = 0;
  const ends = digits.map((own) => {
    const count = own.replace(/=+$/, '').length;
    const bytes = spelling.decode === decodeHex ? count / 2 : count * 0.75;
    size += bytes;
    return count < own.length ? (size = Math.floor(size)) : size;
  });
  let index = 0;
  const lineOf = (offset: number): number => {
    while (index < lines.length - 1 && ends[index]! < offset + 1) index++;
    return lines[index]!;
  };
  return splitCrashes(whole)
    .filter(({ bytes }) => soundnessOf(bytes))
    .map(({ bytes, offset }) => ({
      first: lineOf(offset),
      last: lineOf(bytes.byteOffset - whole.byteOffset + bytes.length - 1),
      bytes,
    }));
}

/** A closing word such as `done` or `added` is valid Base64 or hex, so the run is also tried without it. */
function bestCrashesOf(run: Run, spelling: Spelling): Omit<EncodedCrash, 'hasEnded'>[] {
  const found = crashesOf(run, spelling);
  const soundness = (crashes: typeof found): number =>
    crashes.length > 0 ? soundnessOf(crashes.at(-1)!.bytes) : 0;
  if (run.digits.length < 2 || !/^[a-z_-]{2,15}$/i.test(run.digits.at(-1)!)) return found;
  const shorter = { lines: run.lines.slice(0, -1), digits: run.digits.slice(0, -1) };
  const without = crashesOf(shorter, spelling);
  return soundness(without) === SOUND || soundness(without) > soundness(found) ? without : found;
}

/**
 * The bytes of a find may also be an archive, which only a caller with zlib can open.
 * @param needsSign Tries only the lines shortly before a sign, which is far quicker.
 */
export function findEncoded(lines: string[], needsSign: boolean): EncodedCrash[] {
  const crashes: EncodedCrash[] = [];
  let budget = MAX_PASSES * lines.length;
  const startingAt = (first: number): Omit<EncodedCrash, 'hasEnded'>[] => {
    for (const spelling of SPELLINGS) {
      for (const found of lines[first]!.matchAll(spelling.first)) {
        const head = spelling.decode([spelling.digitsOf(found[0]).slice(0, HEAD_DIGITS)]);
        if (!mayBeginRun(head)) continue;
        const run = runFrom(lines, first, found, spelling);
        const own = bestCrashesOf(run, spelling);
        budget -= run.lines.length;
        if (own.length > 0 || budget < 0) return own;
      }
    }
    return [];
  };
  for (let at = 0, sign = -1; at < lines.length; at++) {
    if (needsSign && sign < at) {
      sign = at;
      while (sign < lines.length && !ENCODED_SIGN.test(lines[sign]!)) sign++;
      if (sign === lines.length) break;
      at = Math.max(at, sign - MAX_LINES_BEFORE_SIGN);
    }
    if (budget < 0 && !ENCODED_SIGN.test(lines[at]!)) continue;
    if (budget < -MAX_PASSES * lines.length) break;
    for (const crash of startingAt(at)) {
      crashes.push({ ...crash, hasEnded: lines.length - crash.last > MAX_GAP_LINES });
      at = crash.last;
    }
  }
  return crashes;
}
