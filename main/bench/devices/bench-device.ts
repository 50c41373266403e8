import { messageOf, SnoutError } from '../../../app/base/error.ts';
import { plural } from '../../../app/base/text.ts';
import type { Connection, DeviceInfo } from '../../../app/bench/devices/model.ts';
import { isCrashPath } from '../../../app/bench/wire/device-client.ts';
import { RESTART_SIGNS } from '../../../app/bench/wire/restart-signs.ts';
import type { RpcRules } from '../../../app/bench/wire/session.ts';
import type { TransferOptions } from '../../../app/bench/wire/transfer/transfer.ts';
import { readBytesSync } from '../../base/read.ts';
import { replaceFileSync } from '../../base/write.ts';
import type { DeviceTrack } from '../captures/timeline.ts';
import type { AddedCrash } from '../../crash/triage/crashes.ts';
import type { Triage } from '../../crash/triage/triage.ts';
import { CrashWatch } from './crash-watch.ts';
import { DeviceRequests } from './device-requests.ts';
import { BOTH_ON } from './link.ts';
import type { DeviceState, LiveDevice } from './live-device.ts';
import { DEFAULT_BAUD_RATE } from './serial-link.ts';

/** All devices count their epochs together, so a replacement with the same id never repeats one. */
let lastEpoch = 0;

export interface BenchListener {
  changed(): void;
  /** `row` is the timeline's last row from before the crash; null if it happened before connecting. */
  crashed(crash: AddedCrash, row: number | null): void;
}

export const isRpcChosen = ({ kind, protocol }: Connection): boolean =>
  kind === 'simulator' || protocol !== 'quiet';

/** What may be sent before the device's first frame. */
export const rpcRulesOf = (connection: Connection): RpcRules =>
  isRpcChosen(connection)
    ? { rpcLogging: true, listenFirst: false }
    : { rpcLogging: 'once-framed', listenFirst: connection.listenFirst ?? false };

/** A device that stays connected. Its bytes are recorded in the timeline, and its crashes are fetched. */
export class BenchDevice {
  readonly requests: DeviceRequests;
  readonly crashes: CrashWatch;
  private transfer: (NonNullable<DeviceInfo['transfer']> & { controller: AbortController }) | null =
    null;
  private wasFramed = false;
  private epoch = ++lastEpoch;
  /** What `rowBeforeRestart` was when every crash was last known to be stored; unset until then. */
  private checked?: { rowBeforeRestart: number | null };

