// Reads a dump that was printed as rows of hex with no addresses and no checksum.
//
// Zephyr and CrashCatcher both print a block's header on a row of its own, and then its bytes in
// full rows, of which only the last may be shorter. So the lengths of the rows show damage, and the
// next header ends it. A garbled row leaves a hole. A lost row shifts the rest of its block, and
// nothing says which row it was, so only the bytes that a landmark fixes in place are kept.
import { hex, type Address } from '../../base/address.ts';
import { concatBytes } from '../../base/bytes.ts';
import type { CapturedRange } from '../model/crash.ts';

export const MAX_BLOCKS = 1 << 16;
const MAX_NAMED_BLOCKS = 5;

export interface BlockHeader {
  header: Uint8Array;
  size: number;
  /** Undefined unless the block holds memory. */
  address?: Address;
}

export interface Block extends BlockHeader {
  /** The bytes whose place in the block is certain, in order. */
  parts: { offset: number; bytes: Uint8Array }[];
  /** `shifted` if rows were lost, and `holes` if some are garbled. */
  damage?: 'cut' | 'shifted' | 'holes';
  /** All that was printed of a shifted block. */
  unplaced?: Uint8Array;
}

/** Bytes that are known to lie at an address, such as an exception frame. */
export interface Landmark {
  address: Address;
  bytes: Uint8Array;
}

/** An odd number of digits gives an empty row, since no digit of it can be trusted. */
export function rowOf(digits: string): Uint8Array {
  const row = new Uint8Array(digits.length % 2 === 0 ? digits.length / 2 : 0);
  // Letters of either case have bit 6 set, and begin at 1 in their low bits.
  const nibble = (code: number): number => (code & 15) + 9 * (code >> 6);
  for (let i = 0; i < row.length; i++)
    row[i] = 16 * nibble(digits.charCodeAt(2 * i)) + nibble(digits.charCodeAt(2 * i + 1));
  return row;
}

/** A block of a binary dump, which can only be whole or cut. */
export const blockOf = (header: BlockHeader, bytes: Uint8Array): Block => ({
  ...header,
  parts: [{ offset: 0, bytes }],
  damage: bytes.length < header.size ? 'cut' : undefined,
});

/** `hasStrays` says that some rows belong to no block, because their header was lost. */
export function splitBlocks(
  rows: Uint8Array[],
  width: number,
  headerOf: (row: Uint8Array) => BlockHeader | undefined,
  hasEnded: boolean,
): { blocks: Block[]; hasStrays: boolean } {
  const blocks: Block[] = [];
  let hasStrays = false;
  for (let at = 0; at < rows.length;) {
    const header = headerOf(rows[at++]!);
    hasStrays ||= !header;
    if (!header) continue;
    const first = at;
    const [fullRows, rest] = [Math.floor(header.size / width), header.size % width];
    // The short last row may look like a header. Rows after it belong to another block.
    let isClosed = false;
    for (let full = 0; at < rows.length && !isClosed; at++) {
      isClosed = rest > 0 && full === fullRows && rows[at]!.length === rest;
      if (!isClosed && headerOf(rows[at]!)) break;
      if (rows[at]!.length === width) full++;
    }
    blocks.push(placeRows(header, rows.slice(first, at), width, !hasEnded && at === rows.length));
  }
  return { blocks, hasStrays };
}

function placeRows(header: BlockHeader, rows: Uint8Array[], width: number, isCut: boolean): Block {
  const { size } = header;
  const fits = (row: Uint8Array, index: number): boolean =>
    row.length === Math.min(width, size - index * width);
  // Other output that looks like hex has rows of other lengths.
  const likely = rows.filter(
    ({ length }, i) => length === width || (i === rows.length - 1 && length === size % width),
  );
  const joined = concatBytes(likely);
  if (joined.length === size) return blockOf(header, joined);
  const count = Math.ceil(size / width);
  const isPrefix = rows.length < count && rows.slice(0, -1).every(fits);
  if (isCut && isPrefix) return blockOf(header, concatBytes(rows.filter(fits)));
  if (rows.length !== count || !rows.some(fits))
    return { ...header, parts: [], damage: 'shifted', unplaced: joined };
  const parts: Block['parts'] = [];
  for (let first = 0, at = 0; at <= count; at++) {
    if (at < count && fits(rows[at]!, at)) continue;
    if (at > first)
      parts.push({ offset: first * width, bytes: concatBytes(rows.slice(first, at)) });
    first = at + 1;
  }
  return { ...header, parts, damage: 'holes' };
}

/**
 * A landmark that is in its place has no loss before it, and one that moved by all of the loss has
 * none after it. If the bytes fit two such explanations, neither is believed.
 */
function salvage({ address, size, unplaced }: Block, landmarks: Landmark[]): Block['parts'] {
  if (!unplaced) return [];
  const explanations = landmarks.flatMap((landmark) => {
    const offset = landmark.address - address!;
    const isAt = (at: number): boolean =>
      at >= 0 && landmark.bytes.every((byte, i) => unplaced[at + i] === byte);
    const moved = offset - (size - unplaced.length);
    const end = offset + landmark.bytes.length;
    if (offset < 0 || end > size) return [];
    return [
      ...(isAt(offset) ? [{ offset: 0, bytes: unplaced.subarray(0, end) }] : []),
      ...(isAt(moved) ? [{ offset, bytes: unplaced.subarray(moved) }] : []),
    ];
  });
  return explanations.length === 1 ? explanations : [];
}

/** The sound bytes of the blocks that hold memory, and sentences about the others. */
export function memoryOf(
  blocks: Block[],
  landmarks: Landmark[],
): { memory: CapturedRange[]; problems: string[] } {
  const memory: CapturedRange[] = [];
  const problems: string[] = [];
  for (const block of blocks) {
    const { address, size, damage } = block;
    if (address === undefined) continue;
    const parts = damage === 'shifted' ? salvage(block, landmarks) : block.parts;
    for (const { offset, bytes } of parts)
      if (bytes.length > 0) memory.push({ kind: 'region', address: address + offset, bytes });
    if (!damage || problems.length >= MAX_NAMED_BLOCKS) continue;
    const place = `the memory from ${hex(address, 8)} to ${hex(address + size, 8)}`;
    const kept = parts.reduce((sum, { bytes }) => sum + bytes.length, 0);
    const cause = {
      cut: `The dump is cut short, in ${place}`,
      holes: `A line of the dump is garbled, in ${place}`,
      shifted: `A line of the dump was lost, in ${place}, which shifts the bytes after it`,
    }[damage];
    problems.push(`${cause}. ${kept} of its ${size} bytes are sound, and the rest are left out.`);
  }
  return { memory, problems };
}

/** The binary form of blocks that are all whole. */
export const joinBlocks = (blocks: Block[]): Uint8Array[] =>
  blocks.flatMap(({ header, parts }) => [header, parts[0]!.bytes]);

/**
 * For rows that do not follow the blocks, and were read as one stream. Unless they simply stop, the
 * last block that was read has swallowed the loss.
 */
export function distrustLast(blocks: Block[]): void {
  const last = blocks.pop();
  if (last) blocks.push({ ...last, parts: [], damage: 'shifted' });
}
