import { hex } from '../../base/address.ts';
import { plural } from '../../base/text.ts';
import type { Core } from '../core/core.ts';
import { excuseFor, heapsOf, type FoundHeap } from './find-heaps.ts';
import { bytesIn, endOf, largestFreeIn, type Block, type BlockState } from './heap.ts';
import type { BlockReport, HeapReport } from './report.ts';

export const MAX_HEAP_FINDINGS = 20;

/** What a diagnosis adds to the walk. */
export interface HeapBlame {
  /** The name of the allocator that faulted or asserted. */
  failed?: string;
  suspect?: Block;
}

export const describeHeaps = (core: Core, blame: HeapBlame = {}): HeapReport[] =>
  heapsOf(core).map((heap) => describeHeap(core, heap, blame));

function describeHeap(core: Core, heap: FoundHeap, { failed }: HeapBlame): HeapReport {
  const { allocator, blocks, flaws } = heap;
  const within = (state: BlockState): Block[] => blocks.filter((block) => block.state === state);
  const [usedBytes, freeBytes] = [bytesIn(blocks, 'used'), bytesIn(blocks, 'free')];
  const size = heap.end - heap.start;
  const gaps = within('not-captured');
  const notes = [...heap.notes];
  if (gaps.length > 0)
    notes.push(
      `${plural(bytesIn(gaps, 'not-captured'), 'byte')} between ${hex(gaps[0]!.address, 8)} and ${hex(endOf(gaps.at(-1)!), 8)} could not be walked, because headers there were not captured.`,
    );
  if (within('unknown').length > 0)
    notes.push(
      'The free list could not be followed to its end, so later blocks may be used or free.',
    );
  if (flaws.length > MAX_HEAP_FINDINGS)
    notes.push(`Only the first ${MAX_HEAP_FINDINGS} findings of ${flaws.length} are listed.`);
  return {
    allocator,
    start: hex(heap.start, 8),
    size,
    canGrow: heap.canGrow,
    usedBlocks: within('used').length,
    usedBytes,
    freeBlocks: within('free').length,
    freeBytes,
    largestFreeBlock: largestFreeIn(blocks),
    unreadBytes: blocks.length === 0 ? 0 : size - usedBytes - freeBytes,
    countedFreeBytes: heap.countedFree ?? null,
    minimumEverFreeBytes: heap.minimumEverFree ?? null,
    findings: flaws.slice(0, MAX_HEAP_FINDINGS).map((flaw) => {
      const excuse = excuseFor(core, heap, flaw, failed === allocator);
      return {
        address: flaw.block ? hex(flaw.block.address, 8) : null,
        text: excuse ? `${flaw.text} ${excuse}` : flaw.text,
        isDamage: !excuse,
      };
    }),
    notes,
  };
}

/** The blocks of each heap, with their names. */
export const describeBlocks = (core: Core, blame: HeapBlame = {}): BlockReport[][] =>
  heapsOf(core).map((heap) => {
    const isExcused = heap.flaws.every((flaw) =>
      excuseFor(core, heap, flaw, blame.failed === heap.allocator),
    );
    return heap.blocks.map((block) => ({
      address: hex(block.address, 8),
      data: hex(block.data, 8),
      size: block.size,
      state: block.state === 'damaged' && isExcused ? 'unknown' : block.state,
      suspect: block === blame.suspect,
      name: null,
      type: null,
      ...heap.names().of(block),
    }));
  });
