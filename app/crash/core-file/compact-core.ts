// Makes a small core file of a huge one, by leaving out the blocks that guessed-memory.ts takes for
// not captured. It reads as the same crash, and GDB still opens it.
import { SnoutError } from '../../base/error.ts';
import { PT_LOAD } from '../../firmware/elf/segments.ts';
import { processorOfCore } from '../formats/core-file/core-file.ts';
import { readCoreHeaders } from '../formats/core-file/elf-notes.ts';
import { BLOCK_BYTES, isGuessed, readRuns } from '../formats/core-file/guessed-memory.ts';
import { MAX_SNAPSHOT_BYTES } from '../formats/list.ts';
import { packSegments, type PackedSegment } from './elf-core.ts';

/** Smaller cores are kept as they are. */
export const COMPACT_ABOVE_BYTES = 16 << 20;
/** Twice all that a 32-bit processor can address. */
export const MAX_CORE_BYTES = 8 * 2 ** 30;
/** Enough for the largest table of segments. */
const HEAD_BYTES = 4 << 20;

/** Gives as many bytes as `into` has, from an offset of the file. It may read them into it. */
export type ReadInto = (into: Uint8Array, offset: number) => Uint8Array;

const tooLarge = (what: string): SnoutError =>
  new SnoutError('RESOURCE_EXHAUSTED', `This core file ${what}.`);

/** Undefined if nothing can be left out, so that the file itself is to be read. */
export function compactCore(fileSize: number, read: ReadInto): Uint8Array | undefined {
  const head = read(new Uint8Array(Math.min(fileSize, HEAD_BYTES)), 0);
  const { segments, ...format } = readCoreHeaders(head);
  processorOfCore(format);
  const held = segments.map((one) => ({
    ...one,
    size: Math.max(0, Math.min(one.fileSize, fileSize - one.offset)),
  }));
  const sizeOf = (parts: { size: number }[]): number =>
    parts.reduce((sum, { size }) => sum + size, 0);
  if (sizeOf(held) > MAX_CORE_BYTES) throw tooLarge('is larger than the limit of 8 GiB');

  const loads = held.filter(({ type }) => type === PT_LOAD);
  const guessed = new Set(loads.filter((_, index) => isGuessed(loads, index)));
  const block = new Uint8Array(BLOCK_BYTES);
  const runs = [...guessed].flatMap((one) =>
    readRuns(one.size, (at, size) => read(block.subarray(0, size), one.offset + at)).map(
      ({ offset, size }) => ({
        ...one,
        offset: one.offset + offset,
        address: one.address + offset,
        size,
      }),
    ),
  );
  const kept = [...held.filter((one) => !guessed.has(one)), ...runs];
  if (sizeOf(kept) > MAX_SNAPSHOT_BYTES)
    throw tooLarge('holds more than the limit of 256 MiB of memory');
  if (sizeOf(kept) === sizeOf(held) && fileSize <= MAX_SNAPSHOT_BYTES) return undefined;

  const packed = kept.map(({ type, flags, address, offset, size }): PackedSegment => {
    return { type, flags, address, bytes: read(new Uint8Array(size), offset) };
  });
  // A last segment that the file lacks keeps the news that it was cut short.
  const missing = segments.reduce((sum, one) => sum + one.fileSize, 0) - sizeOf(held);
  const statedSize = Math.min(missing, 2 ** 32 - 1);
  if (missing > 0)
    packed.push({ type: PT_LOAD, flags: 0, address: 0, bytes: new Uint8Array(), statedSize });
  return packSegments(format, packed);
}

/** For a core file that is in memory already. */
export function compactIfLarge(bytes: Uint8Array): Uint8Array {
  if (bytes.length <= COMPACT_ABOVE_BYTES) return bytes;
  return compactCore(bytes.length, (into, at) => bytes.subarray(at, at + into.length)) ?? bytes;
}
