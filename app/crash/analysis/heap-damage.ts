// Words a heap's damage, and the misuse of a block, as a bug with a name.
import { hex, type Address } from '../../base/address.ts';
import { plural } from '../../base/text.ts';
import type { SourceFrame } from '../../firmware/symbols/symbolizer.ts';
import type { Core } from '../core/core.ts';
import type { FoundHeap } from '../heap/find-heaps.ts';
import { blockAt, endOf, type Block, type Flaw } from '../heap/heap.ts';
import type { CapturedThread } from '../model/crash.ts';
import { passedTo, variableOf, type AllocatorCall } from './heap-calls.ts';

const STACK_FILL = 0xa5a5a5a5;
const MAX_SEARCHED_WORDS = 4096;
const QUOTED_BYTES = 24;
/** A stack that has overflowed has a frame or two this near to its limit. */
const LOWEST_FRAMES_BYTES = 128;

export interface HeapBug {
  summary: string;
  evidence: string[];
  /** With `subject` or `site`, what is true of the bug in every build and run. */
  title: string;
  subject?: string;
  site?: SourceFrame;
  frame?: number | null;
  suspect?: Block;
  /** Set if the damage is a thread's frames, which ran past the end of its stack. */
  overflowed?: CapturedThread;
}

const roomOf = (block: Block): number => endOf(block) - block.data;

function blockText(heap: FoundHeap, block: Block): string {
  const { name } = heap.names().of(block) ?? {};
  const size = block.state === 'used' ? `${roomOf(block)}-byte ` : '';
  return `the ${size}block at ${hex(block.data, 8)}${name ? ` (${name})` : ''}`;
}

export function explainFlaw(core: Core, heap: FoundHeap, flaw: Flaw): HeapBug {
  const { block } = flaw;
  const evidence = [flaw.text, ...(flaw.doubt ? [flaw.doubt] : [])];
  const nameOf = (one: Block): string | undefined => heap.names().of(one)?.name;
  if (block && flaw.kind === 'freed-data')
    return {
      summary: `The code wrote to ${blockText(heap, block)} after it was freed.`,
      evidence: [...evidence, 'The size before that link is intact, so this is not an overrun.'],
      title: 'Write after free',
      subject: nameOf(block),
      suspect: block,
    };
  const before =
    block && flaw.kind === 'header' ? blockAt(heap.blocks, block.address - 1) : undefined;
  const overflow = block && flaw.kind === 'header' && explainStack(core, block, before, evidence);
  if (overflow) return overflow;
  if (!block || before?.state !== 'used')
    return {
      summary: `The heap is damaged${block ? ` at ${hex(block.address, 8)}` : ''}, and its bytes do not show by what.`,
      evidence: [
        ...evidence,
        before?.state === 'free'
          ? 'The block before it is free. Look for a write through a pointer to a freed block, or before the start of a block.'
          : 'Look for a write through a stray pointer, or past the end of a variable near the heap.',
      ],
      title: 'Heap damage',
    };
  const victim = block.size === 0 ? "the heap's end marker" : 'the header of the next block';
  const victimName = block.size > 0 && heap.names().at(block.data)?.name;
  return {
    summary: `The heap is damaged: ${blockText(heap, before)} was probably overrun, into ${victim}${victimName ? ` (${victimName})` : ''}.`,
    evidence: [...evidence, ...quoteText(core, before, heap.headerSize)],
    title: 'Heap overrun',
    subject: nameOf(before) ?? `a block of ${plural(roomOf(before), 'byte')}`,
    suspect: before,
  };
}

