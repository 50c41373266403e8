import { EventEmitter } from 'node:events';
import { encodeUtf8 } from '../../../app/base/bytes.ts';
import { SnoutError, toFailure, type Failure } from '../../../app/base/error.ts';
import { Timer } from '../../../app/base/timer.ts';
import { WorkQueue } from '../../../app/base/work-queue.ts';
import type { SimulatedBoard } from '../../../app/bench/simulator/board.ts';
import type { DeviceClient } from '../../../app/bench/wire/device-client.ts';
import {
  DeviceSession,
  type ProtocolOptions,
  type ReceivedInput,
  type RpcRules,
} from '../../../app/bench/wire/session.ts';
import { whyNoLines } from './control-lines.ts';
import { BOTH_ON, type Connector, type Link, type LinkEvents, type Signals } from './link.ts';
import type { Port } from './ports.ts';
import { serialConnector, type SerialTarget } from './serial-link.ts';
import { openSimulator, SIMULATOR_NAME } from './simulator-link.ts';
import { openSocket, socketName, type SocketTarget } from './socket-link.ts';

/** The first tries come quickly, to catch the boot text of a board that has reset. */
const FIRST_RETRY_MS = 100;
const MAX_RETRY_MS = 1000;
/** The limit of one call of `sendText`. */
export const MAX_TEXT_BYTES = 1 << 16;

export type LinkTarget = SerialTarget | SocketTarget | { kind: 'simulator'; board: SimulatedBoard };

export interface DeviceOptions extends ProtocolOptions {
  /** Both on by default, as the system leaves them on opening. */
  signals?: Signals;
  /** Whether a lost link is opened again. True by default. */
  reconnect?: boolean;
  /** Writes nothing at all to the device. */
  readOnly?: boolean;
  /** Where serial ports are looked up, if not in the system. */
  listPorts?: () => Promise<Port[]>;
}

export interface DeviceState {
  status: 'closed' | 'connecting' | 'connected' | 'reconnecting' | 'released';
  /** The port or address, which can change when a board comes back. */
  name: string;
  /** Why it is not connected. */
  failure: Failure | null;
  /** On coming back: how long it was away. */
  gapMs: number | null;
}

interface DeviceEvents {
  state: [DeviceState];
  received: [ReceivedInput];
  sent: [Uint8Array];
  /** One was added to `warnings`, or with null, taken out. */
  warning: [string | null];
}

/**
 * One device, over any link, for as long as the user wants it: when the link is lost, calls fail,
 * a `link-gap` row marks the place, and the link is opened again as soon as the board is back.
 * A serial target works only on the main thread of a process, so its service needs a process as lane.
 */
export class LiveDevice extends EventEmitter<DeviceEvents> {
  state: DeviceState;
  /** Echo, threads, metrics, files, transfers, crashes, I2C, reboot, and `rpc` for any other call. */
  readonly client: DeviceClient;
  private readonly session: DeviceSession;
  private readonly connector: Connector;
  private readonly retry = new Timer();
  private signals: Signals;
  private link: Link | undefined;
  private readonly warningsByTopic = new Map<string, string>();
  private isPaused = false;
  private downSince: number | null = null;
  /** Is incremented to cancel the connection attempts and callbacks that are under way. */
  private epoch = 0;
  /** Openings and closings take turns, so that a released port is really free. */
  private readonly queue = new WorkQueue();

  constructor(
    readonly target: LinkTarget,
    private readonly options: DeviceOptions = {},
  ) {
    super();
    this.signals = options.signals ?? BOTH_ON;
    this.session = new DeviceSession(
      (bytes) => options.readOnly || this.write(bytes),
      (received) => this.emit('received', received),
      options,
    );
    this.client = this.session.client;
    let name = SIMULATOR_NAME;
    if (target.kind === 'simulator') {
      this.connector = (events) => Promise.resolve(openSimulator(target.board, events));
    } else if (target.kind === 'serial') {
      this.connector = serialConnector(target, options.listPorts);
      name = target.path;
    } else {
      this.connector = (events) => openSocket(target, events);
      name = socketName(target);
    }
    this.state = { status: 'closed', name, failure: null, gapMs: null };
  }

  /** Whether its stream has held a valid frame. */
  get isFramed(): boolean {
    return this.session.isFramed;
  }

  /** Whether the present firmware has sent a valid frame, and so can be expected to answer calls. */
  get hasSentFrame(): boolean {
    return this.session.hasSentFrame;
  }

  /** What is wrong with the link while it is open. */
  get warnings(): string[] {
    return this.link ? [...this.warningsByTopic.values()] : [];
  }

  setRpcRules(rules: RpcRules): void {
    this.session.configure(rules);
  }

  /** The device has to show again that it speaks RPC. */
  forgetFrames(): void {
    this.session.forgetFrames();
  }

  /** Fails if the device is not there now. With `wait`, it goes on trying in the background instead. */
  async open({ wait = false } = {}): Promise<void> {
    if (this.state.status !== 'closed' && this.state.status !== 'released') return;
    const epoch = ++this.epoch;
    this.setState('connecting');
    try {
      await this.connect(epoch, 'first');
    } catch (error) {
      if (epoch !== this.epoch) return;
      this.setState(wait ? 'reconnecting' : 'closed', toFailure(error));
      if (!wait) throw error;
      this.retryAfter(FIRST_RETRY_MS, 'again');
    }
  }

