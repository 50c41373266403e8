// Looks at the heaps after a crash has been diagnosed by its fault. Damage replaces that diagnosis,
// since it is the likeliest cause of anything strange, and the fault stays in the evidence. A heap that
// is only full, or a stale pointer that may be harmless, adds a sentence instead.
import { hex } from '../../base/address.ts';
import { plural } from '../../base/text.ts';
import type { Core } from '../core/core.ts';
import { excuseFor, heapsOf, type FoundHeap } from '../heap/find-heaps.ts';
import {
  endOf,
  blockAt,
  bytesIn,
  isWhole,
  largestFreeIn,
  type Allocator,
  type Block,
} from '../heap/heap.ts';
import { ALLOCATORS } from '../heap/list.ts';
import { localsOf } from '../heap/names.ts';
import { machinePlacesOf } from '../variables/frame-place.ts';
import { unlessMissing } from '../variables/missing.ts';
import { findBadPointer } from './bad-pointer.ts';
import { diagnose, type Finding } from './diagnosis.ts';
import {
  BAD_ACCESSES,
  findAllocatorCall,
  isSpinning,
  passedTo,
  variableOf,
  type AllocatorCall,
} from './heap-calls.ts';
import { explainFlaw, explainRefusal, type HeapBug } from './heap-damage.ts';
import { NULL_REACH_BYTES } from './infer-cause.ts';
import { overflowOf } from './overflow.ts';

/** A heap is nearly full when its largest free block is less than this share of it. */
const NEARLY_FULL = 1 / 16;
const MAX_OBJECT_BYTES = 256;

export function withHeapVerdict(core: Core, finding: Finding): Finding {
  const heaps = heapsOf(core);
  const [active] = ALLOCATORS.flatMap((kind) => {
    const call = findAllocatorCall(core, finding, kind);
    return call ? [{ kind, call, heap: heaps.find((one) => one.kind === kind) }] : [];
  });
  if (heaps.length === 0 && !active) return finding;
  const { kind, call, heap } = active ?? {};
  const failed = call?.stop && heap?.allocator;
  const [damage] = heaps.flatMap((one) => {
    const believed = one.flaws.filter(
      (flaw) => !excuseFor(core, one, flaw, one.allocator === failed),
    );
    return believed.slice(0, 1).map((flaw) => ({ heap: one, flaw }));
  });
  // Stacks often lie in the heap, so an overflow explains the damage.
  if (finding.kind === 'stack-overflow')
    return damage ? adding(finding, '', `The heap is damaged too. ${damage.flaw.text}`) : finding;

  const isRefused = call?.stop === 'assert' && kind!.frees.includes(call.name);
  const isTrusted = core.match.status !== 'mismatched';
  const bug =
    (damage && explainFlaw(core, damage.heap, damage.flaw)) ??
    (isRefused && isTrusted && heap?.blocks.length
      ? explainRefusal(core, heaps, heap, call)
      : undefined) ??
    (isTrusted && !call ? findUseAfterFree(core, finding, heaps) : undefined);
  if (bug?.overflowed)
    return adding(
      diagnose(core, overflowOf(core, bug.overflowed, null)),
      '',
      `Its frames lie over the heap under its stack. ${damage!.flaw.text}`,
    );
  if (bug) return asCorruption(finding, bug, failed);
  if (call?.isOutOfRoom) return asExhaustion(core, finding, kind!, call, heap);
  if (isRefused)
    return adding(
      finding,
      "The block's header was overwritten, or the block was freed twice.",
      `The crash does not hold enough of the heap to tell which. To see it, capture all of RAM.`,
    );
  return withHints(core, finding, heaps);
}

const adding = (finding: Finding, sentence: string, ...evidence: string[]): Finding => ({
  ...finding,
  summary: `${finding.summary} ${sentence}`.trim(),
  evidence: [...finding.evidence, ...evidence],
});

function asCorruption(finding: Finding, bug: HeapBug, failed: string | undefined): Finding {
  const { title, subject, suspect } = bug;
  const fault =
    finding.kind === 'no-fault' ? finding.summary : `The crash itself: ${finding.summary}`;
  return {
    kind: 'heap-corruption',
    summary: bug.summary,
    evidence: [...bug.evidence, fault, ...finding.evidence],
    frame: bug.frame ?? finding.frame,
    site: bug.site,
    heap: { title, subject, suspect, failed, faultKind: finding.kind },
  };
}

/** The bad address was itself read from a block that is free. */
function findUseAfterFree(core: Core, finding: Finding, heaps: FoundHeap[]): HeapBug | undefined {
  const settled = heaps.filter(
    ({ flaws, blocks }) => flaws.length === 0 && largestFreeIn(blocks) > 0,
  );
  const bad = settled.length > 0 ? findBadPointer(core, finding.kind) : undefined;
  if (!bad) return undefined;
  const stale = stalePointers(core, finding, settled);
  const source = bad.source ?? findOnlyCopy(core, settled, Number(bad.pointer.value));
  for (const heap of source === undefined ? [] : settled) {
    const block = blockAt(heap.blocks, source!);
    if (block?.state !== 'free') continue;
    const name = stale.find((one) => one.block === block)?.name ?? heap.names().of(block)?.name;
    return {
      summary: `Use after free: ${finding.site?.function ?? 'the code'} ${bad.source === undefined ? 'probably ' : ''}followed ${name ? `the pointer ${name}` : 'a pointer'} into a block that had been freed.`,
      evidence: [
        `The bad address ${bad.source === undefined ? 'is stored at' : 'was read from'} ${hex(source!, 8)}, which is in the free block at ${hex(block.address, 8)}.`,
      ],
      title: 'Use after free',
      site: finding.site,
      suspect: block,
    };
  }
  return undefined;
}

