import { SnoutError } from '../../base/error.ts';
import type { DeviceClient, RequestOptions } from '../../bench/wire/device-client.ts';
import { DeviceError } from '../../bench/wire/rpc-client.ts';
import { CallQueue } from './call-queue.ts';
import { checkRange, missingBus, noAcknowledge, timedOut, unsupported } from './errors.ts';
import { MAX_REGISTER_ADDRESS_BYTES } from './i2c-registers.ts';
import { checkI2cTransfer, formatChip, lengthOf, probeByTransfer } from './i2c.ts';
import type {
  I2cBus,
  I2cCapabilities,
  I2cChip,
  I2cMessage,
  ProbeMethod,
  ProbeResult,
} from './i2c.ts';

const MAX_VALUE_BYTES = 32;
const MAX_BUS_INDEX = 0xffffffff;

const CAPABILITIES: I2cCapabilities = {
  anyMessages: false,
  tenBit: false,
  noStart: false,
  // Pigweed's drivers need not take an empty transfer, and its own probe is a read.
  probes: ['read'],
  maxRegisterAddressBytes: MAX_REGISTER_ADDRESS_BYTES,
  maxReadBytes: MAX_VALUE_BYTES,
  maxWriteBytes: MAX_REGISTER_ADDRESS_BYTES + MAX_VALUE_BYTES,
};

/** A device's own bus, through its `pw.i2c.I2c` service. Closing it leaves the device connected. */
export class DeviceI2cBus implements I2cBus {
  readonly kind = 'i2c';
  readonly name: string;
  readonly capabilities = CAPABILITIES;
  private readonly queue: CallQueue;

  constructor(
    private readonly client: DeviceClient,
    private readonly index: number,
    private readonly request: RequestOptions = {},
  ) {
    checkRange("The index of a device's bus", index, 0, MAX_BUS_INDEX);
    this.name = `the device's I2C bus ${index}`;
    this.queue = new CallQueue(this.name);
  }

  transfer(chip: I2cChip, messages: readonly I2cMessage[]): Promise<Uint8Array> {
    return this.queue.run(async () => {
      checkI2cTransfer(this, chip, messages);
      try {
        return await this.call(chip, messages);
      } catch (error) {
        throw error instanceof DeviceError ? this.explain(error, chip) : error;
      }
    });
  }

  probe(chip: I2cChip, method: ProbeMethod): Promise<ProbeResult> {
    return probeByTransfer(this, chip, method);
  }

  close(): Promise<void> {
    return this.queue.close();
  }

  private async call({ address }: I2cChip, messages: readonly I2cMessage[]): Promise<Uint8Array> {
    const [first, last] = [messages[0]!, messages.at(-1)!];
    const written = first.kind === 'write' ? first.bytes : new Uint8Array();
    if (last.kind === 'write') {
      // The device joins the two parts again, so only their limits matter.
      const cut = Math.max(1, written.length - MAX_VALUE_BYTES);
      const target = { bus: this.index, address, register: written.subarray(0, cut) };
      await this.client.i2cWrite(target, written.subarray(cut), this.request);
      return new Uint8Array();
    }
    const target = { bus: this.index, address, register: written };
    const read = await this.client.i2cRead(target, lengthOf(last), this.request);
    if (read.length === last.length) return read;
    throw new SnoutError(
      'UNKNOWN',
      `Asked for ${last.length} bytes, ${this.name} gave ${read.length}. Check the firmware's I2C service.`,
    );
  }

  /** The link uses the same status codes as the bus. A lost link must not look like an absent chip. */
  private explain({ origin, status, message }: DeviceError, chip: I2cChip): SnoutError {
    if (origin === 'host') {
      return new SnoutError(status === 'DEADLINE_EXCEEDED' ? status : 'CANCELLED', message);
    }
    if (origin === 'server') {
      if (status !== 'NOT_FOUND') return new SnoutError('INTERNAL', message);
      return unsupported('This firmware', 'reach its I2C buses', 'Register pw.i2c.I2c in it.');
    }
    if (status === 'UNAVAILABLE') return noAcknowledge(this.name, formatChip(chip));
    if (status === 'DEADLINE_EXCEEDED') return timedOut(this.name);
    if (status === 'INVALID_ARGUMENT') {
      return missingBus(`${this.index} on the device`, 'Give an index that its firmware knows.');
    }
    return new SnoutError('UNKNOWN', `The driver of ${this.name} failed with ${status}.`);
  }
}
