// fzstd believes what it reads, so the headers are checked first and its time is limited.
import { runInNewContext } from 'node:vm';
import type * as Fzstd from 'fzstd';
import { Reader } from '../../../app/base/reader.ts';

/** As in the zstd program. */
const MAX_WINDOW_BYTES = 1 << 27;
/** fzstd moves its whole window for every block. The tightest levels move 256 bytes for one. */
const MAX_MOVES_PER_BYTE = 1024;
/** Sound data takes a hundredth of this. */
const MAX_MILLISECONDS_PER_MIB = 2000;
const SPARE_MILLISECONDS = 5000;

const SKIPPABLE_MAGIC = 0x184d2a5;
const SINGLE_SEGMENT = 0x20;
const HAS_CHECKSUM = 4;
const REPEATED_BLOCK = 1;

/** Passes over one frame, and gives the bytes that unpacking it would move. */
function skipFrame(reader: Reader): number {
  if (reader.u32() >>> 4 === SKIPPABLE_MAGIC) {
    reader.skip(reader.u32());
    return 0;
  }
  const flags = reader.u8();
  const descriptor = flags & SINGLE_SEGMENT ? null : reader.u8();
  reader.skip([0, 1, 2, 4][flags & 3]!);
  const sizeBytes = flags >> 6 ? 1 << (flags >> 6) : Number(descriptor === null);
  const size = sizeBytes && reader.word(sizeBytes);
  const window =
    descriptor === null ? size : 2 ** (10 + (descriptor >> 3)) * (1 + (descriptor & 7) / 8);
  if (window < 0 || window > MAX_WINDOW_BYTES) throw new RangeError('The window is too large.');
  let blocks = 0;
  for (let isLast = false; !isLast; blocks++) {
    const header = reader.word(3);
    isLast = (header & 1) === 1;
    reader.skip(((header >> 1) & 3) === REPEATED_BLOCK ? 1 : header >> 3);
  }
  if (flags & HAS_CHECKSUM) reader.skip(4);
  return window * blocks;
}

export function unzstd(fzstd: typeof Fzstd, packed: Uint8Array, size: number): Uint8Array {
  let moves = 0;
  for (const reader = new Reader(packed, 'zstd'); reader.remaining > 0;) moves += skipFrame(reader);
  if (moves > MAX_WINDOW_BYTES + MAX_MOVES_PER_BYTE * size)
    throw new RangeError('There are too many blocks for the window.');

  const unpacked = new Uint8Array(size);
  let length = 0;
  const decoder = new fzstd.Decompress((chunk) => {
    // This throws at the first chunk that does not fit.
    unpacked.set(chunk, length);
    length += chunk.length;
  });
  // One block of a few bytes can ask for billions of copies, and only a timeout stops a loop.
  const timeout = SPARE_MILLISECONDS + MAX_MILLISECONDS_PER_MIB * (size >> 20);
  runInNewContext('unpack()', { unpack: () => void decoder.push(packed, true) }, { timeout });
  return unpacked.subarray(0, length);
}
