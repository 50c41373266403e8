import { toHex } from '../base/bytes.ts';
import { toFailure, type Status } from '../base/error.ts';
import { lengthOf, probeMessages, type I2cBus, type I2cChip, type I2cMessage } from './i2c.ts';
import type { SpiBus } from './spi.ts';

export const MAX_HISTORY = 10_000;

interface Outcome {
  /** When it began, in milliseconds since 1970. */
  time: number;
  durationMs: number;
  status: Status;
  error: string | null;
}

export interface RecordedMessage {
  kind: 'write' | 'read';
  length: number;
  /** Hex. Null for a read that failed or was a probe. */
  bytes: string | null;
  noStart: boolean;
}

export interface I2cTransaction extends Outcome {
  kind: 'i2c';
  address: number;
  tenBit: boolean;
  isProbe: boolean;
  messages: RecordedMessage[];
}

export interface SpiTransaction extends Outcome {
  kind: 'spi';
  holdSelect: boolean;
  /** Hex. Nothing is received in a transfer that failed. */
  segments: { sent: string; received: string | null }[];
}

/** One use of a bus, as plain JSON. */
export type Transaction = I2cTransaction | SpiTransaction;

/** The newest transactions, oldest first. */
export class TransactionHistory {
  private kept: Transaction[] = [];
  /** How many were ever added, the dropped ones included. */
  total = 0;

  constructor(private readonly limit = MAX_HISTORY) {}

  get transactions(): Transaction[] {
    return this.kept.slice(-this.limit);
  }

  readonly add = (transaction: Transaction): void => {
    this.total++;
    if (this.kept.push(transaction) >= 2 * this.limit) this.kept = this.transactions;
  };
}

/** Runs `work`, and tells `report` how it went, whichever way that is. */
async function observe<T>(
  work: () => Promise<T>,
  report: (outcome: Outcome, result: T | undefined) => void,
): Promise<T> {
  const time = Date.now();
  const began = performance.now();
  let result: T;
  try {
    result = await work();
  } catch (error) {
    const { status, message } = toFailure(error);
    report({ time, durationMs: performance.now() - began, status, error: message }, undefined);
    throw error;
  }
  report({ time, durationMs: performance.now() - began, status: 'OK', error: null }, result);
  return result;
}

function i2cTransaction(
  { time, durationMs, status, error }: Outcome,
  { address, tenBit = false }: I2cChip,
  sent: readonly I2cMessage[],
  read: Uint8Array | undefined,
): I2cTransaction {
  let at = 0;
  const messages = sent.map((message) => {
    const length = lengthOf(message);
    const bytes = message.kind === 'write' ? message.bytes : read?.subarray(at, (at += length));
    const noStart = message.noStart ?? false;
    return { kind: message.kind, length, bytes: bytes ? toHex(bytes) : null, noStart };
  });
  return {
    kind: 'i2c',
    time,
    durationMs,
    status,
    error,
    address,
    tenBit,
    isProbe: false,
    messages,
  };
}

const PROBE_STATUS = {
  present: 'OK',
  absent: 'UNAVAILABLE',
  owned: 'FAILED_PRECONDITION',
} as const;

/** The same bus, but `record` hears of every transfer and probe when it ends. */
export function recordI2c(bus: I2cBus, record: (transaction: I2cTransaction) => void): I2cBus {
  return {
    kind: 'i2c',
    name: bus.name,
    capabilities: bus.capabilities,
    transfer: (chip, messages) =>
      observe(
        () => bus.transfer(chip, messages),
        (outcome, read) => record(i2cTransaction(outcome, chip, messages, read)),
      ),
    probe: (chip, method) =>
      observe(
        () => bus.probe(chip, method),
        (outcome, result) =>
          record({
            ...i2cTransaction(outcome, chip, probeMessages(method), undefined),
            status: result ? PROBE_STATUS[result] : outcome.status,
            isProbe: true,
          }),
      ),
    close: () => bus.close(),
  };
}

/** The same bus, but `record` hears of every transfer when it ends. */
export function recordSpi(bus: SpiBus, record: (transaction: SpiTransaction) => void): SpiBus {
  return {
    kind: 'spi',
    name: bus.name,
    capabilities: bus.capabilities,
    get settings() {
      return bus.settings;
    },
    configure: (changes) => bus.configure(changes),
    transfer: (sent, options) =>
      observe(
        () => bus.transfer(sent, options),
        (outcome, received) => {
          const segments = sent.map((bytes, index) => ({
            sent: toHex(bytes),
            received: received ? toHex(received[index]!) : null,
          }));
          record({ kind: 'spi', ...outcome, holdSelect: options?.holdSelect ?? false, segments });
        },
      ),
    close: () => bus.close(),
  };
}
