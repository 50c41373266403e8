import type { Address } from '../../base/address.ts';
import type { CrashMemory } from '../model/memory.ts';

const MAX_FOUND = 65_536;

/** Where the crash holds an aligned 32-bit word that `isWanted`. */
export function findWords(
  { ranges, littleEndian }: CrashMemory,
  isWanted: (word: number, address: Address) => boolean,
): Address[] {
  const found = new Set<Address>();
  for (const { address, bytes } of ranges) {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let at = -address & 3; at + 4 <= bytes.length && found.size < MAX_FOUND; at += 4)
      if (isWanted(view.getUint32(at, littleEndian), address + at)) found.add(address + at);
  }
  return [...found];
}

export function findAnyOf(memory: CrashMemory, wanted: Set<number>): Address[] {
  const sorted = [...wanted].sort((a, b) => a - b);
  const [lowest, highest] = [sorted[0]!, sorted.at(-1)!];
  if (wanted.size === 0) return [];
  return findWords(memory, (word) => word >= lowest && word <= highest && wanted.has(word));
}
