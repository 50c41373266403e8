// A register port is the way to a chip's registers: it reads and writes bytes at an address.
// It has no opinion on what is safe. `ChipSession` applies the safety rules, and is the only caller.
// The kinds of port are listed in `kinds.ts`.
import { spacedHex } from '../../base/bytes.ts';
import { hex } from '../../base/address.ts';
import { formatChip, type I2cChip, type I2cMessage } from '../bus/i2c.ts';
import type { TransactionHistory } from '../bus/recording.ts';
import type { ScanEntry, ScanOptions } from '../bus/scan.ts';

export interface I2cRequest {
  kind: 'i2c';
  chip: I2cChip;
  messages: I2cMessage[];
}

export interface SpiRequest {
  kind: 'spi';
  segments: Uint8Array[];
  holdSelect?: boolean;
}

/** It reads `length` bytes, or writes `bytes`, in one access of that width. */
export type MemoryRequest = { kind: 'memory'; address: number } & (
  { length: number } | { bytes: Uint8Array }
);

/** One transaction that has not been sent yet. A line of a script is one of these. */
export type PortRequest = I2cRequest | SpiRequest | MemoryRequest;
export type PortKind = PortRequest['kind'];

/** The place of one register, or of several that are next to each other. */
export interface RegisterRange {
  address: number;
  /** The number of addresses that it covers. */
  span: number;
  /** Its width in bytes. */
  length: number;
}

/** A read or a write that is ready, so that the user can see its exact bytes first. */
export interface PreparedAccess<Result> {
  request: PortRequest;
  send(): Promise<Result>;
}

/** What a raw transaction does to the chip's registers. */
export interface RawAccess {
  kind: 'read' | 'write';
  address: number;
  /** The number of addresses that it covers. */
  span: number;
  /** The bytes that a write stores. */
  data: Uint8Array;
  /** The number of bytes that a read receives before the registers' own. */
  leadBytes: number;
}

export interface RegisterPort<Request extends PortRequest = PortRequest> {
  /** The kind of transaction that it sends. */
  readonly kind: Request['kind'];
  /** For messages: `0x48 on /dev/i2c-1`. */
  readonly name: string;
  /** The same without the chip's address: `/dev/i2c-1`. */
  readonly busName: string;
  /** The longest read that may cover several registers. It is 0 if each needs a read of its own. */
  readonly maxBlockBytes: number;
  /** Every transaction that the port has sent. */
  readonly history: TransactionHistory;
  /** Only a port to captured memory has this. It tells whether every byte of a range is there. */
  readonly isCaptured?: ((range: RegisterRange) => boolean) | undefined;

  /** These two send nothing. They throw if the port cannot address the range. */
  prepareRead(range: RegisterRange): PreparedAccess<Uint8Array>;
  prepareWrite(range: RegisterRange, bytes: Uint8Array): PreparedAccess<unknown>;

  /** Throws unless the port can send this raw transaction exactly as it is. */
  check(request: Request): void;
  /** Returns undefined unless the transaction is a plain register read or write of this chip. */
  interpret(request: Request): RawAccess | undefined;
  /** Sends a raw transaction, and returns every byte that was received. */
  send(request: Request): Promise<Uint8Array>;
  scan(options?: ScanOptions): Promise<ScanEntry[]>;
  close(): Promise<void>;
}

/** As a line of a script: `i2c 0x48 write 01 read 2`, `spi 80 00` or `mem 0x40000000 read 4`. */
export function formatRequest(request: PortRequest): string {
  switch (request.kind) {
    case 'i2c': {
      const messages = request.messages.map(
        (message) => `${message.noStart ? 'nostart ' : ''}${formatMessage(message)}`,
      );
      return `i2c ${formatChip(request.chip)} ${messages.join(' ')}`;
    }
    case 'spi':
      return `spi ${request.segments.map(spacedHex).join(' | ')}${request.holdSelect ? ' hold' : ''}`;
    case 'memory':
      return `mem ${hex(request.address, 8)} ${formatMessage(request)}`;
  }
}

function formatMessage(message: { length: number } | { bytes: Uint8Array }): string {
  return 'bytes' in message
    ? `write ${spacedHex(message.bytes)}`.trimEnd()
    : `read ${message.length}`;
}
