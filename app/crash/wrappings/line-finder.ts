// Finds the crashes in a log that is too large to hold, or that has not ended. It keeps the last
// few lines, and tests each new one for the formats' signs. After a sign it collects lines, and
// searches them now and then, until no crash is left that could still grow. Every decision counts
// lines and never time, so a file and a device that print the same lines give the same crashes.
import { Utf8Transcoder } from '../../base/text-encoding.ts';
import { plainLine } from '../formats/printed-lines.ts';
import { crashSigns, findPrinted, type PrintedCrash } from './find-printed.ts';

/** How far a crash may begin before its sign, and how far a further part may follow its end. */
const REACH_LINES = 100;
export const LINES_BEFORE = 50;
/** A caller that passes over lines without a sign must give this many before the next sign. */
export const LEAD_LINES = REACH_LINES + LINES_BEFORE;
/** A dump that has no end is given up after this many lines of other output. */
const MAX_GAP_LINES = 1000;
export const MAX_CRASH_LINES = 1_000_000;
export const MAX_CRASH_CHARACTERS = 64 << 20;
const MAX_LINE_CHARACTERS = 1 << 20;

/** `first` and `last` are the numbers that its lines were given with. */
export interface LoggedCrash extends PrintedCrash {
  /** The plain lines that led up to it. */
  before: string[];
}

const NONE: readonly LoggedCrash[] = [];

export class LineFinder {
  private readonly signs = crashSigns();
  private lines: string[] = [];
  private numbers: number[] = [];
  private nextNumber = 0;
  /** Lines before this index are kept only to be shown before a crash. */
  private start = 0;
  /** These three are set while lines are collected. */
  private searchAt = Infinity;
  private lastSign = 0;
  private characters = 0;

  /** No crash has begun, so lines without a sign need not be given. See `LEAD_LINES`. */
  get isIdle(): boolean {
    return this.searchAt === Infinity;
  }

  /** Takes a line without its ending. Gives the crashes that no later line can change. */
  push(text: string, number = this.nextNumber): readonly LoggedCrash[] {
    const line = plainLine(text.slice(0, MAX_LINE_CHARACTERS));
    const index = this.lines.push(line) - 1;
    this.numbers.push(number);
    this.nextNumber = number + 1;
    if (this.signs.some((sign) => sign.test(line))) {
      this.lastSign = index;
      if (this.isIdle) {
        this.start = Math.max(this.start, index - REACH_LINES);
        this.searchAt = index + 2 * REACH_LINES;
        this.characters = 0;
      }
    }
    if (this.isIdle) {
      if (index >= 2 * LEAD_LINES) this.moveStart(index - REACH_LINES);
      return NONE;
    }
    this.characters += line.length;
    const isFull = index >= MAX_CRASH_LINES || this.characters >= MAX_CRASH_CHARACTERS;
    return isFull ? this.end() : index >= this.searchAt ? this.takeSettled() : NONE;
  }

  copy(): LineFinder {
    const { lines, numbers } = this;
    return Object.assign(new LineFinder(), this, { lines: [...lines], numbers: [...numbers] });
  }

  /** Gives the crashes that are left. No later line is taken as a part of them. */
  end(): LoggedCrash[] {
    const crashes = this.isIdle ? [] : this.search().map((crash) => this.numbered(crash));
    this.searchAt = Infinity;
    this.moveStart(this.lines.length);
    return crashes;
  }

  /** Its spans are indices of `lines`. */
  private search(): PrintedCrash[] {
    const { start } = this;
    return findPrinted(this.lines.slice(start)).map((crash) => ({
      ...crash,
      first: start + crash.first,
      last: start + crash.last,
    }));
  }

  private numbered(crash: PrintedCrash): LoggedCrash {
    const { first, last } = crash;
    const before = this.lines.slice(Math.max(0, first - LINES_BEFORE), first);
    return { ...crash, first: this.numbers[first]!, last: this.numbers[last]!, before };
  }

