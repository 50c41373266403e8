// newlib-nano's malloc. Its chunks run from `__malloc_sbrk_start` to the program break. A header is
// only a size, and a chunk is free if the list has it. The link of a free chunk replaces its data.
import type { Address } from '../../base/address.ts';
import { once } from '../../base/memoize.ts';
import type { TypedMemory } from '../kernels/typed-memory.ts';
import type { CrashMemory } from '../model/memory.ts';
import { alignUp, wordOf, type Allocator, type Heap } from './heap.ts';
import { areBreaksSure, findBreaks, isLinkedAddress } from './program-break.ts';
import { MAX_HEAP_BLOCKS, walkHeap, type Header } from './walk.ts';

const WORD = 4;
const DATA_ALIGNMENT = 8;
const SMALLEST_CHUNK = 12;
/** Stands before data that had to be moved on by a word: the way back to the size. */
const PADDING = -WORD >>> 0;
const ENOMEM = 12;

export const NEWLIB_NANO: Allocator = {
  frees: ['_free_r', 'free'],
  allocates: ['_malloc_r', 'malloc', '_calloc_r', 'calloc', 'operator new', 'operator new[]'],
  helpers: ['_realloc_r', 'realloc', '_memalign_r', 'sbrk_aligned', '_sbrk_r', '_sbrk'],
  failureHooks: ['std::__throw_bad_alloc'],
  read,
};

function read(typed: TypedMemory): Heap | undefined {
  const { memory } = typed;
  const base = wordOf(typed, '__malloc_sbrk_start');
  const firstLink = wordOf(typed, '__malloc_free_list');
  // picolibc has the same variables and one more, but other chunks.
  if (base === undefined || firstLink === undefined || typed.symbol('__malloc_sbrk_top'))
    return undefined;
  // The C library brings malloc into much firmware that never calls it.
  if (base === 0 || memory.wordSize !== WORD || !isLinkedAddress(typed, base)) return undefined;

  const start = alignUp(base, WORD);
  const found = findEnd(typed, start, firstLink);
  const end = found ?? endOfFreeList(memory, start, firstLink);
  const pointers = once(() => pointersInto(memory, start, end));
  const dataOf = (at: Address): Address => alignUp(at + WORD, DATA_ALIGNMENT);
  const headerAt = (at: Address): Header | undefined => {
    const [size, link] = [memory.captured.word(at), memory.captured.word(at + WORD)];
    if (size === undefined) return undefined;
    const data = dataOf(at);
    const isUnfinished = data > at + WORD && link !== undefined && link !== PADDING;
    return { size: isSize(size) && at + size <= end ? size : undefined, data, link, isUnfinished };
  };
  const isEvident = (at: Address): boolean => pointers().has(dataOf(at));
  const place = { start, end, headerSize: WORD };
  const walk = walkHeap(
    { ...place, alignment: WORD, marksUse: false, firstLink, lastLink: 0, headerAt, isEvident },
    memory,
  );
  const heap = { allocator: 'newlib-nano', ...place, ...walk, canGrow: true };
  if (found === undefined)
    heap.notes.push(
      'The variable in which _sbrk keeps the end of the heap was not found, so the blocks after the last free one are missing.',
    );
  const state = wordOf(typed, '_impure_ptr');
  const isRefused = state !== undefined && memory.captured.word(state) === ENOMEM;
  const refusal =
    'errno is ENOMEM. newlib-nano sets that when it has no room, and when it ignores a second free of a block.';
  return isRefused ? { ...heap, refusal, notes: [...heap.notes, refusal] } : heap;
}

const isSize = (size: number): boolean => size >= SMALLEST_CHUNK && size % WORD === 0;

/** The break at which the chunks end. If they end at none, the highest that `_sbrk` surely keeps. */
function findEnd(typed: TypedMemory, start: Address, firstLink: Address): Address | undefined {
  const { captured } = typed.memory;
  const breaks = findBreaks(typed, start);
  const highest = Math.max(start, ...breaks);
  const reached = new Set<Address>();
  for (let at = start; at <= highest && reached.size <= MAX_HEAP_BLOCKS;) {
    reached.add(at);
    const size = captured.word(at) ?? 0;
    if (!isSize(size)) break;
    at += size;
  }
  const lowest = endOfFreeList(typed.memory, start, firstLink);
  const met = breaks.findLast((address) => reached.has(address) && address >= lowest);
  const sure = areBreaksSure(typed) ? breaks.findLast((address) => address > start) : undefined;
  // A variable that holds the start is the break only if no other is.
  return met !== undefined && (met > start || sure === undefined) ? met : sure;
}

function endOfFreeList({ captured }: CrashMemory, start: Address, firstLink: Address): Address {
  let end = start;
  for (let at = firstLink, count = 0; at >= end && count < MAX_HEAP_BLOCKS; count++) {
    const size = captured.word(at) ?? 0;
    if (!isSize(size) || captured.word(at + size - WORD) === undefined) break;
    [end, at] = [at + size, captured.word(at + WORD) ?? 0];
  }
  return end;
}

/** The addresses of the heap that any captured word holds. */
function pointersInto(memory: CrashMemory, start: Address, end: Address): Set<Address> {
  const found = new Set<Address>();
  for (const { address, bytes } of memory.ranges)
    for (let at = alignUp(address, WORD); at + WORD <= address + bytes.length; at += WORD) {
      const word = memory.word(at)!;
      if (word > start && word < end) found.add(word);
    }
  return found;
}
