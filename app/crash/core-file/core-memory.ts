// The memory of a core file: what is known, and filler where GDB would otherwise make values up.
import type { Address } from '../../base/address.ts';
import { isLoaded, type ElfFile } from '../../firmware/elf/elf-file.ts';
import type { AddressRange } from '../../firmware/elf/range-index.ts';
import { FILLER } from '../formats/core-file/own-core.ts';
import type { CrashMemory, MemoryRun } from '../model/memory.ts';
import { packWords, type CoreFormat } from './elf-core.ts';

export { FILLER };
/** Larger sections, such as external RAM, are not filled. */
export const MAX_FILLED_BYTES = 16 << 20;
/**
 * GDB reads a stack in lines of this size. If it takes the start of a line from the ELF's .bss, it
 * takes the whole line from there, and loses the frames in it.
 */
const LINE_BYTES = 64;

const lineStart = (address: Address): Address => address - (address % LINE_BYTES);

/**
 * In order of address, with no overlaps.
 * @param rebuilt Words to add where nothing was captured.
 * @param filled The ELFs whose sections are filled where nothing is known of them.
 */
export function coreMemory(
  format: CoreFormat,
  space: CrashMemory,
  rebuilt: Map<Address, number>,
  filled: ElfFile[] | undefined,
): MemoryRun[] {
  const known = space.runsIn({ start: 0, end: 2 ** (8 * format.wordSize) });
  const stackStarts = space.areas().flatMap(({ kind, start }) => (kind === 'stack' ? start : []));
  const wanted = [
    ...stackStarts.map((start) => ({ start: lineStart(start), end: start })),
    ...[...rebuilt.keys()].map((at) => ({ start: lineStart(at), end: at + format.wordSize })),
    ...(filled?.flatMap(({ sections }) => sections) ?? [])
      .filter((section) => isLoaded(section) && section.size <= MAX_FILLED_BYTES)
      .map(({ address, size }) => ({ start: address, end: address + size })),
  ];
  const pattern = packWords({ ...format, wordSize: 4 }, [FILLER]);
  const fillers = gapsIn(space, wanted).map(({ start, end }) => {
    const bytes = new Uint8Array(end - start).map((_, i) => pattern[(start + i) % 4]!);
    for (let at = start; at + format.wordSize <= end && rebuilt.size > 0; at++) {
      const word = rebuilt.get(at);
      if (word !== undefined) bytes.set(packWords(format, [word]), at - start);
    }
    return { address: start, bytes, isCaptured: false };
  });
  return [...known, ...fillers].sort((a, b) => a.address - b.address);
}

/** The parts of these ranges whose bytes are not known, each once. */
function gapsIn(space: CrashMemory, ranges: AddressRange[]): AddressRange[] {
  const gaps: AddressRange[] = [];
  let reached = 0;
  const addUntil = (end: Address): void => {
    if (end <= reached) return;
    const last = gaps.at(-1);
    if (last?.end === reached) last.end = end;
    else gaps.push({ start: reached, end });
    reached = end;
  };
  for (const range of ranges.sort((a, b) => a.start - b.start)) {
    reached = Math.max(reached, range.start);
    for (const { address, bytes } of space.runsIn({ start: reached, end: range.end })) {
      addUntil(address);
      reached = address + bytes.length;
    }
    addUntil(range.end);
  }
  return gaps;
}
