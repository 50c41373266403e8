// Where a bus is, as plain JSON: what channels carry and the store remembers.
import { z } from 'zod';
import { path } from '../../base/schemas.ts';
import { MAX_SPI_SPEED_HZ, MAX_SPI_WORD_BITS } from './spi.ts';

export const MAX_BUS_TIMEOUT_MS = 600_000;

const timeoutMs = z.number().positive().max(MAX_BUS_TIMEOUT_MS).optional();

export const spiSettings = z.object({
  mode: z.literal([0, 1, 2, 3]),
  speedHz: z.int().min(1).max(MAX_SPI_SPEED_HZ),
  bitsPerWord: z.int().min(1).max(MAX_SPI_WORD_BITS),
  lsbFirst: z.boolean(),
});

export const busAddress = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('linux-i2c'),
    path,
    /** Also reach chips that a kernel driver owns. */
    force: z.boolean().optional(),
    /** How long a transfer that loses arbitration is tried again. */
    timeoutMs,
  }),
  z.object({ kind: z.literal('linux-spi'), path, settings: spiSettings.partial().optional() }),
  z.object({ kind: z.literal('device-i2c'), index: z.int().min(0), timeoutMs }),
]);

export type BusAddress = z.infer<typeof busAddress>;

export interface ListedBus {
  kind: 'linux-i2c' | 'linux-spi';
  path: string;
  /** The adapter's name, as the kernel gives it. */
  description: string | null;
  /** An SPI controller in target mode can only respond. */
  isResponder: boolean;
  /** Why it cannot be opened. */
  problem: string | null;
}

export interface BusList {
  buses: ListedBus[];
  /** Sentences that say what is missing on this machine, and how to get it. */
  notes: Record<'i2c' | 'spi', string | null>;
}
