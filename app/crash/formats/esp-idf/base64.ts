// A core dump as ESP-IDF prints it on a UART: lines of Base64, usually between two rules.
//
// The device encodes each write alone, in lines of 48 bytes, so most parts of a dump end with a
// short line. That locates a lost line. Parts before it still end where the headers say, and parts
// after it end too early by what is missing. Only the parts in between are given up.
import { concatBytes } from '../../../base/bytes.ts';
import { plural } from '../../../base/text.ts';
import { fromBase64 } from '../../../firmware/tokens/base64.ts';
import { crashOfCore } from '../../model/blank.ts';
import type { CrashContent } from '../../model/crash.ts';
import type { PrintedFormat, PrintedSpan } from '../format.ts';
import { ESP_IDF, partEnds, readDump } from './esp-idf.ts';
import { readHeader, type DumpHeader } from './header.ts';

const [START, END] = ['CORE DUMP START', 'CORE DUMP END'];
/** The rule, or the version and chip of a header. */
const SIGN = /CORE DUMP START|AA[AEIMQ][AB][A-P][AQgw][A-D]/;
const LINE_BYTES = 48;
/** After this many lines of other output, a dump with no end is taken as cut. */
const MAX_GAP_LINES = 200;
/** Noise that looks like Base64 makes a dump reach its length a few lines before its rule. */
const MAX_SURPLUS_LINES = 8;
const MAX_RESUMED_PARTS = 256;

interface PrintedDump extends PrintedSpan {
  header: DumpHeader | undefined;
  pieces: Uint8Array[];
  hasEndRule: boolean;
}

export const ESP_IDF_BASE64: PrintedFormat = {
  id: 'esp-idf-base64',
  title: 'ESP-IDF core dump in Base64',
  sign: SIGN,
  find: (lines) => findDumps(lines).map(({ first, last, hasEnded }) => ({ first, last, hasEnded })),
  read: (lines) => readPrinted(findDumps(lines)[0]!),
  decode(lines) {
    const { header, pieces } = findDumps(lines)[0]!;
    const bytes = concatBytes(pieces);
    return bytes.length === header?.length && ESP_IDF.mayBegin(bytes) ? bytes : undefined;
  },
};

/** The Base64 that ends a line, and what stands before it, without the digits of its time. */
function splitLine(line = ''): { prefix: string; bytes: Uint8Array } | undefined {
  let start = line.length;
  while (start > 0 && /[A-Za-z\d+/=]/.test(line[start - 1]!)) start--;
  const bytes = (line.length - start) % 4 === 0 ? fromBase64(line.slice(start)) : null;
  return bytes?.length ? { prefix: line.slice(0, start).replace(/[\d\s]/g, ''), bytes } : undefined;
}

const headerIn = (line: string): DumpHeader | undefined => {
  const bytes = SIGN.test(line) ? splitLine(line)?.bytes : undefined;
  return bytes && readHeader(bytes);
};

function findDumps(lines: string[]): PrintedDump[] {
  const dumps: PrintedDump[] = [];
  for (let at = 0; at < lines.length; at++) {
    const dump = SIGN.test(lines[at]!) ? dumpFrom(lines, at) : undefined;
    if (!dump) continue;
    dumps.push(dump);
    at = dump.last;
  }
  return dumps;
}