  private takeSettled(): LoggedCrash[] {
    const { length } = this.lines;
    const found = this.search();
    const open = found.find(
      ({ last, hasEnded }) => length - last <= (hasEnded ? REACH_LINES : MAX_GAP_LINES),
    );
    const settled = open ? found.slice(0, found.indexOf(open)) : found;
    const crashes = settled.map((crash) => this.numbered(crash));
    const isOver = !open && length - this.lastSign > REACH_LINES;
    const needed = Math.min(open?.first ?? length, length - REACH_LINES) - REACH_LINES;
    this.moveStart(Math.max(needed, (settled.at(-1)?.last ?? -1) + 1));
    // Doubling keeps the work on a long dump in proportion to its length.
    this.searchAt = isOver ? Infinity : 2 * (this.lines.length + REACH_LINES);
    this.characters = this.lines.reduce((sum, line) => sum + line.length, 0);
    return crashes;
  }

  private moveStart(index: number): void {
    this.start = Math.max(this.start, index);
    const dropped = Math.max(0, this.start - LINES_BEFORE);
    this.lines = this.lines.slice(dropped);
    this.numbers = this.numbers.slice(dropped);
    this.start -= dropped;
    this.lastSign -= dropped;
  }
}

/** The log viewer's rule, so that both count the same lines. */
const LINE_END = /\r\r?\n|\n\r(?![\r\n])|[\r\n]/g;
export const LONGEST_LINE_END = 3;

/** A `LineFinder` for text that comes in pieces, which may be cut anywhere. */
export class PieceFinder {
  private finder = new LineFinder();
  private line = '';
  /** The last characters so far, since the next ones may make them part of a line's end. */
  private held = '';
  private lineNumber: number | undefined;
  private heldNumber: number | undefined;

  get isIdle(): boolean {
    return this.finder.isIdle;
  }

  /** A line gets the number of the piece in which it begins. Without numbers, lines count from 0. */
  write(piece: string, number?: number): LoggedCrash[] {
    return this.take(piece, number, LONGEST_LINE_END);
  }

  end(): LoggedCrash[] {
    const crashes = this.take('', this.heldNumber, 0);
    if (this.line !== '') crashes.push(...this.finder.push(this.line, this.lineNumber));
    this.line = '';
    this.lineNumber = undefined;
    return [...crashes, ...this.finder.end()];
  }

  /** End the copy to learn what has been printed so far. */
  copy(): PieceFinder {
    return Object.assign(new PieceFinder(), this, { finder: this.finder.copy() });
  }

  private take(piece: string, number: number | undefined, holdBack: number): LoggedCrash[] {
    const crashes: LoggedCrash[] = [];
    const text = this.held + piece;
    const limit = text.length - holdBack;
    let at = 0;
    this.lineNumber ??= number;
    for (const { index, 0: ending } of text.matchAll(LINE_END)) {
      if (index >= limit) break;
      crashes.push(...this.finder.push(this.line + text.slice(at, index), this.lineNumber));
      this.line = '';
      at = index + ending.length;
      this.lineNumber = at < this.held.length ? this.heldNumber : number;
    }
    if (this.line.length < MAX_LINE_CHARACTERS) this.line += text.slice(at, Math.max(at, limit));
    this.held = text.slice(Math.max(at, limit));
    this.heldNumber = number;
    return crashes;
  }
}

/** A `LineFinder` for the bytes of a text in any Unicode encoding. Lines are numbered from 0. */
export class TextFinder {
  private readonly finder = new PieceFinder();
  private readonly transcoder = new Utf8Transcoder();
  private readonly decoder = new TextDecoder();

  write(chunk: Uint8Array): LoggedCrash[] {
    return this.finder.write(this.decoder.decode(this.transcoder.write(chunk), { stream: true }));
  }

  end(): LoggedCrash[] {
    const rest = this.decoder.decode(this.transcoder.end());
    return [...this.finder.write(rest), ...this.finder.end()];
  }
}
