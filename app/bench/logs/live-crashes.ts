import { Timer } from '../../base/timer.ts';
import { CrashFollower, SETTLE_POLL_MS, type CrashListener } from './crash-follower.ts';
import { printedBy } from './crash-signs.ts';
import type { LogRow } from './row.ts';

/** A `CrashFollower` with a clock, for the rows that `LogRenderer` makes of a device's output. */
export class LiveCrashes {
  private readonly follower: CrashFollower;
  private readonly timer = new Timer();

  constructor(listener: CrashListener) {
    this.follower = new CrashFollower(listener);
  }

  add(row: LogRow, number: number): void {
    this.follower.write(printedBy(row), number);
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
