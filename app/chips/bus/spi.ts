import { SnoutError } from '../../base/error.ts';
import { checkRange, unsupported } from './errors.ts';

/** What Linux's spidev carries in one transfer, unless its `bufsiz` parameter is changed. */
export const DEFAULT_SPI_TRANSFER_BYTES = 4096;
export const MAX_SPI_SEGMENTS = 256;
export const MAX_SPI_SPEED_HZ = 1_000_000_000;
export const MAX_SPI_WORD_BITS = 32;

export interface SpiSettings {
  /** Clock polarity times 2, plus clock phase. */
  mode: 0 | 1 | 2 | 3;
  speedHz: number;
  /** A word takes 1, 2 or 4 bytes of a buffer, least significant first. */
  bitsPerWord: number;
  lsbFirst: boolean;
}

export const DEFAULT_SPI_SETTINGS: SpiSettings = {
  mode: 0,
  speedHz: 1_000_000,
  bitsPerWord: 8,
  lsbFirst: false,
};

export interface SpiTransferOptions {
  /** Keeps the chip selected afterwards, until the end of a transfer without this. */
  holdSelect?: boolean;
}

/** One chip select of a controller. Calls run one at a time, in order. */
export interface SpiBus {
  readonly kind: 'spi';
  readonly name: string;
  readonly settings: SpiSettings;
  /** The limit is for all segments together. */
  readonly capabilities: { maxTransferBytes: number };
  configure(changes: Partial<SpiSettings>): Promise<void>;
  /** Sends the segments under one chip select, and gives the bytes received during each. */
  transfer(segments: readonly Uint8Array[], options?: SpiTransferOptions): Promise<Uint8Array[]>;
  /** Also releases a held chip select. */
  close(): Promise<void>;
}

export interface SpiCompletion {
  status: 'OK' | 'CANCELLED';
  /** What the initiator sent; after a cancel, as much of it as is known. */
  received: Uint8Array;
}

/** The target side of an SPI bus. Another controller supplies the clock. */
export interface SpiResponder {
  readonly name: string;
  /**
   * Queues `reply`, padded with zeros to `receiveLength`, for the initiator's next transaction.
   * Fails with UNAVAILABLE while another request is waiting.
   */
  respond(reply: Uint8Array, receiveLength: number): Promise<SpiCompletion>;
  /** Completes the waiting request, if any, as CANCELLED. */
  cancel(): void;
  close(): Promise<void>;
}

/** Throws if the result is out of range. */
export function changeSpiSettings(from: SpiSettings, changes: Partial<SpiSettings>): SpiSettings {
  const { mode = from.mode, speedHz = from.speedHz } = changes;
  const { bitsPerWord = from.bitsPerWord, lsbFirst = from.lsbFirst } = changes;
  checkRange('The SPI mode', mode, 0, 3);
  checkRange('The clock rate in Hz', speedHz, 1, MAX_SPI_SPEED_HZ);
  checkRange('The number of bits in a word', bitsPerWord, 1, MAX_SPI_WORD_BITS);
  return { mode, speedHz, bitsPerWord, lsbFirst };
}

/** Throws unless `bus` can send segments of these lengths in one transfer. */
export function checkSpiTransfer(
  { name, settings, capabilities }: Pick<SpiBus, 'name' | 'settings' | 'capabilities'>,
  lengths: readonly number[],
): void {
  checkRange('The number of segments in a transfer', lengths.length, 1, MAX_SPI_SEGMENTS);
  const bits = settings.bitsPerWord;
  const wordBytes = bits <= 8 ? 1 : bits <= 16 ? 2 : 4;
  let total = 0;
  for (const length of lengths) {
    checkRange('The length of a segment', length, 0, Number.MAX_SAFE_INTEGER);
    if (length % wordBytes !== 0) {
      throw new SnoutError(
        'INVALID_ARGUMENT',
        `A word of ${bits} bits takes ${wordBytes} bytes, so a length of ${length} is not whole words.`,
      );
    }
    total += length;
  }
  if (total > capabilities.maxTransferBytes) {
    const remedy = `Its limit is ${capabilities.maxTransferBytes}: use several transfers, holding chip select between them.`;
    throw unsupported(name, `transfer ${total} bytes at once`, remedy);
  }
}

export function responderBusy(name: string): SnoutError {
  return new SnoutError(
    'UNAVAILABLE',
    `A reply is already waiting on ${name}. Let it complete, or cancel it.`,
  );
}
