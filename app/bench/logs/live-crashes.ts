import { Timer } from '../../base/timer.ts';
import { LEAD_LINES } from '../../crash/wrappings/line-finder.ts';
import { CrashFollower, isCut, SETTLE_POLL_MS, type CrashListener } from './crash-follower.ts';
import { mayHoldSign, printedBy, type PrintedPart } from './crash-signs.ts';

const hasCutLine = (rows: PrintedPart[]): boolean =>
  rows.some((row) => row.kind === 'text' && isCut(row.message));

/** A `CrashFollower` with a clock, for the rows that `LogRenderer` makes of a device's output. */
export class LiveCrashes {
  private readonly follower: CrashFollower;
  private readonly timer = new Timer();
  private readonly unread: { rows: PrintedPart[]; firstNumber: number }[] = [];
  private unreadRows = 0;

  constructor(listener: CrashListener) {
    this.follower = new CrashFollower(listener);
  }

  /**
   * Most batches have no sign, and are only kept until newer ones lead up to the next sign.
   * @param text Holds all of their messages that may have a sign. One test of it is twice as fast as a test of each row.
   */
  add(rows: PrintedPart[], firstNumber: number, text = rows.map(printedBy).join('')): void {
    if (rows.length === 0) return;
    const { follower, unread } = this;
    const isQuiet = follower.isIdle && !hasCutLine(rows) && !mayHoldSign(text);
    const passed = isQuiet ? Math.max(0, rows.length - LEAD_LINES) : 0;
    unread.push({ rows: rows.slice(passed), firstNumber: firstNumber + passed });
    this.unreadRows += rows.length - passed;
    if (isQuiet) {
      while (this.unreadRows - unread[0]!.rows.length >= LEAD_LINES)
        this.unreadRows -= unread.shift()!.rows.length;
      return;
    }
    for (const batch of unread.splice(0))
      batch.rows.forEach((row, at) => follower.write(printedBy(row), batch.firstNumber + at));
    this.unreadRows = 0;
    this.wait();
  }

  end(): void {
    this.timer.stop();
    this.follower.end();
  }

  private wait(): void {
    if (!this.follower.isWaiting || this.timer.isRunning) return;
    this.timer.start(SETTLE_POLL_MS, () => {
      this.follower.settle(Date.now());
      this.wait();
    });
  }
}
