// Follows each blocked thread to the holder of what it waits on. A thread waits on one thing, which
// has one holder, so every chain ends at a thread that does not wait for another, or runs into a cycle.
import type { CapturedThread } from '../model/crash.ts';

export interface WaitChains {
  /** In each, a thread waits for the next, and the last for the first. */
  cycles: CapturedThread[][];
  holderOf: (thread: CapturedThread) => CapturedThread | undefined;
  /** The other threads that wait for these, directly or through others. The nearest come first. */
  behind: (threads: CapturedThread[]) => CapturedThread[];
}

export function findWaitChains(threads: CapturedThread[]): WaitChains {
  const byId = new Map(threads.map((thread) => [thread.id, thread]));
  const holderOf = ({ waitsOn }: CapturedThread): CapturedThread | undefined =>
    waitsOn?.object?.ownerId === undefined ? undefined : byId.get(waitsOn.object.ownerId);

  const cycles: CapturedThread[][] = [];
  const seen = new Set<CapturedThread>();
  for (const first of threads) {
    const chain: CapturedThread[] = [];
    let next: CapturedThread | undefined = first;
    for (; next && !seen.has(next); next = holderOf(next)) {
      seen.add(next);
      chain.push(next);
    }
    if (next && chain.includes(next)) cycles.push(chain.slice(chain.indexOf(next)));
  }

  const behind = (held: CapturedThread[]): CapturedThread[] => {
    const found = new Set(held);
    for (const holder of found)
      for (const thread of threads) if (holderOf(thread) === holder) found.add(thread);
    return [...found].slice(held.length);
  };
  return { cycles, holderOf, behind };
}
