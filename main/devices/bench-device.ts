import { SnoutError } from '../../app/base/error.ts';
import { plural } from '../../app/base/text.ts';
import type { Connection, DeviceInfo } from '../../app/contract/devices.ts';
import type { TransferOptions } from '../../app/wire/transfer/transfer.ts';
import type { Track } from '../captures/timeline.ts';
import type { AddedCrash } from '../triage/crashes.ts';
import type { Triage } from '../triage/triage.ts';
import { CrashWatch } from './crash-watch.ts';
import { fetchCrashes } from './fetch-crashes.ts';
import type { DeviceState, LiveDevice } from './live-device.ts';

export interface BenchListener {
  changed(): void;
  /** `row` is the timeline's last row from before the crash; null if it happened before connecting. */
  crashed(crash: AddedCrash, row: number | null): void;
}

/** A device in the window: it feeds the timeline, and has its crashes fetched. */
export class BenchDevice {
  readonly crashes: CrashWatch;
  private transfer: (NonNullable<DeviceInfo['transfer']> & { controller: AbortController }) | null =
    null;
  private wasFramed = false;
  /** What `rowBeforeRestart` was when every crash was last known to be stored; unset until then. */
  private checked?: { rowBeforeRestart: number | null };

  constructor(
    readonly id: number,
    readonly live: LiveDevice,
    public connection: Connection,
    private readonly track: Track,
    triage: Triage,
    private readonly listener: BenchListener,
  ) {
    this.crashes = new CrashWatch(
      async () => {
        const fetched = await fetchCrashes(live.client, live.state.name, triage);
        const { rowBeforeRestart, lastEntryRow, lastRow } = track.lastRows();
        // A restart that was checked already is not this crash's, whose own may not show yet.
        const hasRestarted = rowBeforeRestart !== (this.checked?.rowBeforeRestart ?? null);
        const withoutRestart = this.checked ? (lastEntryRow ?? lastRow) : null;
        if (fetched.every(({ stored }) => stored)) this.checked = { rowBeforeRestart };
        for (const { stored, path } of fetched) {
          if (!stored?.isNew) continue;
          listener.crashed(stored, hasRestarted ? rowBeforeRestart : withoutRestart);
          this.note(`Fetched and stored the crash ${path}`);
        }
        return fetched;
      },
      () => listener.changed(),
    );
    live.on('state', (state) => this.onState(state));
    live.on('received', ({ input, rows }) => {
      track.add(input);
      if (!live.isFramed || typeof input === 'string') return;
      this.crashes.notice(rows);
      if (!this.wasFramed) listener.changed();
      this.wasFramed = true;
    });
  }

  get info(): DeviceInfo {
    const { id, connection, live, transfer } = this;
    const { name, status, failure } = live.state;
    const progress = transfer && {
      path: transfer.path,
      done: transfer.done,
      total: transfer.total,
    };
    return {
      id,
      name,
      connection,
      status,
      failure,
      isFramed: live.isFramed,
      heldCrashes: this.crashes.held,
      transfer: progress,
    };
  }

  /** Puts a line of Snout's own into the log. */
  note(note: string): void {
    this.track.add({ note });
  }

  /** Runs one transfer at a time, with progress, until `cancelTransfer`. */
  async transferring<T>(path: string, work: (options: TransferOptions) => Promise<T>): Promise<T> {
    if (this.transfer)
      throw new SnoutError(
        'FAILED_PRECONDITION',
        `${this.transfer.path} is being transferred. Wait for it, or cancel it.`,
      );
    const transfer = (this.transfer = {
      path,
      done: 0,
      total: null as number | null,
      controller: new AbortController(),
    });
    this.listener.changed();
    try {
      return await work({
        signal: transfer.controller.signal,
        onProgress: (done, total) => {
          Object.assign(transfer, { done, total });
          this.listener.changed();
        },
      });
    } finally {
      this.transfer = null;
      this.listener.changed();
    }
  }

  cancelTransfer(): void {
    this.transfer?.controller.abort();
  }

  async close(): Promise<void> {
    await this.live.close();
    this.crashes.stop();
    await this.track.close();
  }

  private onState({ status, name, gapMs }: DeviceState): void {
    if (status !== 'connected') this.crashes.expectBoot();
    else
      this.note(
        `Connected to ${name}${gapMs === null ? '' : ` again, after ${plural(Math.round(gapMs / 100) / 10, 'second')}`}`,
      );
    this.listener.changed();
  }
}
