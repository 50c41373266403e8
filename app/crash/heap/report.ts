// A heap as `snout crash --json` prints it and the window shows it. Sizes include the headers.
import type { BlockState } from './heap.ts';

export interface BlockReport {
  /** That of its header. `data` is the address that the program was given. */
  address: string;
  data: string;
  size: number;
  state: BlockState;
  /** The diagnosis blames it. */
  suspect: boolean;
  /** What refers to it, and that pointer's type. For a free block, a pointer that is left over. */
  name: string | null;
  type: string | null;
}

export interface HeapFinding {
  address: string | null;
  text: string;
  /** False if a healthy heap can look like this. `text` then says how. */
  isDamage: boolean;
}

export interface HeapReport {
  allocator: string;
  start: string;
  size: number;
  /** It takes more memory as it needs it, so `size` is what it has taken so far. */
  canGrow: boolean;
  /** These four count the blocks that could be read. */
  usedBlocks: number;
  usedBytes: number;
  freeBlocks: number;
  freeBytes: number;
  largestFreeBlock: number;
  /** What is damaged, was not captured, or may be either used or free. */
  unreadBytes: number;
  /** By the allocator's own counters, where it has them. */
  countedFreeBytes: number | null;
  minimumEverFreeBytes: number | null;
  findings: HeapFinding[];
  notes: string[];
  /** With `--heap`. */
  blocks?: BlockReport[];
}
