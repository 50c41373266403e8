import { closedBus } from '../../app/chips/bus/errors.ts';
import type { SimulatedSpiTarget } from '../../app/chips/bus/simulated-spi.ts';
import {
  checkSpiTransfer,
  DEFAULT_SPI_SETTINGS,
  DEFAULT_SPI_TRANSFER_BYTES,
  responderBusy,
  type SpiCompletion,
  type SpiResponder,
} from '../../app/chips/bus/spi.ts';

const CAPABILITIES = { maxTransferBytes: DEFAULT_SPI_TRANSFER_BYTES };

interface Request {
  reply: Uint8Array;
  receiveLength: number;
  received: number[];
  sent: number;
  complete(completion: SpiCompletion): void;
}

/** A responder to put on a `SimulatedSpiBus`, which then plays the initiator. */
export class SimulatedSpiResponder implements SpiResponder, SimulatedSpiTarget {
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
