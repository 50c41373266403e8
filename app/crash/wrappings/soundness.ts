// Whether bytes are a crash. This is stricter than opening a file, since nobody has said that they are.
import { unlessDamaged } from '../../base/error.ts';
import { formatOf, MAX_SNAPSHOT_BYTES } from '../formats/list.ts';
import { PIGWEED } from '../formats/pigweed/pigweed.ts';
import { readSnapshot } from '../formats/pigweed/read-snapshot.ts';
import { beginsWithKnownField } from '../formats/pigweed/snapshot-length.ts';
import { RAM_IMAGE } from '../formats/ram-image/ram-image.ts';

export const MIN_CRASH_BYTES = 16;

/** In order, so that the better of two readings can be chosen. */
export const NO_CRASH = 0;
export const DAMAGED = 1;
export const SOUND = 2;

/** A quick test of the first bytes. A snapshot that begins with a project's own field fails it. */
export function beginsAsCrash(head: Uint8Array): boolean {
  const format = formatOf(head);
  return format === PIGWEED ? beginsWithKnownField(head) : format !== RAM_IMAGE;
}

/** Unless damage is expected, a damaged snapshot needs two of its main parts to count. */
export function soundnessOf(bytes: Uint8Array, isDamageExpected = false): number {
  if (bytes.length < MIN_CRASH_BYTES || bytes.length > MAX_SNAPSHOT_BYTES) return NO_CRASH;
  const format = formatOf(bytes);
  if (format !== PIGWEED) {
    const crash = format !== RAM_IMAGE && unlessDamaged(() => format.read(bytes));
    return !crash ? NO_CRASH : crash.problems.length > 0 ? DAMAGED : SOUND;
  }
  const read = unlessDamaged(() => readSnapshot(bytes));
  if (!read) return NO_CRASH;
  const { metadata, threads, cpuState, relatedSnapshots } = read.snapshot;
  const parts = [metadata, threads?.[0], cpuState, relatedSnapshots?.[0]].filter((part) =>
    Object.keys(part ?? {}).some((name) => name !== 'unknown'),
  ).length;
  if (read.problems.length === 0) return parts >= 1 ? SOUND : NO_CRASH;
  return parts >= (isDamageExpected ? 1 : 2) ? DAMAGED : NO_CRASH;
}