function dumpFrom(lines: string[], first: number): PrintedDump | undefined {
  const hasRule = lines[first]!.includes(START);
  const near = lines.slice(first, first + (hasRule ? MAX_SURPLUS_LINES : 1));
  const headerAt = near.findIndex((line) => headerIn(line));
  // Without its header, a dump is known only by a long line of Base64 after its rule.
  const from = headerAt >= 0 ? headerAt : near.findIndex((line) => /[\w+/=]{64}$/.test(line));
  const opening = from >= 0 && (hasRule || headerAt >= 0) ? splitLine(near[from]) : undefined;
  if (!opening) return undefined;
  const header = readHeader(opening.bytes);
  const pieces = [opening.bytes];
  let [last, size] = [first + from, opening.bytes.length];
  const ended = (hasEnded: boolean, hasEndRule = false): PrintedDump => {
    return { first, last, hasEnded, header, pieces, hasEndRule };
  };
  for (let at = last + 1; at < lines.length; at++) {
    const line = lines[at]!;
    if (line.includes(END)) {
      last = at;
      return ended(true, true);
    }
    const isOver =
      size >= (header?.length ?? Infinity) &&
      !lines.slice(at, at + MAX_SURPLUS_LINES).some((later) => later.includes(END));
    const data = splitLine(line);
    const isHeader = header !== undefined && data?.bytes.length === header.size;
    const isNext = line.includes(START) || (isHeader && headerIn(line)?.version === header.version);
    if (isOver || isNext || at - last > MAX_GAP_LINES) return ended(true);
    if (data?.prefix !== opening.prefix) continue;
    pieces.push(data.bytes);
    size += data.bytes.length;
    last = at;
  }
  return ended(size >= (header?.length ?? Infinity));
}

function readPrinted({ header, pieces, hasEndRule }: PrintedDump): CrashContent {
  const bytes = concatBytes(pieces);
  const withProblem = (crash: CrashContent, problem: string): CrashContent => ({
    ...crash,
    problems: [problem, ...crash.problems],
  });
  if (!header) {
    const nothing = crashOfCore({ family: null, registers: null }, {}, []);
    const problem = 'The first line of the core dump is lost or damaged, so it cannot be read.';
    return withProblem(nothing, problem);
  }
  const missing = header.length - bytes.length;
  if (missing === 0) return readDump(bytes, header);

  const shortEnds: number[] = [];
  pieces.reduce((before, { length }) => {
    if (length < LINE_BYTES) shortEnds.push(before + length);
    return before + length;
  }, 0);
  const ends = partEnds(bytes, header).filter((end) => end <= header.length);
  const { inStep, slipsAt } = followEnds([header.size, ...ends], shortEnds);
  if (missing > 0 && !hasEndRule && slipsAt > bytes.length) return readDump(bytes, header);

  // An ELF lists its parts beforehand, so the search can begin again at each later one.
  const early = shortEnds.map((end) => end + missing);
  const later = header.hasElfBody ? ends.slice(-MAX_RESUMED_PARTS, -1) : [];
  const resumes = (end: number, i: number): boolean =>
    early.includes(end) && followEnds(later.slice(i), early).slipsAt === Infinity;
  const [before, after] = [inStep, later.find(resumes) ?? header.length];
  // Among small parts of one size, both searches pass the gap, and it may be anywhere between.
  const lost = {
    start: Math.max(header.size, Math.min(before, after - Math.max(0, missing))),
    end: Math.max(before, after),
  };
  const rebuilt = new Uint8Array(header.length);
  rebuilt.set(bytes.subarray(0, lost.start));
  if (lost.end < header.length) rebuilt.set(bytes.subarray(lost.end - missing), lost.end);
  const what =
    missing > 0
      ? `Lines of the core dump are lost or damaged: it lacks ${plural(missing, 'byte')}`
      : `Other output is mixed into the core dump: it has ${plural(-missing, 'byte')} too many`;
  const problem = `${what}. The parts from offset ${lost.start} to ${lost.end} are left out.`;
  return withProblem(readDump(rebuilt, header, lost), problem);
}

/**
 * Follows the parts while each ends with a short line. `inStep` is the end of the last that does,
 * and `slipsAt` the end of the first that has its short line elsewhere. Both lists are ascending.
 */
function followEnds(ends: number[], shortEnds: number[]): { inStep: number; slipsAt: number } {
  let [inStep, next] = [0, 0];
  for (const [i, end] of ends.entries()) {
    const first = next;
    while (shortEnds[next]! <= end) next++;
    // Memory is one write, so it has at most one short line. Each note is three writes.
    const count = next - first;
    if (shortEnds[next - 1] === end && (count !== 2 || i === 0)) inStep = end;
    else if (i > 0 && (count > 0 || (end - ends[i - 1]!) % LINE_BYTES !== 0))
      return { inStep, slipsAt: end };
  }
  return { inStep, slipsAt: Infinity };
}
