// A CrashCatcher dump as lines of hex. They have no mark of their own, so a row is a line whose
// prefix looks like that of the signature's line. CrashCatcher prints its dump again at each key
// press, and copies that follow one another with the same registers are one crash.
import { concatBytes } from '../../../base/bytes.ts';
import type { NamedRegisters } from '../../../firmware/processors/processor.ts';
import type { PrintedFormat, PrintedSpan } from '../format.ts';
import {
  distrustLast,
  joinBlocks,
  MAX_BLOCKS,
  rowOf,
  splitBlocks,
  type BlockHeader,
} from '../hex-blocks.ts';
import { readWords } from '../word-registers.ts';
import {
  crashOfDump,
  hasFaultStatus,
  isOverflowMark,
  readDump,
  REGION_HEADER_BYTES,
  regionHeaderAt,
  wordNames,
  type Dump,
} from './dump.ts';

const ROW_BYTES = 16;
/** With more lines than this between two dumps, the device has run and crashed again. */
const MAX_LINES_BETWEEN_COPIES = 20;
const SIGN = /63430[23]00/;

interface Copy extends PrintedSpan {
  digits: string[];
  hasEndLine: boolean;
}

interface ReadCopy extends Dump {
  problems: string[];
  /** Undefined if it is damaged. */
  bytes?: Uint8Array;
}

/** The hex that ends a line, and its prefix without the numbers that change from line to line. */
function splitLine(line: string): { shape: string; digits: string } {
  if (line.length <= 2 * ROW_BYTES && /^[\da-f]*$/i.test(line)) return { shape: '', digits: line };
  const from = Math.max(0, line.length - 2 * ROW_BYTES - 2);
  const digits = /[\da-f]*$/i.exec(line.slice(from))![0];
  const prefix = line.slice(0, line.length - digits.length);
  // Its last space stays, or a line with only a time would pass for a row.
  return { shape: prefix.replace(/\d|\s(?!$)/g, ''), digits };
}

function findCopies(lines: string[]): Copy[] {
  const copies: Copy[] = [];
  let open: Copy | undefined;
  let openShape = '';
  lines.forEach((line, index) => {
    if (!open && !SIGN.test(line)) return;
    const { shape, digits } = splitLine(line);
    // Memory may hold the signature too, so within a dump it must stand alone.
    const longest = open ? 8 : 2 * ROW_BYTES;
    if (digits.search(SIGN) === 0 && digits.length <= longest) {
      if (open) open.hasEnded = true;
      open = { first: index, last: index, hasEnded: false, hasEndLine: false, digits: [] };
      openShape = shape;
      copies.push(open);
    }
    if (!open) return;
    if (digits !== '' && shape === openShape) {
      open.digits.push(digits);
      open.last = index;
    } else if (line.includes('End of dump')) {
      Object.assign(open, { last: index, hasEnded: true, hasEndLine: true });
      open = undefined;
    }
  });
  // The number alone, in some other message, is no dump.
  return copies.filter(({ digits }) => digits.length > 2);
}

/** Either copy may have lost a row of its registers. */
function isSameCrash(a: Copy, b: Copy): boolean {
  const isWithin = (some: Copy, all: Copy): boolean =>
    some.digits.slice(0, 8).every((row) => all.digits.slice(0, 10).includes(row));
  return b.first - a.last <= MAX_LINES_BETWEEN_COPIES && (isWithin(a, b) || isWithin(b, a));
}

function find(lines: string[]): PrintedSpan[] {
  const spans: PrintedSpan[] = [];
  findCopies(lines).forEach((copy, index, copies) => {
    const isRepeat = index > 0 && isSameCrash(copies[index - 1]!, copy);
    const { first } = isRepeat ? spans.pop()! : copy;
    spans.push({ first, last: copy.last, hasEnded: copy.hasEnded });
  });
  return spans;
}

