import { toHex } from '../../base/bytes.ts';
import { toFailure, type Status } from '../../base/error.ts';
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

export interface MemoryTransaction extends Outcome {
  kind: 'memory';
  address: number;
  isWrite: boolean;
  length: number;
  /** In hex. It is null for a read that failed. */
  bytes: string | null;
}

/** One use of a bus or of memory, as plain JSON. */
export type Transaction = I2cTransaction | SpiTransaction | MemoryTransaction;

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

/**
 * Records a transaction that has begun, whether it succeeds or fails. The record is built while the
 * bus is busy, so that it adds no time to a poll. `complete` adds the result afterwards.
 */
function observe<Kind extends Transaction, Result>(
  underWay: Promise<Result>,
  transaction: Kind,
  complete: (transaction: Kind, result: Result) => void,
  record: (transaction: Kind) => void,
): Promise<Result> {
  const began = performance.now();
  return underWay.then(
    (result) => {
      transaction.durationMs = performance.now() - began;
      complete(transaction, result);
      record(transaction);
      return result;
    },
    (error: unknown) => {
      const { status, message } = toFailure(error);
      record({ ...transaction, durationMs: performance.now() - began, status, error: message });
      throw error;
    },
  );
}

const begun = (): Outcome => ({ time: Date.now(), durationMs: 0, status: 'OK', error: null });

function i2cTransaction(
  { address, tenBit = false }: I2cChip,
  sent: readonly I2cMessage[],
  isProbe: boolean,
): I2cTransaction {
  const messages = sent.map((message) => ({
    kind: message.kind,
    length: lengthOf(message),
    bytes: message.kind === 'write' ? toHex(message.bytes) : null,
    noStart: message.noStart ?? false,
  }));
  return { kind: 'i2c', ...begun(), address, tenBit, isProbe, messages };
}

function addBytesRead({ messages }: I2cTransaction, read: Uint8Array): void {
  const digits = toHex(read);
  let at = 0;
  for (const message of messages)
    if (message.kind === 'read') message.bytes = digits.slice(at, (at += 2 * message.length));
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
        bus.transfer(chip, messages),
        i2cTransaction(chip, messages, false),
        addBytesRead,
        record,
      ),
    probe: (chip, method) =>
      observe(
        bus.probe(chip, method),
        i2cTransaction(chip, probeMessages(method), true),
        (transaction, result) => (transaction.status = PROBE_STATUS[result]),
        record,
      ),
    close: () => bus.close(),
  };
}

function spiTransaction(sent: readonly Uint8Array[], holdSelect: boolean): SpiTransaction {
  const segments = sent.map((bytes) => ({ sent: toHex(bytes), received: null }));
  return { kind: 'spi', ...begun(), holdSelect, segments };
}

function addBytesReceived({ segments }: SpiTransaction, received: Uint8Array[]): void {
  segments.forEach((segment, index) => (segment.received = toHex(received[index]!)));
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
        bus.transfer(sent, options),
        spiTransaction(sent, options?.holdSelect ?? false),
        addBytesReceived,
        record,
      ),
    close: () => bus.close(),
  };
}

/** Tells `record` of a memory access when it ends. */
export function recordMemoryAccess(
  underWay: Promise<Uint8Array>,
  access: { address: number } & ({ length: number } | { bytes: Uint8Array }),
  record: (transaction: MemoryTransaction) => void,
): Promise<Uint8Array> {
  const details =
    'bytes' in access
      ? { isWrite: true, length: access.bytes.length, bytes: toHex(access.bytes) }
      : { isWrite: false, length: access.length, bytes: null };
  return observe<MemoryTransaction, Uint8Array>(
    underWay,
    { kind: 'memory', ...begun(), address: access.address, ...details },
    (transaction, read) => (transaction.bytes ??= toHex(read)),
    record,
  );
}
