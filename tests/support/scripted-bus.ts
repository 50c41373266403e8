// Buses that expect a list of transactions, such as a recorded history, and fail on any other.
import { concatBytes, toHex } from '../../app/base/bytes.ts';
import { SnoutError, type Status } from '../../app/base/error.ts';
import { plural } from '../../app/base/text.ts';
import { parseBytes } from '../../app/firmware/written-bytes/parse-bytes.ts';
import { CallQueue } from '../../app/chips/bus/call-queue.ts';
import {
  checkI2cTransfer,
  formatChip,
  FULL_I2C,
  lengthOf,
  probeByTransfer,
} from '../../app/chips/bus/i2c.ts';
import type {
  I2cBus,
  I2cChip,
  I2cMessage,
  ProbeMethod,
  ProbeResult,
} from '../../app/chips/bus/i2c.ts';
import {
  changeSpiSettings,
  checkSpiTransfer,
  DEFAULT_SPI_SETTINGS,
  DEFAULT_SPI_TRANSFER_BYTES,
} from '../../app/chips/bus/spi.ts';
import type { SpiBus, SpiSettings, SpiTransferOptions } from '../../app/chips/bus/spi.ts';

interface Outcome {
  /** OK unless given. */
  status?: Status;
  error?: string | null;
}

export interface ExpectedI2c extends I2cChip, Outcome {
  /** `bytes` is hex: what must be written, or what a read gives (by default, `length` zeros). */
  messages: { kind: 'write' | 'read'; bytes?: string | null; length?: number; noStart?: boolean }[];
}

export interface ExpectedSpi extends Outcome {
  /** Hex. By default, zeros are received. */
  segments: { sent: string; received?: string | null }[];
  holdSelect?: boolean;
}

const bytesOf = (hex: string | null | undefined, length = 0): Uint8Array =>
  hex ? parseBytes(hex, 'hex').bytes : new Uint8Array(length);

abstract class ScriptedBus<Expected extends Outcome> {
  readonly name = 'the scripted bus';
  protected readonly queue = new CallQueue(this.name);
  private done = 0;
  private mismatch: SnoutError | undefined;

  constructor(private readonly script: readonly Expected[]) {}

  /** Throws unless all of the script was used and nothing else, even if a caller hid the failure. */
  finish(): void {
    if (this.mismatch) throw this.mismatch;
    const next = this.script[this.done];
    if (!next) return;
    const left = plural(this.script.length - this.done, 'transaction');
    const message = `The script has ${left} left, beginning with "${this.describe(next)}".`;
    throw new SnoutError('OUT_OF_RANGE', message);
  }

  close(): Promise<void> {
    return this.queue.close();
  }

  protected abstract describe(expected: Expected): string;

  /** Gives the next step if `actual` describes it. After a mismatch, every call fails. */
  protected take(actual: string): Expected {
    const next = this.script[this.done];
    if (!next || this.describe(next) !== actual) {
      const wanted = next ? `"${this.describe(next)}"` : 'no more';
      const message = `Transaction ${this.done + 1} is "${actual}", but the script expects ${wanted}.`;
      this.mismatch ??= new SnoutError('OUT_OF_RANGE', message);
    }
    if (this.mismatch) throw this.mismatch;
    this.done++;
    const { status = 'OK', error } = next!;
    if (status === 'OK') return next!;
    throw new SnoutError(status, error ?? `"${actual}" failed with ${status}, as scripted.`);
  }
}

function describeI2c(chip: I2cChip, messages: readonly I2cMessage[]): string {
  const steps = messages.map((message) => {
    const what = message.kind === 'write' ? toHex(message.bytes) || 'nothing' : lengthOf(message);
    return `${message.kind} ${what}${message.noStart ? ' with no start' : ''}`;
  });
  return `${formatChip(chip)}: ${steps.join(', ')}`;
}

export class ScriptedI2cBus extends ScriptedBus<ExpectedI2c> implements I2cBus {
  readonly kind = 'i2c';
  readonly capabilities = FULL_I2C;

  transfer(chip: I2cChip, messages: readonly I2cMessage[]): Promise<Uint8Array> {
    return this.queue.run(() => {
      checkI2cTransfer(this, chip, messages);
      const expected = this.take(describeI2c(chip, messages));
      const reads = expected.messages.filter(({ kind }) => kind === 'read');
      return concatBytes(reads.map(({ bytes, length }) => bytesOf(bytes, length)));
    });
  }

  probe(chip: I2cChip, method: ProbeMethod): Promise<ProbeResult> {
    return probeByTransfer(this, chip, method);
  }

  protected describe(expected: ExpectedI2c): string {
    const messages = expected.messages.map(({ kind, bytes: hex, length, noStart }): I2cMessage => {
      const bytes = bytesOf(hex, length);
      return kind === 'write' ? { kind, bytes, noStart } : { kind, length: bytes.length, noStart };
    });
    return describeI2c(expected, messages);
  }
}

function describeSpi(segments: readonly Uint8Array[], holdSelect = false): string {
  return `send ${segments.map(toHex).join(', ')}${holdSelect ? ' and hold chip select' : ''}`;
}

export class ScriptedSpiBus extends ScriptedBus<ExpectedSpi> implements SpiBus {
  readonly kind = 'spi';
  readonly capabilities = { maxTransferBytes: DEFAULT_SPI_TRANSFER_BYTES };
  settings = DEFAULT_SPI_SETTINGS;

  configure(changes: Partial<SpiSettings>): Promise<void> {
    return this.queue.run(() => {
      this.settings = changeSpiSettings(this.settings, changes);
    });
  }

  transfer(segments: readonly Uint8Array[], options?: SpiTransferOptions): Promise<Uint8Array[]> {
    return this.queue.run(() => {
      const lengths = segments.map(({ length }) => length);
      checkSpiTransfer(this, lengths);
      const expected = this.take(describeSpi(segments, options?.holdSelect));
      return expected.segments.map(({ received }, index) => bytesOf(received, lengths[index]));
    });
  }

  protected describe({ segments, holdSelect }: ExpectedSpi): string {
    const sent = segments.map((segment) => bytesOf(segment.sent));
    return describeSpi(sent, holdSelect);
  }
}