/** A stack grows down, so it overwrites its own header. Adds to `evidence` if that is only possible. */
function explainStack(
  core: Core,
  block: Block,
  before: Block | undefined,
  evidence: string[],
): HeapBug | undefined {
  const isAt = (address: Address | undefined, one: Block): boolean =>
    address !== undefined && address >= one.data && address < Math.min(one.data + 32, endOf(one));
  const thread = core.threads.find(
    ({ stackLimit: limit = -1 }) =>
      limit >= block.data &&
      limit < endOf(block) &&
      core.memory.word(limit) !== STACK_FILL &&
      (isAt(limit, block) || holdsReturnAddress(core, block.address, limit)),
  );
  if (!thread) return undefined;
  const stack = `the stack of thread "${core.threadName(thread) ?? '(unnamed)'}"`;
  const words = Math.min(roomOf(block) >> 2, MAX_SEARCHED_WORDS);
  const filled = Array.from({ length: words }, (_, i) => core.memory.word(block.data + 4 * i));
  const limit = thread.stackLimit!;
  // A kernel that does not fill its stacks leaves the zeros of start-up in them.
  const hasFrames = holdsReturnAddress(core, block.address, limit + LOWEST_FRAMES_BYTES);
  const isUnused = (word?: number): boolean => word === STACK_FILL || (word === 0 && !hasFrames);
  const isMostlyUnused = filled.filter(isUnused).length > words / 4;
  const isAfterKernel =
    before &&
    core.threads.some(({ id, stackLimit }) => isAt(Number(id), before) || isAt(stackLimit, before));
  if (isAt(thread.stackLimit, block) && isMostlyUnused && !isAfterKernel) {
    evidence.push(
      `That header lies under ${stack}, so an overflow of it could also have done this.`,
    );
    return undefined;
  }
  return {
    summary: `The heap is damaged: ${stack} probably overflowed into the memory under it.`,
    evidence: [...evidence, 'An overrun of the block before it would look much the same.'],
    title: 'Heap damage',
    subject: stack,
    suspect: block,
    overflowed: holdsReturnAddress(core, block.address, limit) ? thread : undefined,
  };
}

/** Frames leave these behind, and data that overruns a buffer seldom has any. */
function holdsReturnAddress({ memory, program }: Core, start: Address, end: Address): boolean {
  for (let at = Math.max(start, end - 4 * MAX_SEARCHED_WORDS); program && at < end; at += 4) {
    const address = program.processor.codeAddress(memory.word(at) ?? 0);
    if (program.isCode(address) && program.callBefore(address)) return true;
  }
  return false;
}

/** Text that runs on into the header often shows which code wrote it. */
function quoteText({ memory }: Core, before: Block, headerSize: number): string[] {
  const inside = Math.min(QUOTED_BYTES, roomOf(before));
  const text = String.fromCharCode(...memory.read(endOf(before) - inside, inside + headerSize));
  const [head] = /[ -~]*$/.exec(text.slice(0, inside))!;
  const [tail] = /^[ -~]*/.exec(text.slice(inside))!;
  return head.length >= 4 && tail
    ? [`Text runs past the block's end: "${head}" and then "${tail}".`]
    : [];
}

/** The allocator's check of a block that it was to take back has failed, and no header is damaged. */
export function explainRefusal(
  core: Core,
  heaps: FoundHeap[],
  heap: FoundHeap,
  call: AllocatorCall,
): HeapBug | undefined {
  const header = variableOf(core, call, 'pxLink');
  const pointer =
    variableOf(core, call, 'pv') ??
    (header === undefined ? passedTo(core, call) : header + heap.headerSize);
  const by = call.caller?.function ?? 'The code';
  const place = { site: call.caller, frame: call.callerIndex };
  const isIntact = heap.blocks.every(({ state }) => state === 'used' || state === 'free');
  if (pointer === undefined)
    return isIntact
      ? {
          summary: `${by} gave ${call.name} a block that was already free, or a pointer to no block.`,
          evidence: [
            'Every header is intact, so this is not an overrun. The pointer was not captured, so the bytes do not show which it was.',
          ],
          title: 'Bad free',
          ...place,
        }
      : undefined;
  const block = blockAt(heap.blocks, pointer);
  const name = heap.names().at(pointer)?.name;
  const what = `${hex(pointer, 8)}${name ? ` (${name})` : ''}`;
  if (block?.state === 'free')
    return {
      summary: `Double free: ${by} freed ${what}, which was already free.`,
      evidence: [
        `${call.name} was given ${hex(pointer, 8)}, which is in the free block at ${hex(block.address, 8)}.`,
        ...(isIntact ? ['Every header is intact, so this is not an overrun.'] : []),
      ],
      title: 'Double free',
      suspect: block,
      ...place,
    };
  if (block && (block.state !== 'used' || block.data === pointer)) return undefined;
  const other = heaps.find(({ blocks }) => blockAt(blocks, pointer));
  const where = block
    ? `is inside ${blockText(heap, block)}, not at its start`
    : other
      ? `came from ${other.allocator}`
      : 'is not in the heap';
  const doubt =
    'The pointer was moved, or its block was freed before and the memory is in use again. The bytes do not show which.';
  return {
    summary: `${by} gave ${call.name} ${what}, which ${where}.`,
    evidence: block ? [doubt] : [],
    title: 'Bad free',
    suspect: block,
    ...place,
  };
}
