// Finds where each fault begins and ends. Lines that hold registers, rows or a printer's words are
// gathered until a register comes again, another fault opens, or too many other lines pass. What was
// gathered is a crash only if it holds enough, so that a stray `pc=` in an ordinary log is not one.
import type { PrintedSpan } from '../format.ts';
import { LineReader, type ReadLine } from './line-reader.ts';
import type { Pair } from './pairs.ts';
import { isFaultStatus, isPc, RANK } from './register-names.ts';

/** Every fault has a match, and most have one in their first line. */
export const SIGN =
  /(?<!de)fault|guru m|backtrace:|counter|_address|in Snout|(?:pc|r0|r15|\bra|fsr|cause)(?![a-z])/i;

/** How many lines of other output may lie between two lines of a fault. */
const MAX_GAP = 12;
/** A blank line counts for less, since some terminals double every line end. */
const BLANK_GAP = 0.25;
/** How far before a sign the fault may begin. */
const LOOK_BACK = 48;
export const MAX_FAULT_LINES = 4096;

/** Without a banner or a status register, this many registers are needed beside the pc. */
const ENOUGH_OTHERS = 5;

export interface Candidate extends PrintedSpan {
  /** False if it has registers, but too few to be taken for a crash in a log. */
  isCrash: boolean;
}

const isWide = ({ digits }: Pair): boolean => digits.length >= 3;

class Gathering {
  /** The last line that surely belongs. A banner after it may be the next fault's. */
  last = -1;
  gap = 0;
  private readonly values = new Map<string, Pair>();
  private banner: ReadLine['banner'];
  private isStated = false;
  private hasTrace = false;
  private isInStack = false;
  private isCorrected = false;
  private hasPassedCore = false;

  constructor(readonly first: number) {}

  get isEmpty(): boolean {
    return this.values.size === 0 && !this.hasTrace;
  }

  /** Whether the line must be of a later fault. */
  isBefore({ remark, pairs, correction }: ReadLine, isAfterBanner: boolean): boolean {
    if (this.isCorrected) return typeof correction !== 'object';
    if (this.isEmpty) return false;
    if (remark?.role === 'opens') return true;
    const [firstKey] = this.values.keys();
    return pairs.some((pair) => {
      const earlier = this.hasPassedCore ? undefined : this.values.get(keyOf(pair));
      if (!earlier || pair.rank === RANK.prefixed) return false;
      const isFirstAgain = keyOf(pair) === firstKey && this.values.size > ENOUGH_OTHERS;
      const differs = parseInt(earlier.digits, 16) !== parseInt(pair.digits, 16);
      return (
        isAfterBanner || isFirstAgain || (differs && (isPc(pair.name) || keyOf(pair) === firstKey))
      );
    });
  }

  /** Whether the line belongs. */
  take(line: ReadLine, index: number): boolean {
    const { pairs, remark, row, correction } = line;
    if (this.isEmpty || pairs.length > 0)
      this.banner = this.banner === 'sure' ? 'sure' : (line.banner ?? this.banner);
    this.hasPassedCore ||= remark?.core !== undefined && !this.isEmpty;
    for (const pair of pairs) if (!this.values.has(keyOf(pair))) this.values.set(keyOf(pair), pair);
    this.isStated ||= remark?.isSure ?? false;
    this.hasTrace ||= (remark?.trace?.addresses.length ?? 0) > 0;
    this.isInStack ||= line.stackHeading !== undefined;
    this.isCorrected ||= correction !== undefined;
    const isRow = row !== undefined && (this.isInStack || row.label !== undefined);
    const belongs =
      pairs.some(({ rank }) => rank > RANK.prefixed || !this.isCrash()) ||
      (isRow && (this.isInStack || !this.isEmpty)) ||
      remark !== undefined ||
      correction !== undefined;
    if (belongs) this.last = index;
    return belongs;
  }

  isCrash(): boolean {
    const pairs = [...this.values.values()];
    const names = new Set(pairs.map(({ name }) => name));
    if (this.isCorrected || (this.isStated && this.hasTrace)) return true;
    // These are the registers of a 64-bit Arm core, such as Android and Linux print.
    if (names.has('x20') && names.has('lr')) return false;
    const isSure = this.isStated || this.banner === 'sure';
    const status = pairs.filter(({ name }) => isFaultStatus(name));
    const pc = pairs.find(({ name }) => isPc(name));
    if (!pc) return isSure && status.some((one) => isWide(one) && /[^0]/.test(one.digits));
    if (isSure) return isWide(pc) || names.size > 2;
    if (!pairs.some(isWide)) return false;
    return status.length > 0 || names.size > (this.banner ? 1 : ENOUGH_OTHERS);
  }
}

/** A handler may print its own lr, which is EXC_RETURN, as well as that of the code. */
const keyOf = ({ name, rank, digits }: Pair): string =>
  `${name} ${rank} ${/^(?:lr|r14)$/.test(name) && /^f{6}/i.test(digits)}`;

const mayBegin = (line: ReadLine): boolean =>
  line.pairs.length > 0 ||
  line.isHeader === true ||
  line.banner !== undefined ||
  line.correction !== undefined ||
  (line.remark !== undefined && line.remark.role !== 'filler');

/** All runs of registers, in order, whether they are enough for a crash or not. */
export function findCandidates(lines: string[], sign = SIGN): Candidate[] {
  const found: Candidate[] = [];
  const reader = new LineReader();
  let open: Gathering | undefined;
  /** The lines from the first banner or header after those that belong to `open`. */
  let undecided: [ReadLine, number][] = [];
  let nextSign = -1;

  const close = (hasEnded: boolean): void => {
    if (open && (!open.isEmpty || open.isCrash()))
      found.push({ first: open.first, last: open.last, hasEnded, isCrash: open.isCrash() });
    open = undefined;
  };
  const reopen = (index: number): Gathering => {
    close(true);
    open = new Gathering(undecided[0]?.[1] ?? index);
    for (const [line, at] of undecided) open.take(line, at);
    undecided = [];
    return open;
  };

  for (let index = 0; index < lines.length; index++) {
    if (!open) {
      while (nextSign < index || (nextSign < lines.length && !sign.test(lines[nextSign]!)))
        nextSign++;
      if (nextSign >= lines.length) break;
      index = Math.max(index, nextSign - LOOK_BACK);
    }
    const line = reader.next(lines[index]!);
    if (line.remark?.role === 'ends') {
      undecided = [];
      close(true);
      continue;
    }
    const isAfterBanner = line.banner !== undefined || undecided.some(([one]) => one.banner);
    if (open ? open.isBefore(line, isAfterBanner) : true) {
      if (mayBegin(line)) reopen(index);
      else close(true);
    }
    if (!open) continue;
    if (open.take(line, index)) {
      undecided = [];
      open.gap = 0;
    } else if (mayBegin(line) && undecided.length < MAX_GAP) {
      undecided.push([line, index]);
      open.gap += open.isEmpty ? 0 : 1;
    } else open.gap += lines[index] === '' ? BLANK_GAP : 1;

    if (open.gap > MAX_GAP || index - open.first + 1 >= MAX_FAULT_LINES) {
      undecided = undecided.filter(([, at]) => at > open!.first && index - at < MAX_GAP);
      if (undecided.length > 0) reopen(index);
      else close(true);
    }
  }
  close(false);
  return found;
}

export const findFaults = (lines: string[]): PrintedSpan[] =>
  findCandidates(lines).flatMap(({ isCrash, ...span }) => (isCrash ? [span] : []));
