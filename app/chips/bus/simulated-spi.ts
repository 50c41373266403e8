import { closedBus } from './errors.ts';
import {
  changeSpiSettings,
  checkSpiTransfer,
  DEFAULT_SPI_SETTINGS,
  DEFAULT_SPI_TRANSFER_BYTES,
  responderBusy,
} from './spi.ts';
import type {
  SpiBus,
  SpiCompletion,
  SpiResponder,
  SpiSettings,
  SpiTransferOptions,
} from './spi.ts';

/** A chip as the bus sees it. */
export interface SpiTarget {
  select(settings: SpiSettings): void;
  /** Gives the byte that goes out while `byte` comes in. */
  exchange(byte: number): number;
  deselect(): void;
}

const CAPABILITIES = { maxTransferBytes: DEFAULT_SPI_TRANSFER_BYTES };

export class SimulatedSpiBus implements SpiBus {
  readonly kind = 'spi';
  readonly capabilities = CAPABILITIES;
  settings = DEFAULT_SPI_SETTINGS;
  private isSelected = false;
  private isClosed = false;

  constructor(
    private readonly target: SpiTarget,
    readonly name = 'the simulated SPI bus',
  ) {}

  configure(changes: Partial<SpiSettings>): Promise<void> {
    return this.whileOpen(() => {
      this.settings = changeSpiSettings(this.settings, changes);
    });
  }

  transfer(segments: readonly Uint8Array[], options?: SpiTransferOptions): Promise<Uint8Array[]> {
    return this.whileOpen(() => {
      const lengths = segments.map((segment) => segment.length);
      checkSpiTransfer(this, lengths);
      if (!this.isSelected) this.target.select(this.settings);
      this.isSelected = true;
      const received = segments.map((segment) =>
        Uint8Array.from(segment, (byte) => this.target.exchange(byte)),
      );
      if (!options?.holdSelect) this.deselect();
      return received;
    });
  }

  close(): Promise<void> {
    this.deselect();
    this.isClosed = true;
    return Promise.resolve();
  }

  private deselect(): void {
    if (this.isSelected) this.target.deselect();
    this.isSelected = false;
  }

  private whileOpen<T>(work: () => T): Promise<T> {
    if (this.isClosed) return Promise.reject(closedBus(this.name));
    return new Promise((resolve) => resolve(work()));
  }
}

interface Request {
  reply: Uint8Array;
  receiveLength: number;
  received: number[];
  sent: number;
  complete(completion: SpiCompletion): void;
}

/** A responder to put on a `SimulatedSpiBus`, which then plays the initiator. */
export class SimulatedSpiResponder implements SpiResponder, SpiTarget {
  private waiting: Request | undefined;
  /** A request that is queued in the middle of a transaction waits for the next. */
  private active: Request | undefined;
  private isClosed = false;

  constructor(readonly name = 'the simulated SPI responder') {}

  respond(reply: Uint8Array, receiveLength: number): Promise<SpiCompletion> {
    return new Promise((complete) => {
      if (this.isClosed) throw closedBus(this.name);
      if (this.waiting) throw responderBusy(this.name);
      const bus = { name: this.name, settings: DEFAULT_SPI_SETTINGS, capabilities: CAPABILITIES };
      checkSpiTransfer(bus, [reply.length]);
      checkSpiTransfer(bus, [receiveLength]);
      this.waiting = { reply, receiveLength, received: [], sent: 0, complete };
    });
  }

  cancel(): void {
    this.finish('CANCELLED');
  }

  close(): Promise<void> {
    this.cancel();
    this.isClosed = true;
    return Promise.resolve();
  }

  select(): void {
    this.active = this.waiting;
  }

  exchange(byte: number): number {
    const request = this.active;
    if (!request) return 0;
    if (request.received.length < request.receiveLength) request.received.push(byte);
    return request.reply[request.sent++] ?? 0;
  }

  deselect(): void {
    if (this.active) this.finish('OK');
  }

  private finish(status: SpiCompletion['status']): void {
    const request = this.waiting;
    this.waiting = this.active = undefined;
    request?.complete({ status, received: Uint8Array.from(request.received) });
  }
}