  /** Frees the port for a flasher. `open({ wait: true })` takes it again. */
  release(): Promise<void> {
    return this.letGo('released', 'The port is released.', 'break');
  }

  close(): Promise<void> {
    return this.letGo('closed', 'The connection is closed.', 'end');
  }

  /** Stops reading, so that a slow consumer holds the device back. Answers to calls wait too. */
  pause(): void {
    this.isPaused = true;
    this.link?.pause();
    this.session.holdIdle();
  }

  resume(): void {
    this.isPaused = false;
    if (this.state.status !== 'connected') return;
    this.link?.resume();
    this.session.resumeIdle();
  }

  /** Sends it as it is: add the line ending that the device wants. */
  sendText(text: string): void {
    if (this.options.readOnly)
      throw new SnoutError('FAILED_PRECONDITION', 'The connection is read-only.');
    const bytes = encodeUtf8(text);
    if (bytes.length > MAX_TEXT_BYTES)
      throw new SnoutError('INVALID_ARGUMENT', 'The text is longer than the limit of 64 KiB.');
    this.openLink();
    this.write(bytes);
  }

  /** The levels also apply after a reconnection. Gives whether the link has such lines. */
  async setSignals(signals: Signals): Promise<boolean> {
    this.signals = signals;
    return (await this.link?.setSignals?.(signals)) ?? false;
  }

  /** The rate also applies after a reconnection. The port stays open, so the board is not reset. */
  async setBaudRate(baudRate: number): Promise<void> {
    const { target } = this;
    if (target.kind !== 'serial') return;
    await this.queue.take(async () => {
      await this.link?.setBaudRate?.(baudRate);
      target.baudRate = baudRate;
    });
  }

  /** Resets the board through DTR and RTS. */
  async reset(): Promise<void> {
    if (await this.openLink().reset?.(this.signals)) return;
    throw new SnoutError(
      'FAILED_PRECONDITION',
      `${this.state.name}: The board was not reset. ${whyNoLines()} Ask the firmware to reboot instead.`,
    );
  }

  private write(bytes: Uint8Array): void {
    if (!this.link) return;
    this.link.write(bytes);
    this.emit('sent', bytes);
  }

  private readonly warned: LinkEvents['warned'] = (topic, warning) => {
    if (warning === (this.warningsByTopic.get(topic) ?? null)) return;
    if (warning === null) this.warningsByTopic.delete(topic);
    else this.warningsByTopic.set(topic, warning);
    this.emit('warning', warning);
  };

  private openLink(): Link {
    if (this.link) return this.link;
    throw new SnoutError('UNAVAILABLE', `${this.state.name}: The device is not connected.`);
  }

  private connect(epoch: number, reason: Parameters<Connector>[1]): Promise<void> {
    return this.queue.take(async () => {
      if (epoch !== this.epoch) return;
      this.warningsByTopic.clear();
      const link = await this.connector(
        {
          data: (bytes) => epoch === this.epoch && this.session.receive(bytes),
          lost: () => epoch === this.epoch && this.lost(),
          warned: (topic, warning) => epoch === this.epoch && this.warned(topic, warning),
        },
        reason,
      );
      await link.setSignals?.(this.signals);
      if (epoch !== this.epoch) return link.close();
      this.link = link;
      this.session.linkUp();
      const gapMs = this.downSince === null ? null : Math.round(performance.now() - this.downSince);
      this.downSince = null;
      if (this.isPaused) link.pause();
      else link.resume();
      this.setState('connected', null, { name: link.name, gapMs });
    });
  }

  private lost(): void {
    const { reconnect = true } = this.options;
    const message = `${this.state.name}: The connection was lost.`;
    const epoch = this.drop(message, 'break');
    if (epoch !== this.epoch) return;
    if (reconnect) this.retryAfter(FIRST_RETRY_MS, 'just-lost');
    this.setState(reconnect ? 'reconnecting' : 'closed', { status: 'UNAVAILABLE', message });
  }

  private retryAfter(delayMs: number, reason: 'just-lost' | 'again'): void {
    const { epoch } = this;
    this.retry.start(delayMs, () => {
      this.connect(epoch, reason).catch((error: unknown) => {
        if (epoch !== this.epoch) return;
        this.retryAfter(Math.min(delayMs * 1.5, MAX_RETRY_MS), 'again');
        const failure = toFailure(error);
        if (failure.message !== this.state.failure?.message) this.setState('reconnecting', failure);
      });
    });
  }

  private async letGo(
    status: 'released' | 'closed',
    sentence: string,
    mark: 'break' | 'end',
  ): Promise<void> {
    const { link } = this;
    this.drop(`${this.state.name}: ${sentence}`, mark);
    const closed = this.queue.take(async () => link?.close());
    if (this.state.status !== status) this.setState(status);
    await closed;
  }

  /**
   * Gives the new epoch. A listener may have opened or closed the device meanwhile, so compare it
   * again.
   */
  private drop(reason: string, mark: 'break' | 'end'): number {
    const epoch = ++this.epoch;
    this.retry.stop();
    if (this.link) this.downSince = performance.now();
    this.link = undefined;
    this.session.linkDown(reason, mark);
    return epoch;
  }

  private setState(
    status: DeviceState['status'],
    failure: Failure | null = null,
    more: Partial<DeviceState> = {},
  ): void {
    this.state = { status, name: this.state.name, failure, gapMs: null, ...more };
    this.emit('state', this.state);
  }
}
