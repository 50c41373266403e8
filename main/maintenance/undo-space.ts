// Deleted crashes stay in the store for undo, so compacting frees their space only by ending that.
import { SnoutError } from '../../app/base/error.ts';
import type { Compaction, HeldForUndo } from '../../app/store/health.ts';
import type { Progress } from '../base/progress.ts';
import { compact } from './compact.ts';
import type { Store } from '../store/store.ts';
import { Journal } from '../crash/triage/undo/journal.ts';

/** Null if no deleted crash is held. The changes that can be undone then take no room to speak of. */
export function heldForUndo(store: Store): HeldForUndo | null {
  return store.read(() => {
    const held = store.get<{ crashes: number; bytes: number }>(
      `SELECT count(DISTINCT crash_id) FILTER (WHERE crash_id NOT IN (SELECT id FROM crashes)) AS crashes,
         total(length(bytes)) AS bytes FROM deleted_crashes`,
    )!;
    const changes = new Journal(store).list();
    return held.bytes === 0
      ? null
      : { ...held, changes: changes.length, lastChange: changes[0]!.id };
  });
}

/** @param forgetThrough The `lastChange` that the user was told of. Without it, undo keeps everything. */
export async function compactStore(
  store: Store,
  forgetThrough: number | undefined,
  progress: Progress = {},
): Promise<Compaction> {
  let forgotten = { changes: 0, crashes: 0 };
  const forget = (): void => {
    const held = heldForUndo(store);
    if (forgetThrough === undefined || !held) return;
    if (held.lastChange > forgetThrough)
      throw new SnoutError(
        'ABORTED',
        'Another change was made meanwhile, which could not be undone afterwards. Nothing was compacted. Try again.',
      );
    forgotten = new Journal(store).clear();
    store.touch();
  };
  const sizes = await compact(store, progress, () => store.write(forget));
  return { ...sizes, forgotten };
}
