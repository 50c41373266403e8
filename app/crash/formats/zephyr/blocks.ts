// The layout of a Zephyr coredump: a header, and then packed blocks with no total length.
import { startsWith, uint32At } from '../../../base/bytes.ts';
import { Reader } from '../../../base/reader.ts';
import { blockOf, MAX_BLOCKS, type Block, type BlockHeader } from '../hex-blocks.ts';

export const HEADER_BYTES = 12;
const MAX_VERSION = 15;
const MAX_TARGET = 31;

export interface Dump {
  /** Undefined if its line was lost. */
  header?: Uint8Array;
  blocks: Block[];
}

export const isHeader = (bytes: Uint8Array): boolean =>
  startsWith(bytes, 'ZE') &&
  (bytes[2] === 1 || bytes[2] === 2) &&
  bytes[3] === 0 &&
  bytes[4]! <= MAX_TARGET &&
  bytes[5] === 0 &&
  (bytes[6] === 5 || bytes[6] === 6);

export const targetOf = (header: Uint8Array): number => header[4]!;
export const reasonOf = (header: Uint8Array): number => uint32At(header, 8);
export const wordSizeOf = (header: Uint8Array | undefined): number => (header?.[6] === 6 ? 8 : 4);
export const isRegisterBlock = ({ header }: Block): boolean => startsWith(header, 'A');

/** The header of the block that begins these bytes: registers, the kernel's state, or memory. */
export function blockHeaderAt(bytes: Uint8Array, wordSize: number): BlockHeader | undefined {
  const kind = String.fromCharCode(bytes[0] ?? 0);
  const header = bytes.subarray(0, kind === 'M' ? 3 + 2 * wordSize : 5);
  if (!'ATM'.includes(kind) || header.length < (kind === 'M' ? 3 + 2 * wordSize : 5)) return;
  const reader = new Reader(header, 'A block of the dump', true, 1);
  const version = reader.u16();
  if (version < 1 || version > MAX_VERSION) return undefined;
  if (kind !== 'M') return { header, size: reader.u16() };
  const [address, end] = [reader.word(wordSize), reader.word(wordSize)];
  return end >= address ? { header, address, size: end - address } : undefined;
}

/** `length` is where the blocks end. */
export function readBlocks(bytes: Uint8Array): Dump & { length: number } {
  const header = bytes.subarray(0, HEADER_BYTES);
  const blocks: Block[] = [];
  let length = header.length;
  while (blocks.length < MAX_BLOCKS) {
    const next = blockHeaderAt(bytes.subarray(length), wordSizeOf(header));
    if (!next) break;
    length += next.header.length;
    blocks.push(blockOf(next, bytes.subarray(length, length + next.size)));
    length = Math.min(bytes.length, length + next.size);
  }
  return { header, blocks, length };
}
