// The heaps of a core, walked once, with whether their flaws can be believed.
import { once } from '../../base/memoize.ts';
import type { MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Core } from '../core/core.ts';
import { TypedMemory } from '../kernels/typed-memory.ts';
import type { Allocator, Flaw, Heap } from './heap.ts';
import { ALLOCATORS } from './list.ts';
import { BlockNames } from './names.ts';

/** How far the allocator's own frames can lie under a lock, an interrupt or an assert handler. */
const MAX_SEARCHED_FRAMES = 32;

export interface FoundHeap extends Heap {
  kind: Allocator;
  /** Reads the debug information of the whole firmware, so it is not for the usual path. */
  names: () => BlockNames;
}

const heapsByCore = new WeakMap<Core, FoundHeap[]>();

export function heapsOf(core: Core): FoundHeap[] {
  const heaps = heapsByCore.get(core) ?? readHeaps(core);
  heapsByCore.set(core, heaps);
  return heaps;
}

function readHeaps(core: Core): FoundHeap[] {
  const { firmware, memory } = core;
  if (!firmware || !memory.ranges.some(({ kind }) => kind === 'region')) return [];
  const typed = new TypedMemory(firmware, memory);
  const names = once(() => new BlockNames(core, heaps));
  const heaps: FoundHeap[] = ALLOCATORS.flatMap((kind) => {
    const heap = kind.read(typed);
    return heap ? [{ ...heap, kind, names }] : [];
  });
  return heaps;
}

export const functionsOf = ({ frees, allocates, helpers }: Allocator): string[] => [
  ...frees,
  ...allocates,
  ...helpers,
];

/** Whether the crash shows that the allocator was not in the middle of an update. */
function isAtRest(core: Core, { kind, isUnlocked }: FoundHeap): boolean {
  const own = functionsOf(kind);
  const isInside = (frames: MachineFrame[]): boolean =>
    core
      .symbolize(frames.slice(0, MAX_SEARCHED_FRAMES))
      .some((frame) => own.includes(frame.function ?? ''));
  const { crash, threads } = core.backtraces;
  if (isInside(crash.frames)) return false;
  if (isUnlocked) return true;
  const others = [...threads.values()];
  const isSeen = crash.end.reason === 'entry' || crash.frames.length > 2;
  return isSeen && !others.some(({ frames }) => isInside(frames));
}

/**
 * Why a flaw may not be damage, or undefined if it is.
 * @param hasFailed The allocator itself faulted or asserted, which a healthy heap does not make it do.
 */
export function excuseFor(
  core: Core,
  heap: FoundHeap,
  flaw: Flaw,
  hasFailed: boolean,
): string | undefined {
  const { match, captured, cpu } = core;
  // Sound blocks before a flaw show that the ELF has the heap in the right place.
  const isAfterSound = flaw.kind !== 'records' && flaw.block?.address !== heap.start;
  if (match.status === 'mismatched' || (match.status !== 'matched' && !isAfterSound))
    return "The ELF may be another build's, which would explain this.";
  if (!captured.isFatal && !cpu && captured.threads.length > 0)
    return 'The device was running while its memory was read, which may explain this.';
  if (flaw.isLasting || hasFailed || isAtRest(core, heap)) return undefined;
  return 'The allocator may have been stopped in the middle of an update, which would explain this.';
}
