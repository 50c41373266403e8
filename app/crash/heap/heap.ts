// What an allocator's own structures say, in terms that all allocators share.
import type { Address } from '../../base/address.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import type { TypedMemory } from '../kernels/typed-memory.ts';

/**
 * `damaged` and `not-captured` reach to the next header that is sound, so they may hide several
 * blocks. An `unknown` block has a sound header, but nothing shows whether it is in use.
 */
export type BlockState = 'used' | 'free' | 'unknown' | 'damaged' | 'not-captured';

export interface Block {
  /** That of its header, which `size` includes. */
  address: Address;
  size: number;
  /** The address that the program is given. */
  data: Address;
  state: BlockState;
}

export interface Flaw {
  /**
   * `header`: it was overwritten, as the block before it would do. `freed-data`: a free block's link,
   * which lies where the program's data was, has changed. `records`: the structures disagree.
   */
  kind: 'header' | 'freed-data' | 'records';
  block?: Block;
  text: string;
  /** False if a healthy allocator that was stopped in the middle of an update can look like this. */
  isLasting: boolean;
  /** Another reading that the bytes allow. */
  doubt?: string;
}

export interface Heap {
  /** Such as `heap_4`. */
  allocator: string;
  start: Address;
  end: Address;
  headerSize: number;
  /** In the order of their addresses, with no gaps. None before the first allocation. */
  blocks: Block[];
  flaws: Flaw[];
  /** What limits the walk, in sentences. */
  notes: string[];
  /** Whether it takes more memory when its free blocks do not suffice. */
  canGrow: boolean;
  /** By the allocator's own counters. */
  countedFree?: number;
  minimumEverFree?: number;
  /** Set if its lock shows that no update was under way. */
  isUnlocked?: boolean;
  /** Set if the allocator left a sign that it refused a request. */
  refusal?: string;
}

/** An allocator whose blocks can be walked. Each has a file here, and a line in list.ts. */
export interface Allocator {
  /** The functions that take a block back, that hand one out, and any others that change the heap. */
  frees: string[];
  allocates: string[];
  helpers: string[];
  /** Those that are called only when it has no room. */
  failureHooks: string[];
  /** Undefined if the firmware does not have this allocator, or the crash does not hold its variables. */
  read(memory: TypedMemory): Heap | undefined;
}

export const endOf = ({ address, size }: Block): Address => address + size;

export function blockAt(blocks: Block[], address: Address): Block | undefined {
  const block = blocks[lastAtOrBefore(blocks, address, (one) => one.address)];
  return block && address < endOf(block) ? block : undefined;
}

export const alignUp = (address: Address, alignment: number): Address =>
  Math.ceil(address / alignment) * alignment;

export const bytesIn = (blocks: Block[], state: BlockState): number =>
  blocks.reduce((sum, block) => sum + (block.state === state ? block.size : 0), 0);

export const largestFreeIn = (blocks: Block[]): number =>
  blocks.reduce((most, { state, size }) => (state === 'free' ? Math.max(most, size) : most), 0);

/** Whether every block is known, so that sums over them are true. */
export const isWhole = (blocks: Block[]): boolean =>
  blocks.every(({ state }) => state === 'used' || state === 'free');

/** The first word of a variable, if the firmware has it and the crash holds it. */
export function wordOf(memory: TypedMemory, name: string): number | undefined {
  const symbol = memory.symbol(name);
  return symbol && memory.memory.captured.word(symbol.value);
}
