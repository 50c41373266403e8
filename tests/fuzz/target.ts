import { crc32 } from '../../app/base/crc32.ts';
import type { Random } from './random.ts';

export interface Target {
  /** A mutated file. It depends on `random` alone, so a seed names an input. */
  make(random: Random): Uint8Array;
  /** Does with the file all that the product would. It may throw a SnoutError, and nothing else. */
  read(input: Uint8Array): unknown;
}

/** Chooses by content, so that a saved input is read again in the same way. */
export const choiceFor = <T>(input: Uint8Array, items: readonly T[]): T =>
  items[crc32(input) % items.length];

/** Runs a generator to its end, or for `most` steps. */
export function drain(items: Iterable<unknown>, most = 2000) {
  const steps = items[Symbol.iterator]();
  while (most-- > 0 && !steps.next().done);
}
