// GDB ends a core with a segment for what it guesses to be the stack. On firmware that may run from
// 0 to the stack pointer, which is gigabytes. GDB copies it a mebibyte at a time, stops at the first
// read that fails, and leaves zeros for the rest. So within a guessed segment, a block that is all
// zeros counts as not captured, and any other block was really read and is kept whole. The sections
// of the firmware have segments of their own, whose zeros are real.
import type { Address } from '../../../base/address.ts';

export const BLOCK_BYTES = 1 << 20;
/** No section of firmware is larger, so a segment that is was guessed. */
export const MAX_SECTION_BYTES = 64 << 20;

export interface Extent {
  address: Address;
  size: number;
}

/** A guess is very large, or is one of the last two (stack and heap) and overlaps a section. */
export function isGuessed(segments: Extent[], index: number): boolean {
  const { address, size } = segments[index]!;
  const overlaps = (other: Extent): boolean =>
    other.size > 0 && other.address < address + size && address < other.address + other.size;
  if (size > MAX_SECTION_BYTES) return true;
  return index >= segments.length - 2 && segments.slice(0, index).some(overlaps);
}

function isAllZeros(bytes: Uint8Array): boolean {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let at = 0;
  for (const end = bytes.length - 8; at <= end; at += 8)
    if (view.getInt32(at) | view.getInt32(at + 4)) return false;
  return bytes.subarray(at).every((byte) => byte === 0);
}

/** The runs of blocks that were really read, by their offsets in a guessed segment of `size` bytes. */
export function readRuns(
  size: number,
  blockAt: (offset: number, size: number) => Uint8Array,
): { offset: number; size: number }[] {
  const runs: { offset: number; size: number }[] = [];
  for (let offset = 0; offset < size; offset += BLOCK_BYTES) {
    const block = blockAt(offset, Math.min(BLOCK_BYTES, size - offset));
    if (isAllZeros(block)) continue;
    const last = runs.at(-1);
    if (last && last.offset + last.size === offset) last.size += block.length;
    else runs.push({ offset, size: block.length });
  }
  return runs;
}
