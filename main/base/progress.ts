// How long work says where it is, and learns that it should stop.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { SnoutError } from '../../app/base/error.ts';

export interface Progress {
  signal?: AbortSignal;
  report?: (title: string, done: number, total: number) => void;
}

function stopIfCancelled({ signal }: Progress): void {
  if (signal?.aborted) throw new SnoutError('CANCELLED', 'The work was cancelled.');
}

/** Reports progress without a pause, for work that is already asynchronous. Throws if it was cancelled. */
export function step(progress: Progress, title: string, done: number, total: number): void {
  stopIfCancelled(progress);
  progress.report?.(title, done, total);
}

/** Lets other work run, such as a request to cancel. Throws if the work was cancelled. */
export async function pause(
  progress: Progress,
  title: string,
  done: number,
  total: number,
): Promise<void> {
  progress.report?.(title, done, total);
  await nextTurn();
  stopIfCancelled(progress);
}
