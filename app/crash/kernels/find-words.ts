import type { Address } from '../../base/address.ts';
import type { CrashMemory } from '../model/memory.ts';

const MAX_FOUND = 65_536;

/** The values to look for, after `mask` has been applied. */
export interface WordRange {
  lowest: number;
  highest: number;
  mask?: number;
}

/** Where the crash holds an aligned 32-bit word that is in the range, and `isWanted`. */
export function findWords(
  { ranges, littleEndian }: CrashMemory,
  { lowest, highest, mask = -1 }: WordRange,
  isWanted: (word: number, address: Address) => boolean,
): Address[] {
  const found = new Set<Address>();
  for (const { address, bytes } of ranges) {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const next = (from: number): number => nextIn(view, from, littleEndian, mask, lowest, highest);
    for (let at = next(-address & 3); at >= 0 && found.size < MAX_FOUND; at = next(at + 4))
      if (isWanted(view.getUint32(at, littleEndian), address + at)) found.add(address + at);
  }
  return [...found];
}

/** This loop sees all of RAM, so it calls nothing and is compiled only once. */
function nextIn(
  view: DataView,
  from: number,
  littleEndian: boolean,
  mask: number,
  lowest: number,
  highest: number,
): number {
  for (let at = from, end = view.byteLength - 3; at < end; at += 4) {
    const word = (view.getInt32(at, littleEndian) & mask) >>> 0;
    if (word >= lowest && word <= highest) return at;
  }
  return -1;
}

export function findAnyOf(memory: CrashMemory, wanted: Set<number>): Address[] {
  const sorted = [...wanted].sort((a, b) => a - b);
  if (sorted.length === 0) return [];
  const range = { lowest: sorted[0]!, highest: sorted.at(-1)! };
  return findWords(memory, range, (word) => wanted.has(word));
}
