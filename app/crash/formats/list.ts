import { SnoutError } from '../../base/error.ts';
import type { Crash } from '../model/crash.ts';
import type { CrashFormat } from './format.ts';
import { PIGWEED } from './pigweed/pigweed.ts';

export const MAX_SNAPSHOT_BYTES = 256 << 20;

/** Tried in order. Pigweed's snapshot has no magic number, so it stays last. */
const FORMATS: CrashFormat[] = [PIGWEED];

/** The last format also takes the bytes that none claims, and says what they are instead. */
export const formatOf = (bytes: Uint8Array): CrashFormat =>
  FORMATS.find((format) => format.mayBegin(bytes)) ?? FORMATS.at(-1)!;

/** False only if no file that begins with these bytes is a crash. */
export const mayBeginCrash = (head: Uint8Array): boolean =>
  FORMATS.some((format) => format.mayBegin(head));

export function readCrash(bytes: Uint8Array): Crash {
  if (bytes.length > MAX_SNAPSHOT_BYTES)
    throw new SnoutError(
      'INVALID_ARGUMENT',
      'This is larger than the limit of 256 MiB for a snapshot.',
    );
  return formatOf(bytes).read(bytes);
}
