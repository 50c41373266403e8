import { toFailure } from '../../app/base/error.ts';
import { Timer } from '../../app/base/timer.ts';
import type { HeldCrash } from '../../app/contract/devices.ts';
import type { RawRow } from '../../app/wire/rows.ts';
import type { FetchedCrash } from './fetch-crashes.ts';

/** Lets a board finish booting, and gathers the several signs of one reboot. */
const SETTLE_MS = 500;
/** Text may be that of a boot, but some boards print all the time. */
const MIN_MS_BETWEEN_TEXT_CHECKS = 5000;
const RETRY_MS = 2000;
const MAX_RETRIES = 3;

/** Looks for snapshots on a device whenever it may have rebooted. It only ever reads. */
export class CrashWatch {
  held: HeldCrash[] = [];
  private readonly timer = new Timer();
  private isDue = true;
  private isScheduled = false;
  private lastCheck = 0;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly fetch: () => Promise<FetchedCrash[]>,
    private readonly onChange: () => void,
  ) {}

  /** Call it with all that a device sends once it is known to speak RPC. */
  notice(rows: RawRow[]): void {
    for (const { kind } of rows) {
      const mayBeBoot =
        kind === 'text' &&
        this.held.length === 0 &&
        Date.now() - this.lastCheck > MIN_MS_BETWEEN_TEXT_CHECKS;
      this.isDue ||= kind === 'restart' || mayBeBoot;
    }
    if (this.isDue && !this.isScheduled) this.schedule(SETTLE_MS, 0);
  }

  /** The device is, or will be, starting afresh: look when it next sends something. */
  expectBoot(): void {
    this.timer.stop();
    this.isScheduled = false;
    this.isDue = true;
  }

  /** Checks take turns, so that two never read one file at once. */
  check(): Promise<FetchedCrash[]> {
    const checked = this.turn.then(async () => {
      this.lastCheck = Date.now();
      const fetched = await this.fetch();
      this.held = fetched.map(({ path, stored, failure }) => ({
        path,
        crashId: stored?.id ?? null,
        problem: failure?.message ?? null,
      }));
      this.onChange();
      return fetched;
    });
    this.turn = checked.catch(() => {});
    return checked;
  }

  forget(path: string): void {
    this.held = this.held.filter((crash) => crash.path !== path);
    this.onChange();
  }

  stop(): void {
    this.timer.stop();
    this.isScheduled = true;
  }

  private schedule(delayMs: number, retries: number): void {
    this.isScheduled = true;
    this.timer.start(delayMs, () => {
      this.isDue = this.isScheduled = false;
      this.check().catch((error: unknown) => {
        const { status } = toFailure(error);
        // A device without the file service is not asked again for its text alone.
        if (status === 'NOT_FOUND') this.lastCheck = Infinity;
        else if (status === 'DEADLINE_EXCEEDED' && retries < MAX_RETRIES && !this.isScheduled)
          this.schedule(RETRY_MS, retries + 1);
      });
    });
  }
}
