// Finds the crashes in an open log. The survey has already noted, in its workers, which rows may
// hold the sign of one. This follows behind it in short turns, and reads only the rows near those.
import { toFailure } from '../../../app/base/error.ts';
import { lastAtOrBefore } from '../../../app/base/search.ts';
import {
  CrashFollower,
  SETTLE_POLL_MS,
  type PrintedRow,
} from '../../../app/bench/logs/crash-follower.ts';
import type { LogBlock, LogSource, Rows } from '../../../app/bench/logs/source.ts';
import { LEAD_LINES, type LoggedCrash } from '../../../app/crash/wrappings/line-finder.ts';
import type { BlockScan } from './block-scan.ts';

/** How long the search may go on before other requests get their turn. */
const SLICE_MS = 8;
/** Between one device's lines, a shared log may have many of the others'. */
const SHARED_LEAD_ROWS = 50 * LEAD_LINES;

export interface SearchedLog {
  readonly source: LogSource;
  readonly survey: BlockScan<'survey'>;
  /** Undefined if the source no longer has the row. */
  rowsAround(number: number): { block: LogBlock; rows: Rows } | undefined;
}

export interface SearchListener {
  /** `isNews` if it was printed after the search had first caught up with the log. */
  found(crash: LoggedCrash, replaced: LoggedCrash[], device: string, isNews: boolean): void;
  /** The search has caught up, or has failed. */
  changed(): void;
}

export class CrashSearch {
  hasCaughtUp = false;
  failure: string | undefined;
  private readonly followers = new Map<string, CrashFollower>();
  /** The row after the last that a follower was given. */
  private nextRow = 0;
  /** Every sign before this row has been followed. */
  private nextSignFrom = 0;
  private timer: NodeJS.Timeout | undefined;
  private isDue = false;

  constructor(
    private readonly log: SearchedLog,
    private readonly listener: SearchListener,
  ) {}

  /** From 0 to 1. */
  get progress(): number {
    const last = this.log.source.blocks.at(-1);
    if (this.hasCaughtUp || this.failure || this.log.survey.failure) return 1;
    return last ? Math.min(0.99, this.nextSignFrom / (last.firstRow + last.rowCount)) : 0;
  }

  /** Call it when the log or its survey has changed. */
  wake(): void {
    if (!this.isDue && !this.failure) this.schedule(0);
  }

  stop(): void {
    clearTimeout(this.timer);
    this.isDue = true;
  }

  private schedule(delayMs: number): void {
    clearTimeout(this.timer);
    this.isDue = delayMs === 0;
    this.timer = setTimeout(() => {
      this.isDue = false;
      try {
        this.turn();
      } catch (error) {
        this.failure = `The search for crashes stopped. ${toFailure(error).message}`;
        this.listener.changed();
      }
    }, delayMs);
  }

  private turn(): void {
    const { source, survey } = this.log;
    const { blocks } = source;
    const deadline = performance.now() + SLICE_MS;
    const start = lastAtOrBefore(blocks, this.nextSignFrom, ({ firstRow }) => firstRow);
    for (let index = Math.max(0, start); index < blocks.length; index++) {
      const known = survey.latestOf(blocks[index]!);
      if (!known) return;
      const { firstRow, rowCount } = known.block;
      const isCurrent = known.block === blocks[index];
      // More bytes can still change the last row.
      const end = firstRow + rowCount - Number(!isCurrent || index === blocks.length - 1);
      if (!this.follow(firstRow, end, known.result.signs, deadline)) return this.schedule(0);
      if (!isCurrent && index < blocks.length - 1) return;
    }
    if (source.progress === 1 || this.hasCaughtUp) this.settle();
  }

  /** Gives the followers what they need of a block's rows before `end`. False if time ran out. */
  private follow(firstRow: number, end: number, signs: Uint16Array, deadline: number): boolean {
    const lead = this.log.source.isShared ? SHARED_LEAD_ROWS : LEAD_LINES;
    do {
      if (this.isIdle) {
        const next = lastAtOrBefore(signs, this.nextSignFrom - firstRow - 1, (sign) => sign) + 1;
        // A sign in the last row needs the rows before it too.
        const sign = firstRow + (signs[next] ?? Infinity);
        if (sign > end) break;
        this.nextRow = Math.max(this.nextRow, sign - lead);
        this.nextSignFrom = sign;
      }
      for (const last = Math.min(this.nextSignFrom, end - 1); this.nextRow <= last;) {
        const printed = this.read(this.nextRow++);
        printed?.follower.write(printed.text, printed.row);
      }
      this.nextSignFrom = this.nextRow;
      if (performance.now() > deadline) return false;
    } while (this.nextRow < end);
    this.nextSignFrom = Math.max(this.nextSignFrom, end);
    return true;
  }

  private get isIdle(): boolean {
    for (const follower of this.followers.values()) if (!follower.isIdle) return false;
    return true;
  }

  /** What was in the log from the start need not be waited for. */
  private settle(): void {
    const tail = this.nextRow === this.nextSignFrom ? this.read(this.nextRow) : undefined;
    const followers = [...this.followers.values()];
    const now = this.hasCaughtUp ? Date.now() : Infinity;
    for (const one of followers) one.settle(now, tail?.follower === one ? tail : undefined);
    if (followers.some(({ isWaiting }) => isWaiting)) this.schedule(SETTLE_POLL_MS);
    if (this.hasCaughtUp) return;
    this.hasCaughtUp = true;
    this.listener.changed();
  }

  private read(row: number): (PrintedRow & { follower: CrashFollower }) | undefined {
    const { block, rows } = this.log.rowsAround(row) ?? {};
    if (!block || !rows) return undefined;
    const { source, text } = rows.printed(row - block.firstRow);
    if (!this.followers.has(source))
      this.followers.set(
        source,
        new CrashFollower((crash, replaced) =>
          this.listener.found(crash, replaced, source, this.hasCaughtUp),
        ),
      );
    return { text, row, follower: this.followers.get(source)! };
  }
}
