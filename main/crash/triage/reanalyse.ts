import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Progress } from '../../base/progress.ts';
import type { Crashes } from './crashes.ts';

const BATCH_COUNT = 500;

/** Brings every stale crash up to date, and gives how many there were. */
export async function reanalyseAll(
  crashes: Crashes,
  { signal, report }: Progress = {},
): Promise<number> {
  const total = crashes.countStale();
  let done = 0;
  for (let step = total; step > 0 && !signal?.aborted; done += step) {
    report?.('Regrouping crashes', done, total);
    step = crashes.reanalyse(BATCH_COUNT);
    await nextTurn();
  }
  return Math.min(done, total);
}
