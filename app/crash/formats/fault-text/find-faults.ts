// Finds where each fault begins and ends. Lines that hold registers, rows or a printer's words are
// gathered until a register comes again, another fault opens, or too many other lines pass. What was
// gathered is a crash only if it holds enough, so that a stray `pc=` in an ordinary log is not one.
import type { PrintedSpan } from '../format.ts';
import { Gathering } from './gathering.ts';
import { LineReader, type ReadLine } from './line-reader.ts';

/**
 * Every crash has a pc, a fault status register, a printed backtrace or a user's corrections. Each
 * match costs a log's reader a search, so `rpc` and a sentence such as `pc link is down` are left out.
 */
export const SIGN =
  /(?:pc(?<!\b(?:g?r|i)pc)(?! (?!val|addr|reg|exc|m|\w{1,3}sr)[a-z]{4})|r15|fsr|[cms]cause|faults|m.?counter|ret(?:urn)?_?addr(?:ess)?|FAULT (?:at|@)|faulting instruction)(?![a-z])|Backtrace: ?0x|R8: |Firmware name: |in Snout|pc(?=val|reg)/i;

/** How many lines of other output may lie between two lines of a fault. */
const MAX_GAP = 12;
/** A blank line counts for less, since some terminals double every line end. */
const BLANK_GAP = 0.25;
/** How far before a sign the fault may begin. CmBacktrace prints the stack first. */
const LOOK_BACK = 100;
export const MAX_FAULT_LINES = 8192;

export interface Candidate extends PrintedSpan {
  /** False if it has registers, but too few to be taken for a crash in a log. */
  isCrash: boolean;
}

const mayBegin = (line: ReadLine): boolean =>
  line.pairs.length > 0 ||
  line.isHeader === true ||
  (line.banner ?? line.correction ?? line.remark?.printer) !== undefined;

/** All runs of registers near a line that matches `sign`, whether they are enough or not. */
export function findCandidates(lines: string[], sign: RegExp): Candidate[] {
  const found: Candidate[] = [];
  const reader = new LineReader();
  let open: Gathering | undefined;
  /** The banners and headers after the last line that belongs to `open`. */
  let undecided: [ReadLine, number][] = [];
  let gap = 0;
  let nextSign = -1;

  const close = (hasEnded: boolean): void => {
    if (open && (!open.isEmpty || open.isCrash()))
      found.push({ first: open.first, last: open.last, hasEnded, isCrash: open.isCrash() });
    open = undefined;
  };
  /** Ends one fault, and begins the next at its earliest banner, or else at `index`. */
  const turn = (index: number | undefined): void => {
    close(true);
    const first = undecided[0]?.[1] ?? index;
    if (first !== undefined) open = new Gathering(first);
    for (const [line, at] of undecided) open!.take(line, at);
    undecided = [];
    gap = 0;
  };

  for (let index = 0; index < lines.length; index++) {
    if (!open) {
      while (nextSign < index || (nextSign < lines.length && !sign.test(lines[nextSign]!)))
        nextSign++;
      if (nextSign >= lines.length) break;
      index = Math.max(index, nextSign - LOOK_BACK);
    }
    const line = reader.next(lines[index]!);
    const isAfterBanner = line.banner !== undefined || undecided.some(([one]) => one.banner);
    if (line.remark?.role === 'ends') {
      undecided = [];
      close(true);
    } else if (!open || open.isBefore(line, isAfterBanner)) {
      if (line.banner === 'sure' || line.remark?.role === 'opens') undecided = [];
      turn(mayBegin(line) ? index : undefined);
    }
    if (!open) continue;

    if (open.take(line, index)) {
      undecided = [];
      gap = 0;
    } else {
      if (mayBegin(line) && index > open.first) undecided.push([line, index]);
      gap += lines[index] === '' ? BLANK_GAP : 1;
    }
    if (gap > MAX_GAP || index - open.first + 1 >= MAX_FAULT_LINES) turn(undefined);
  }
  close(false);
  return found;
}

export const findFaults = (lines: string[]): PrintedSpan[] =>
  findCandidates(lines, SIGN).flatMap(({ isCrash, ...span }) => (isCrash ? [span] : []));
