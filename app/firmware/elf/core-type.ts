// An ELF core file is a crash, and must never be taken for firmware.
import { isElf } from './elf-file.ts';

export const ET_CORE = 4;

/** Needs the first 18 bytes. */
export function isElfCore(head: Uint8Array): boolean {
  const [low, high] = head[5] === 2 ? [17, 16] : [16, 17];
  return isElf(head) && head[low] === ET_CORE && head[high] === 0;
}
