// Finds the crashes in what one device prints, while it is printing. The finder is sure of a crash
// only after many more lines, but a halted board prints none. So a crash that has not grown for a
// while is handed over early. If it then goes on after all, the longer one replaces it. The crashes
// that remain are therefore those of the same text in a file, whatever the timing was.
import { decodeUtf8 } from '../../base/bytes.ts';
import { PRINTED_FORMATS } from '../../crash/formats/list.ts';
import {
  LONGEST_LINE_END,
  PieceFinder,
  type LoggedCrash,
} from '../../crash/wrappings/line-finder.ts';
import { mayHoldSign } from './crash-signs.ts';

const LINE_FEED = 0x0a;
export const QUIET_MS = 1000;
/** A dump says where it ends, so one that stops before that has more likely paused. */
export const CUT_DUMP_QUIET_MS = 15_000;
/** How often `settle` is worth calling. */
export const SETTLE_POLL_MS = 250;

/** `replaced` are the shorter forms of this crash that were handed over before. */
export type CrashListener = (crash: LoggedCrash, replaced: LoggedCrash[]) => void;

export interface PrintedRow {
  text: string;
  row: number;
}

/** A pause can cut a line, and its sign with it. */
export const isCut = (text: string): boolean => text.charCodeAt(text.length - 1) !== LINE_FEED;

const overlaps = (a: LoggedCrash, b: LoggedCrash): boolean =>
  a.first <= b.last && b.first <= a.last;

const isSame = (a: LoggedCrash, b: LoggedCrash): boolean =>
  a.first === b.first &&
  a.bytes.length === b.bytes.length &&
  a.bytes.every((byte, at) => byte === b.bytes[at]);

function isCutDump({ hasEnded, bytes }: LoggedCrash): boolean {
  const text = hasEnded ? '' : decodeUtf8(bytes);
  return PRINTED_FORMATS.some(
    (format) => 'decode' in format && new RegExp(format.sign, `${format.sign.flags}m`).test(text),
  );
}

export class CrashFollower {
  private readonly finder = new PieceFinder();
  /** How many more rows the finder needs, before it has seen all of the last line with a sign. */
  private owed = 0;
  private early: LoggedCrash[] = [];
  private waiting: { crash: LoggedCrash; dueAt: number }[] = [];
  private hasNews = false;
  private lastTail: string | undefined;

  constructor(private readonly listener: CrashListener) {}

  /** No crash has begun, so rows need to be given only from `LEAD_LINES` before the next sign. */
  get isIdle(): boolean {
    return this.owed === 0 && this.finder.isIdle;
  }

  /** Whether a later `settle` may hand over a crash, even if nothing more is printed. */
  get isWaiting(): boolean {
    return this.hasNews || this.waiting.length > 0;
  }

  /** Takes a row's text with its line ending. Without one, the next row continues the line. */
  write(text: string, row: number): void {
    if (text === '') return;
    this.owed =
      isCut(text) || mayHoldSign(text) ? LONGEST_LINE_END + 1 : Math.max(0, this.owed - 1);
    this.hasNews ||= !this.isIdle;
    for (const crash of this.finder.write(text, row)) this.handOver(crash, false);
  }

  /**
   * Hands over the crashes that have not grown for a while.
   * @param now In milliseconds. Infinity hands over all of them.
   * @param tail A last row that may yet change, and that `write` has therefore not had.
   */
  settle(now: number, tail?: PrintedRow): void {
    if (this.hasNews || tail?.text !== this.lastTail) this.look(now, tail);
    const due = this.waiting.filter(({ dueAt }) => dueAt <= now);
    this.waiting = this.waiting.filter(({ dueAt }) => dueAt > now);
    for (const { crash } of due) this.handOver(crash, true);
  }

  end(): void {
    this.waiting = [];
    this.hasNews = false;
    for (const crash of this.finder.end()) this.handOver(crash, false);
  }

  private look(now: number, tail?: PrintedRow): void {
    this.hasNews = false;
    this.lastTail = tail?.text;
    const copy = this.finder.copy();
    this.waiting = [...(tail ? copy.write(tail.text, tail.row) : []), ...copy.end()]
      .filter((crash) => !this.early.some((one) => isSame(one, crash)))
      .map((crash) => ({
        crash,
        dueAt:
          this.waiting.find((one) => isSame(one.crash, crash))?.dueAt ??
          now + (isCutDump(crash) ? CUT_DUMP_QUIET_MS : QUIET_MS),
      }));
  }

  private handOver(crash: LoggedCrash, isEarly: boolean): void {
    const replaced = this.early.filter((one) => overlaps(one, crash));
    this.early = this.early.filter((one) =>
      isEarly ? !overlaps(one, crash) : one.first > crash.last,
    );
    if (isEarly) this.early.push(crash);
    if (!replaced.some((one) => isSame(one, crash))) this.listener(crash, replaced);
  }
}