  constructor(
    readonly id: number,
    readonly live: LiveDevice,
    public connection: Connection,
    private readonly track: DeviceTrack,
    triage: Triage,
    private readonly listener: BenchListener,
  ) {
    this.requests = new DeviceRequests(live);
    this.crashes = new CrashWatch(
      async () => {
        const fetched = await this.requests.fetchCrashes(triage);
        const { rowBeforeRestart, lastEntryRow, lastRow } = track.lastRows();
        // A restart from before the last check belongs to an earlier crash, so it does not count.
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
      if (!live.hasSentFrame || typeof input === 'string') return;
      this.crashes.notice(rows);
      const hasRestarted = rows.some(({ kind }) => kind === 'restart');
      if (hasRestarted) this.epoch = ++lastEpoch;
      if (hasRestarted || !this.wasFramed) listener.changed();
      this.wasFramed = true;
    });
    live.on('warning', (warning) => {
      if (warning !== null) this.note(warning);
      listener.changed();
    });
    this.checkIfRpcChosen();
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
      isFramed: live.hasSentFrame,
      speaksRpc: live.hasSentFrame || isRpcChosen(connection),
      warnings: live.warnings,
      epoch: this.epoch,
      heldCrashes: this.crashes.held,
      transfer: progress,
    };
  }

  /** Puts a line of Snout's own into the log. */
  note(note: string): void {
    this.track.add({ note });
  }

  /** Takes the settings that can change on an open link: the baud rate, the lines and the choice of RPC. */
  async adjust(wanted: Connection): Promise<void> {
    const { live, connection } = this;
    const { baudRate = DEFAULT_BAUD_RATE, signals = BOTH_ON } = wanted;
    if (baudRate !== (connection.baudRate ?? DEFAULT_BAUD_RATE)) {
      await live.setBaudRate(baudRate);
      this.note(`Changed to ${baudRate} baud`);
    }
    const { dtr, rts } = connection.signals ?? BOTH_ON;
    if (signals.dtr !== dtr || signals.rts !== rts) await live.setSignals(signals);
    this.connection = wanted;
    live.setRpcRules(rpcRulesOf(wanted));
    const isChosen = isRpcChosen(wanted);
    if (isChosen !== isRpcChosen(connection)) {
      this.note(isChosen ? 'Using RPC' : 'Sending no frame until the device sends one');
      // A shell that echoes has sent Snout's own frames back.
      if (!isChosen) live.forgetFrames();
      this.wasFramed = false;
      this.crashes.forgetAll();
      this.checkIfRpcChosen();
    }
    this.listener.changed();
  }

  /** Asks the firmware to reboot or to crash, and logs what came of it. */
  async restart(how: 'reboot' | 'crash'): Promise<void> {
    const { live, crashes } = this;
    this.note(`Asking the device to ${how}`);
    const sign = await live.client[how]().catch((error: unknown) => {
      this.note(`The device did not ${how}. ${messageOf(error)}`);
      throw error;
    });
    // The log shows the other two signs by itself, and they lead to a check for crashes.
    if (sign !== 'answered' && sign !== 'none') return;
    this.note(RESTART_SIGNS[sign]);
    if (sign === 'answered') crashes.expectBoot();
    else crashes.lookSoon();
  }

  /** Resets the board through DTR and RTS. */
  async reset(): Promise<void> {
    this.note('Resetting by DTR and RTS');
    await this.live.reset();
    this.crashes.expectBoot();
  }

  sendText(text: string): void {
    this.live.sendText(text);
    this.note(`Sent ${JSON.stringify(text)}`);
  }

  async pull(remote: string, path: string): Promise<void> {
    const bytes = await this.transferring(remote, (options) => this.requests.pull(remote, options));
    replaceFileSync(path, bytes);
  }

  push(remote: string, path: string): Promise<void> {
    const bytes = readBytesSync(path);
    return this.transferring(remote, (options) => this.requests.push(remote, bytes, options));
  }

  /** A crash is fetched again before it is deleted, because the device may hold a newer one by now. */
  async deleteFile(remote: string): Promise<void> {
    const fetched = isCrashPath(remote) ? await this.crashes.check() : [];
    const failure = fetched.find(({ path }) => path === remote)?.failure;
    if (failure) {
      throw new SnoutError(
        failure.status,
        `It is not deleted, because it could not be stored. ${failure.message}`,
      );
    }
    await this.live.client.deleteFile(remote);
    this.crashes.forget(remote);
  }

  /** Runs one transfer at a time, with progress, until `cancelTransfer`. */
  private async transferring<T>(
    path: string,
    work: (options: TransferOptions) => Promise<T>,
  ): Promise<T> {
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

  /** Checks for crashes without waiting for a frame, because some devices send nothing until asked. */
  private checkIfRpcChosen(): void {
    if (isRpcChosen(this.connection)) this.crashes.lookSoon();
  }

  private onState({ status, name, gapMs }: DeviceState): void {
    this.epoch = ++lastEpoch;
    this.wasFramed = false;
    if (status !== 'connected') this.crashes.forgetAll();
    else {
      this.note(
        `Connected to ${name}${gapMs === null ? '' : ` again, after ${plural(Math.round(gapMs / 100) / 10, 'second')}`}`,
      );
      this.checkIfRpcChosen();
    }
    this.listener.changed();
  }
}
