import { concatBytes } from '../../base/bytes.ts';
import { closedBus, noAcknowledge } from './errors.ts';
import { checkI2cTransfer, formatChip, FULL_I2C, lengthOf, probeByTransfer } from './i2c.ts';
import type {
  I2cBus,
  I2cCapabilities,
  I2cChip,
  I2cMessage,
  ProbeMethod,
  ProbeResult,
} from './i2c.ts';

/** A chip as the bus sees it. Each call follows a start or a repeated start. */
export interface SimulatedI2cTarget {
  /** Empty for a probe. Giving `false` withholds the acknowledge. */
  write(bytes: Uint8Array): boolean | void;
  /** Returns `length` bytes. */
  read(length: number): Uint8Array;
  /** The transaction is over. */
  stop?(): void;
}

export class SimulatedI2cBus implements I2cBus {
  readonly kind = 'i2c';
  private readonly targets = new Map<string, SimulatedI2cTarget>();
  private isClosed = false;

  constructor(
    readonly name = 'the simulated I2C bus',
    readonly capabilities: I2cCapabilities = FULL_I2C,
  ) {}

  attach(chip: I2cChip, target: SimulatedI2cTarget): this {
    this.targets.set(formatChip(chip), target);
    return this;
  }

  transfer(chip: I2cChip, messages: readonly I2cMessage[]): Promise<Uint8Array> {
    return new Promise((resolve) => resolve(this.exchange(chip, messages)));
  }

  probe(chip: I2cChip, method: ProbeMethod): Promise<ProbeResult> {
    return probeByTransfer(this, chip, method);
  }

  close(): Promise<void> {
    this.isClosed = true;
    return Promise.resolve();
  }

  private exchange(chip: I2cChip, messages: readonly I2cMessage[]): Uint8Array {
    if (this.isClosed) throw closedBus(this.name);
    checkI2cTransfer(this, chip, messages);
    const address = formatChip(chip);
    const target = this.targets.get(address);
    if (!target) throw noAcknowledge(this.name, address);
    const read: Uint8Array[] = [];
    try {
      for (const message of asSeenByTarget(messages)) {
        if (message.kind === 'read') read.push(target.read(message.length));
        else if (target.write(message.bytes) === false) throw noAcknowledge(this.name, address);
      }
    } finally {
      target.stop?.();
    }
    return concatBytes(read);
  }
}

/** A chip cannot tell a message without a start from the one that it continues. */
function asSeenByTarget(messages: readonly I2cMessage[]): I2cMessage[] {
  const seen: I2cMessage[] = [];
  for (const message of messages) {
    const last = seen.at(-1);
    if (!message.noStart || last?.kind !== message.kind) seen.push(message);
    else if (last.kind === 'write' && message.kind === 'write') {
      seen[seen.length - 1] = { kind: 'write', bytes: concatBytes([last.bytes, message.bytes]) };
    } else seen[seen.length - 1] = { kind: 'read', length: lengthOf(last) + lengthOf(message) };
  }
  return seen;
}