/** The rows of the registers come in runs of one length. A run that lacks a row is left out. */
function readRegisterRows(rows: Uint8Array[], names: string[]): NamedRegisters {
  const version = rows[0]![2];
  const statusRuns = version === 2 ? [[12], [4]] : [[12, 12]];
  const runs = [[4, 4], [16, 16, 16], [4, 4], ...statusRuns, Array<number>(8).fill(16), [4]];
  const likely = rows.filter(({ length }) => [4, 12, 16].includes(length));
  const registers: NamedRegisters = {};
  let [at, word] = [0, 0];
  for (const run of runs) {
    const first = at;
    while (likely[at]?.length === run[0]) at++;
    const bytes = concatBytes(likely.slice(first, at));
    if (at - first === run.length) Object.assign(registers, readWords(bytes, names.slice(word)));
    word += (run.length * run[0]!) / 4;
  }
  return registers;
}

const LOST = 'A line of the dump was lost or garbled. The lines that depend on it are left out.';

/** For printers that fill every row, whatever part of the dump it holds. */
function readStream(rows: Uint8Array[], hasEndLine: boolean): ReadCopy {
  const bytes = concatBytes(rows);
  const dump = readDump(bytes);
  const isShort = dump.isCut || dump.blocks.at(-1)?.damage !== undefined;
  if (dump.length === bytes.length && !(isShort && hasEndLine))
    return { ...dump, problems: [], bytes: isShort ? undefined : bytes };
  distrustLast(dump.blocks);
  return { ...dump, registers: dump.blocks.length > 0 ? dump.registers : {}, problems: [LOST] };
}

function readRows(rows: Uint8Array[], hasEndLine: boolean): ReadCopy {
  const headerOf = (row: Uint8Array): BlockHeader | undefined =>
    row.length === REGION_HEADER_BYTES ? regionHeaderAt(row) : undefined;
  const mark = rows.slice(-1).filter((row) => row.length === 4 && isOverflowMark(row));
  const body = rows.slice(0, rows.length - mark.length);
  const firstRegion = body.findIndex(headerOf);
  const top = firstRegion < 0 ? body : body.slice(0, firstRegion);
  const start = concatBytes(top);
  const flags = top[1]?.length === 4 ? top[1][0]! : 0;
  const names = wordNames(start[2]!, (flags & 1) === 1);
  const isTopWhole = start.length === 4 * names.length;
  const registers = isTopWhole ? readWords(start, names) : readRegisterRows(top, names);
  const { blocks, hasStrays } = splitBlocks(
    body.slice(top.length),
    ROW_BYTES,
    headerOf,
    hasEndLine,
  );
  const isLost = !isTopWhole || hasStrays || blocks.length > MAX_BLOCKS;
  const isWhole = !isLost && blocks.every(({ damage }) => !damage);
  return {
    registers,
    blocks: blocks.slice(0, MAX_BLOCKS),
    hasOverflowed: mark.length > 0,
    problems: isLost ? [LOST] : [],
    bytes: isWhole ? concatBytes([start, ...joinBlocks(blocks), ...mark]) : undefined,
  };
}

function readCopy({ digits, hasEndLine }: Copy): ReadCopy {
  const rows = digits.map(rowOf);
  const read = (digits[0]!.length > 8 ? readStream : readRows)(rows, hasEndLine);
  if (hasEndLine || (read.bytes && hasFaultStatus(read.blocks))) return read;
  const problems = [...read.problems, 'The dump is cut short: its "End of dump" line is missing.'];
  return { ...read, problems, bytes: undefined };
}

/** The first whole copy, or else the one with the most sound bytes. */
function readBest(lines: string[]): ReadCopy {
  const soundness = ({ registers, blocks }: ReadCopy): number =>
    blocks.flatMap(({ parts }) => parts).reduce((sum, { bytes }) => sum + bytes.length, 0) +
    (registers['pc'] === undefined ? 0 : 2 ** 32);
  let best: ReadCopy = { registers: {}, blocks: [], hasOverflowed: false, problems: [LOST] };
  for (const copy of findCopies(lines)) {
    const read = readCopy(copy);
    if (read.bytes) return read;
    if (soundness(read) >= soundness(best)) best = read;
  }
  return best;
}

export const CRASHCATCHER_HEX: PrintedFormat = {
  id: 'crashcatcher-hex',
  title: 'CrashCatcher dump in a log',
  sign: SIGN,
  find,
  read(lines) {
    const best = readBest(lines);
    return crashOfDump(best, best.problems);
  },
  decode: (lines) => readBest(lines).bytes,
};
