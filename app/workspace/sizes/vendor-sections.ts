// What the sections of armlink and of ESP-IDF mean, where their headers mislead.
import { isLoaded, SHF_WRITE, SHT_NOBITS, type Section } from '../../firmware/elf/elf-file.ts';
import { PT_LOAD, type Segment } from '../../firmware/elf/segments.ts';
import type { ListedSymbol } from '../../firmware/elf/symbol-list.ts';

export type MemoryKind = 'flash' | 'ram';

/**
 * The sizes in RAM of the sections that armlink compressed. Such a section states its stored size.
 * It lies in the file within its load region's segment, whose size in memory is the sum of the
 * unpacked sizes and the zeroed data, wherever those are.
 */
export function unpackedSizes(
  sections: Section[],
  segments: Segment[],
  symbols: () => ListedSymbol[],
): Map<Section, number> {
  const sizes = new Map<Section, number>();
  for (const { type, address, offset, fileSize, size } of segments) {
    if (type !== PT_LOAD || size <= fileSize) continue;
    const copied = sections.filter(
      (one) =>
        isLoaded(one) &&
        one.type !== SHT_NOBITS &&
        one.flags & SHF_WRITE &&
        one.offset >= offset &&
        one.offset + one.size <= offset + fileSize &&
        one.address - address !== one.offset - offset,
    );
    for (const section of copied) {
      const next = sections[section.index + 1];
      // The zeroed data of the same execution region follows at once. Without any, symbols tell.
      const isFollowed = next?.name === section.name && next.type === SHT_NOBITS;
      const end = isFollowed ? next.address : endOfVariables(section, symbols());
      const unpacked = end - section.address;
      const isPadded = isFollowed && unpacked - section.size < next.alignment;
      if (unpacked > section.size && unpacked <= size && !isPadded) sizes.set(section, unpacked);
    }
  }
  return sizes;
}

const endOfVariables = (section: Section, symbols: ListedSymbol[]): number =>
  symbols.reduce(
    (end, one) => (one.section === section ? Math.max(end, one.value + one.size) : end),
    0,
  );

export const isEspIdf = (sections: Section[]): boolean =>
  sections.some(({ name }) => /^\.(iram0\.text|dram0\.data|flash\.appdesc)$/.test(name));

/**
 * Where ESP-IDF puts a section. Its bootloader does the loading, so no header tells. Two buses reach
 * the same memory, and a dummy section only steps over what the other bus has there: it is `none`.
 */
export function espMemoryOf({ name, type }: Section): MemoryKind | 'none' | undefined {
  if (type === SHT_NOBITS && /[._](dummy|noload)$/.test(name)) return 'none';
  if (/^\.(flash|eh_frame)/.test(name)) return 'flash';
  return /^\.([id]ram|rtc|lp_|ext_ram|tcm|spm|noinit)/.test(name) ? 'ram' : undefined;
}
