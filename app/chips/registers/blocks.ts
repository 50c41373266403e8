import type { BusProtocol } from './protocol.ts';
import type { RegisterEntry } from './register-index.ts';
import { byteCount } from './rules.ts';

/** Keeps one read short enough not to hold up others on a shared bus. */
export const MAX_BLOCK_BYTES = 256;

/** One read, and where each register lies in what it gives. */
export interface ReadBlock {
  page: number | undefined;
  address: number;
  span: number;
  length: number;
  parts: { entry: RegisterEntry; offset: number }[];
}

/**
 * Joins only registers that touch, so that a read covers no address that was not asked for: no
 * hole, and nothing with a side effect. Those that are on every page come first.
 */
export function planBlocks(
  entries: readonly RegisterEntry[],
  protocol: BusProtocol,
  maxBytes: number,
): ReadBlock[] {
  const { unitBytes, increment } = protocol;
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
      increment.autoIncrement &&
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
