import { toFailure } from '../../../app/base/error.ts';
import { Timer } from '../../../app/base/timer.ts';
import { WorkQueue } from '../../../app/base/work-queue.ts';
import type { HeldCrash } from '../../../app/bench/devices/model.ts';
import type { RawRow } from '../../../app/bench/wire/rows.ts';
import type { FetchedCrash } from './device-requests.ts';

/** Lets a board finish booting, and gathers the several signs of one reboot. */
const SETTLE_MS = 500;
/**
 * Plain text may mean a reboot, so Snout then checks for crashes. Some boards print all the time,
 * hence this limit.
 */
const MIN_MS_BETWEEN_TEXT_CHECKS = 5000;
/** A check reads every snapshot again, since a newer one can have the same name and size. */
const MIN_MS_BETWEEN_TEXT_CHECKS_IF_HELD = 60_000;
const RETRY_MS = 2000;
const MAX_RETRIES = 3;

/** Looks for snapshots on a device whenever it may have rebooted. It only ever reads. */
export class CrashWatch {
  held: HeldCrash[] = [];
  private readonly timer = new Timer();
  private isDue = true;
  /** When the timer fires. */
  private checkAt = Infinity;
  private lastCheck = 0;
  private absences = 0;
  private readonly queue = new WorkQueue();

  constructor(
    private readonly fetch: () => Promise<FetchedCrash[]>,
    private readonly onChange: () => void,
  ) {}

  /** Call it with all that a device sends once it is known to speak RPC. */
  notice(rows: RawRow[]): void {
    this.isDue ||= rows.some(({ kind }) => kind === 'restart');
    if (this.isDue) this.schedule(SETTLE_MS, 0);
    else if (rows.some(({ kind }) => kind === 'text')) {
      // A board prints its boot text once, so text that comes too soon is put off, not forgotten.
      const pause =
        this.held.length > 0 ? MIN_MS_BETWEEN_TEXT_CHECKS_IF_HELD : MIN_MS_BETWEEN_TEXT_CHECKS;
      this.schedule(Math.max(SETTLE_MS, this.lastCheck + pause - Date.now()), 0);
    }
  }

  /** The device is restarting. The next check comes when it next sends something. */
  expectBoot(): void {
    this.timer.stop();
    this.checkAt = Infinity;
    this.isDue = true;
  }

  /** Looks soon, whether or not the device sends anything. */
  lookSoon(): void {
    this.schedule(SETTLE_MS, 0);
  }

  /** The device is out of reach, and a flasher or a power cut may erase its snapshots meanwhile. */
  forgetAll(): void {
    this.expectBoot();
    this.absences++;
    this.held = [];
    this.lastCheck = 0;
  }

  /** Checks take turns, so that two never read one file at once. */
  check(): Promise<FetchedCrash[]> {
    return this.queue.take(async () => {
      this.lastCheck = Date.now();
      const { absences } = this;
      const fetched = await this.fetch();
      if (absences !== this.absences) return fetched;
      this.held = fetched.map(({ path, stored, failure }) => ({
        path,
        crashId: stored?.id ?? null,
        problem: failure?.message ?? null,
      }));
      this.onChange();
      return fetched;
    });
  }

  forget(path: string): void {
    this.held = this.held.filter((crash) => crash.path !== path);
    this.onChange();
  }

  stop(): void {
    this.timer.stop();
    this.checkAt = -Infinity;
  }

  /** A check that is set for an earlier time stays. */
  private schedule(delayMs: number, retries: number): void {
    if (Date.now() + delayMs >= this.checkAt) return;
    this.checkAt = Date.now() + delayMs;
    this.timer.start(delayMs, () => {
      this.isDue = false;
      this.checkAt = Infinity;
      this.check().catch((error: unknown) => {
        const { status } = toFailure(error);
        // If the device has no file service, plain text no longer starts a check.
        if (status === 'NOT_FOUND') this.lastCheck = Infinity;
        else if (status === 'DEADLINE_EXCEEDED' && retries < MAX_RETRIES)
          this.schedule(RETRY_MS, retries + 1);
      });
    });
  }
}
