import type { RegisterRange } from '../ports/port.ts';
import type { RegisterEntry } from '../registers/register-index.ts';
import { byteCount } from '../registers/rules.ts';

/** Keeps one read short enough not to hold up others on a shared bus. */
export const MAX_BLOCK_BYTES = 256;

/** One read, and the offset of each register in the bytes that it returns. */
export interface ReadBlock extends RegisterRange {
  page: number | undefined;
  parts: { entry: RegisterEntry; offset: number }[];
}

/**
 * Groups registers into reads. It joins only direct neighbours, so that a read never covers a hole
 * or a register that was not asked for. Registers that are on every page come first.
 */
export function planBlocks(
  entries: readonly RegisterEntry[],
  unitBytes: number,
  maxBytes: number,
): ReadBlock[] {
  const sorted = entries.toSorted(
    ({ register: a }, { register: b }) => (a.page ?? -1) - (b.page ?? -1) || a.address - b.address,
  );
  const blocks: ReadBlock[] = [];
  for (const entry of sorted) {
    const { page, address } = entry.register;
    const bytes = byteCount(entry.register);
    const last = blocks.at(-1);
    const offset = last ? (address - last.address) * unitBytes : 0;
    if (
      last &&
      last.page === page &&
      offset <= last.length &&
      offset + bytes <= Math.min(maxBytes, MAX_BLOCK_BYTES)
    ) {
      last.length = Math.max(last.length, offset + bytes);
      last.span = Math.ceil(last.length / unitBytes);
      last.parts.push({ entry, offset });
    } else
      blocks.push({
        page,
        address,
        span: entry.span,
        length: bytes,
        parts: [{ entry, offset: 0 }],
      });
  }
  return blocks;
}
