import { hex } from '../../base/address.ts';
import { readHexRecords } from '../../base/codecs/hex-records.ts';
import { roundUp } from './erased.ts';

/** Option bytes and external flash lie far from the rest, and the space between is no flash at all. */
const MAX_GAP_BYTES = 16 << 20;
const MAX_ALL_GAPS_BYTES = 128 << 20;
/** A block that is moved keeps its place within a sector of up to this size. */
const LARGEST_SECTOR = 1 << 17;
const SECTOR = 4096;
const PAGE = 256;

/** The raw image that hex records stand for. Programmers leave erased flash out, so gaps become FF. */
export function imageOfRecords(file: Uint8Array): { image: Uint8Array; problems: string[] } {
  const { blocks, problems } = readHexRecords(file);
  blocks.sort((a, b) => a.address - b.address);
  const lowest = blocks[0]?.address ?? 0;
  let base = lowest - (lowest % PAGE);
  let [size, gaps, moved] = [0, 0, 0];
  const offsets = blocks.map(({ address, bytes }) => {
    const gap = Math.max(0, address - base - size);
    if (gap > MAX_GAP_BYTES || (gaps += gap) > MAX_ALL_GAPS_BYTES) {
      base += gap - (gap % (moved < 16 ? LARGEST_SECTOR : SECTOR));
      if (moved++ === 0)
        problems.push(
          `The records at ${hex(address, 8)} lie far from those before, so they are read at offset ${hex(address - base)}.`,
        );
    }
    size = Math.max(size, address - base + bytes.length);
    return address - base;
  });
  const image = new Uint8Array(size % PAGE === 0 ? size : roundUp(size, SECTOR)).fill(0xff);
  blocks.forEach(({ bytes }, index) => image.set(bytes, offsets[index]));
  return { image, problems };
}
