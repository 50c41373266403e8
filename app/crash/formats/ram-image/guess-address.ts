// Guesses where a RAM image without an address began. A bank of RAM usually begins with the
// firmware's first writable section in it, or at a round address below that section. Much of `.data`
// never changes, so the best guess is the one at which the most start-up values are found again.
import type { Address } from '../../../base/address.ts';
import { uint32At } from '../../../base/bytes.ts';
import { unlessDamaged } from '../../../base/error.ts';
import {
  isExecutable,
  isLoaded,
  SHF_TLS,
  SHF_WRITE,
  SHT_NOBITS,
  type ElfFile,
  type Section,
} from '../../../firmware/elf/elf-file.ts';
import type { MemoryPiece } from '../../model/crash.ts';

/** Sections further apart than this are in different banks. */
const BANK_GAP_BYTES = 0x10000;
const ROUND_SIZES = [0x100, 0x1000, 0x10000, 0x100000];
const MAX_SECTIONS = 64;
const MAX_COMPARED_BYTES = 0x10000;

/** Linkers mark the tables of constructors as writable, although they stay in flash. */
const isRam = (section: Section): boolean =>
  isLoaded(section) &&
  (section.flags & (SHF_WRITE | SHF_TLS)) === SHF_WRITE &&
  section.size > 0 &&
  (!isExecutable(section) || /data/.test(section.name)) &&
  !/_array|rodata|[cd]tors|dummy/.test(section.name);

const holds = ({ address, bytes }: MemoryPiece, at: Address): boolean =>
  at >= address && at < address + bytes.length;

function countStartUpValues(piece: MemoryPiece, sections: Section[], elf: ElfFile): number {
  let count = 0;
  for (const section of sections) {
    if (section.type === SHT_NOBITS) continue;
    const data = unlessDamaged(() => elf.data(section)) ?? new Uint8Array();
    for (let at = 0; at + 4 <= Math.min(data.length, MAX_COMPARED_BYTES); at += 4) {
      const value = uint32At(data, at);
      const offset = section.address + at - piece.address;
      if (value !== 0 && offset >= 0 && uint32At(piece.bytes, offset) === value) count++;
    }
  }
  return count;
}

/** Each image gets a bank that no other has. One for which no bank is left is not placed. */
export function guessAddresses(
  images: Uint8Array[],
  known: MemoryPiece[],
  elf: ElfFile,
): MemoryPiece[] {
  const sections = elf.sections
    .filter(isRam)
    .sort((a, b) => a.address - b.address)
    .slice(0, MAX_SECTIONS);
  const bankStarts = sections
    .filter(({ address }, i) => {
      const before = sections[i - 1];
      return !before || address > before.address + before.size + BANK_GAP_BYTES;
    })
    .map(({ address }) => address);
  const placed: MemoryPiece[] = [];
  for (const bytes of images) {
    const guesses = bankStarts
      .filter((start) => ![...known, ...placed].some((piece) => holds(piece, start)))
      .flatMap((start) =>
        [1, ...ROUND_SIZES]
          .map((size) => ({ address: start - (start % size), bytes }))
          .filter((piece) => holds(piece, start)),
      );
    const counts = guesses.map((piece) => countStartUpValues(piece, sections, elf));
    const best = guesses[counts.indexOf(Math.max(...counts))];
    if (best) placed.push(best);
  }
  return placed;
}
