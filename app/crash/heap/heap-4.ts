// FreeRTOS's heap_4. Its blocks fill the array `ucHeap` up to an end marker at `pxEnd`. A header holds
// a link and then a size, whose top bit means that the block is in use.
import { hex, type Address } from '../../base/address.ts';
import type { TypedMemory } from '../kernels/typed-memory.ts';
import { alignUp, bytesIn, isWhole, wordOf, type Allocator, type Flaw, type Heap } from './heap.ts';
import { walkHeap, type Header, type HeapLayout, type Walk } from './walk.ts';

/** The values that ports give `portBYTE_ALIGNMENT`, the most usual first. */
const ALIGNMENTS = [8, 16, 4, 32, 64];

/** Where the members of a header are. */
interface HeaderShape {
  link: number;
  size: number;
  length: number;
}

export const HEAP_4: Allocator = {
  frees: ['vPortFree'],
  allocates: ['pvPortMalloc', 'pvPortCalloc'],
  helpers: ['prvInsertBlockIntoFreeList', 'prvHeapInit'],
  failureHooks: ['vApplicationMallocFailedHook'],
  read,
};

function read(memory: TypedMemory): Heap | undefined {
  const [array, head] = [memory.symbol('ucHeap'), memory.symbol('xStart')];
  const marker = wordOf(memory, 'pxEnd');
  // heap_5 has the same variables, for several regions.
  if (!array || !head || marker === undefined || memory.symbol('vPortDefineHeapRegions'))
    return undefined;
  const shape = shapeOf(memory);
  const firstLink = memory.memory.captured.word(head.value + shape.link);
  const canary = memory.symbol('xHeapCanary') ? wordOf(memory, 'xHeapCanary') : 0;
  if (firstLink === undefined || canary === undefined) return undefined;

  const [start, end] = [array.value, array.value + array.size];
  const empty = { allocator: 'heap_4', start, end, canGrow: false, blocks: [], flaws: [] };
  const unread = (note: string): Heap => ({ ...empty, headerSize: shape.length, notes: [note] });
  if (marker === 0) return unread('Nothing has been allocated yet.');

  const walks = ALIGNMENTS.flatMap((alignment) => {
    const headerSize = alignUp(shape.length, alignment);
    // An array that the linker script defines has no size.
    const slack = array.size === 0 ? 0 : end - headerSize - marker;
    if (marker <= start || marker % alignment !== 0 || slack < 0 || slack >= alignment) return [];
    const place = { start: alignUp(start, alignment), end: marker, alignment, headerSize };
    const layout = layoutOf(memory, shape, place, canary, firstLink);
    return [{ ...place, ...walkHeap(layout, memory.memory) }];
  });
  const [walk] = walks.sort((a, b) => a.flaws.length - b.flaws.length);
  if (!walk)
    return unread(
      `pxEnd holds ${hex(marker, 8)}, which is not the end of ucHeap, so the heap was not read. It was overwritten, or the ELF is another build's.`,
    );
  if (walk.flaws.length === 0 && isWhole(walk.blocks))
    walk.flaws.push(
      ...checkEnd(memory, shape, marker, canary),
      ...checkCounters(memory, shape, walk),
    );
  return {
    ...empty,
    ...walk,
    countedFree: wordOf(memory, 'xFreeBytesRemaining'),
    minimumEverFree: wordOf(memory, 'xMinimumEverFreeBytesRemaining'),
    isUnlocked: wordOf(memory, 'uxSchedulerSuspended') === 0,
  };
}

function shapeOf(memory: TypedMemory): HeaderShape {
  const head = memory.global('xStart');
  const [link, size] = [head?.member('pxNextFreeBlock'), head?.member('xBlockSize')];
  const { wordSize } = memory.memory;
  if (!head?.type.size || !link || !size) return { link: 0, size: wordSize, length: 2 * wordSize };
  const { address, type } = head;
  return { link: link.address - address, size: size.address - address, length: type.size! };
}

function layoutOf(
  { memory }: TypedMemory,
  shape: HeaderShape,
  place: Pick<HeapLayout, 'start' | 'end' | 'alignment' | 'headerSize'>,
  canary: number,
  firstLink: number,
): HeapLayout {
  const { end, alignment, headerSize } = place;
  const usedBit = 2 ** (8 * memory.wordSize - 1);
  const decode = (link: number): Address => (canary === 0 ? link : (link ^ canary) >>> 0);
  const headerAt = (at: Address): Header | undefined => {
    const stored = memory.captured.word(at + shape.link);
    const marked = memory.captured.word(at + shape.size);
    if (stored === undefined || marked === undefined) return undefined;
    const [link, isUsed, size] = [decode(stored), marked >= usedBit, marked % usedBit];
    // Versions differ in whether the protector encodes a null link.
    const isNull = stored === 0 || link === 0;
    const isLink = link > at && link <= end && link % alignment === 0;
    const fits = size >= headerSize && size % alignment === 0 && at + size <= end;
    return {
      size: fits && (isNull || isLink) ? size : undefined,
      data: at + headerSize,
      link,
      isUsed,
      // vPortFree clears the bit before it takes the lock, so any task may have stopped there.
      isUnfinished: !isNull,
    };
  };
  const isEvident = (at: Address): boolean => {
    const header = headerAt(at);
    return !!header?.size && header.isUsed === true && !header.isUnfinished;
  };
  const links = { firstLink: decode(firstLink), lastLink: end };
  return { ...place, ...links, marksUse: true, headerAt, isEvident };
}

/** The last block has no header after it, but the end marker. */
function checkEnd(
  { memory }: TypedMemory,
  shape: HeaderShape,
  at: Address,
  canary: number,
): Flaw[] {
  const [link = canary, size = 0] = [shape.link, shape.size].map((to) => memory.word(at + to));
  if (link === canary && size === 0) return [];
  const text = `The heap's end marker at ${hex(at, 8)} holds ${hex(link, 8)} and ${hex(size, 8)}.`;
  const block = { address: at, size: 0, data: at, state: 'damaged' } as const;
  return [{ kind: 'header', block, text, isLasting: false }];
}

function checkCounters(memory: TypedMemory, shape: HeaderShape, { blocks }: Walk): Flaw[] {
  const nulls = [0, wordOf(memory, 'xHeapCanary')];
  // A block that vPortFree has only begun with still counts as used.
  const free = blocks.filter(
    ({ address, state }) =>
      state === 'free' && !nulls.includes(memory.memory.word(address + shape.link)),
  );
  const [bytes, used] = [bytesIn(free, 'free'), blocks.length - free.length];
  const counted = wordOf(memory, 'xFreeBytesRemaining') ?? bytes;
  const allocations = wordOf(memory, 'xNumberOfSuccessfulAllocations');
  const frees = wordOf(memory, 'xNumberOfSuccessfulFrees');
  const held =
    allocations === undefined || frees === undefined ? used : (allocations - frees) >>> 0;
  const text =
    counted !== bytes
      ? `The free blocks have ${bytes} bytes, but xFreeBytesRemaining is ${counted}.`
      : held !== used && `${used} blocks are in use, but the allocator has counted ${held}.`;
  return text ? [{ kind: 'records', text, isLasting: false }] : [];
}