interface StalePointer {
  name: string;
  block: Block;
}

/** The pointers that lead into a free block, in the frame to blame and in its caller's. */
function stalePointers(core: Core, { frame }: Finding, heaps: FoundHeap[]): StalePointer[] {
  const places = frame === null ? [] : machinePlacesOf(core, null).slice(frame, frame + 2);
  return places.flatMap(({ frames, index, depth }, outward) => {
    const { owner, locals } = localsOf(core, frames, index)[depth]!;
    return locals.flatMap(({ name, value }) => {
      const { type } = value;
      const address = type.kind === 'pointer' && unlessMissing(() => value.pointer());
      if (!address) return [];
      const [block] = heaps.flatMap(({ blocks }) => blockAt(blocks, address) ?? []);
      if (block?.state !== 'free') return [];
      return [{ name: outward ? `${name} in ${owner}` : name, block }];
    });
  });
}

/**
 * Where the instructions do not show the source of a bad address, its value may: the free blocks
 * hold it once, just after a place that a variable still points to.
 */
function findOnlyCopy({ memory }: Core, heaps: FoundHeap[], value: number): number | undefined {
  if (value < NULL_REACH_BYTES) return undefined;
  const { wordSize } = memory;
  const copies: { heap: FoundHeap; block: Block; at: number }[] = [];
  for (const heap of heaps)
    for (const block of heap.blocks.filter(({ state }) => state === 'free'))
      for (let at = block.data; at < endOf(block) && copies.length < 2; at += wordSize) {
        const word = memory.captured.word(at);
        if (word === undefined) break;
        if (word === value) copies.push({ heap, block, at });
      }
  if (copies.length !== 1) return undefined;
  const { heap, block, at } = copies[0]!;
  const lowest = Math.max(block.data, at - MAX_OBJECT_BYTES);
  for (let start = at; start >= lowest; start -= wordSize) if (heap.names().at(start)) return at;
  return undefined;
}

function asExhaustion(
  core: Core,
  finding: Finding,
  kind: Allocator,
  call: AllocatorCall,
  heap: FoundHeap | undefined,
): Finding {
  const isAllocation = kind.allocates.includes(call.name) && !/calloc/i.test(call.name);
  const asked = isAllocation ? passedTo(core, call) : undefined;
  // heap_4 adds the header to its argument, so the variable may have it or not.
  const about = asked ?? variableOf(core, call, 'xWantedSize');
  const amount =
    about === undefined
      ? 'a block'
      : `${asked === undefined ? 'about ' : ''}${plural(about, 'byte')}`;
  const summary = `Out of memory: ${call.caller?.function ?? 'the code'} asked for ${amount}.`;
  const isKnown = heap && heap.blocks.length > 0 && isWhole(heap.blocks);
  return {
    kind: 'out-of-memory',
    summary: isKnown ? `${summary} ${describeRoom(heap, about)}` : summary,
    evidence: [
      isKnown
        ? 'Every header is intact, so the heap is not damaged.'
        : 'The crash does not hold the whole heap, so it does not show whether that was full or fragmented.',
      `The crash itself: ${finding.summary}`,
      ...finding.evidence,
    ],
    frame: call.callerIndex ?? finding.frame,
    site: call.caller,
    heap: { title: 'Out of memory', faultKind: finding.kind },
  };
}

function describeRoom(
  { blocks, start, end, headerSize, canGrow }: FoundHeap,
  asked?: number,
): string {
  const [free, largest] = [bytesIn(blocks, 'free'), largestFreeIn(blocks)];
  const needed = asked === undefined ? undefined : asked + headerSize;
  const room = `it has ${plural(free, 'byte')} free of ${plural(end - start, 'byte')}`;
  if (needed !== undefined && needed > end - start && !canGrow)
    return `That is more than the whole heap: ${room}.`;
  if (needed !== undefined && needed > free)
    return `The heap is too full: ${room}${free >= asked! ? ', and a block needs a header too' : ''}.`;
  const piece = `${room}, ${needed === undefined ? 'and' : 'but'} the largest free block has ${plural(largest, 'byte')}`;
  return needed !== undefined && needed > largest
    ? `The heap is fragmented: ${piece}.`
    : `The heap is intact: ${piece}.`;
}

/** What the heap suggests, where it proves nothing. */
function withHints(core: Core, finding: Finding, heaps: FoundHeap[]): Finding {
  const isBadPointer = BAD_ACCESSES.includes(finding.kind) || finding.kind === 'bad-call';
  if (heaps.length === 0) return finding;
  // The usual `configASSERT` calls nothing, and only loops.
  const isAssert =
    finding.kind === 'assert' ||
    (finding.kind === 'no-fault' &&
      core.cpu?.mode !== 'handler' &&
      core.frames.length > 0 &&
      isSpinning(core, 0));
  if (!isBadPointer && !isAssert) return finding;
  const [stale] = finding.kind === 'no-fault' ? [] : stalePointers(core, finding, heaps);
  if (stale)
    return adding(
      finding,
      `The pointer ${stale.name} leads into a freed block, which may be the cause.`,
      'The bytes do not show whether that pointer was used after the block was freed.',
    );
  const full = heaps.find(
    ({ blocks, start, end, canGrow, refusal }) =>
      blocks.length > 0 &&
      isWhole(blocks) &&
      (canGrow ? refusal : largestFreeIn(blocks) < NEARLY_FULL * (end - start)),
  );
  if (!full || (finding.kind !== 'null-pointer' && !isAssert)) return finding;
  const guess = 'The heap may be out of memory, so that an allocation gave null.';
  const evidence = [describeRoom(full), ...(full.refusal ? [full.refusal] : [])];
  return isAssert ? adding(finding, '', guess, ...evidence) : adding(finding, guess, ...evidence);
}
