// Gives the pages that deleting has freed back to the disk. Every step is a transaction, so a kill
// or a full disk loses nothing, and other programs go on using the store meanwhile.
import { SnoutError } from '../../app/base/error.ts';
import { formatSize } from '../../app/base/size.ts';
import type { Compaction, StoreUsage } from '../../app/store/health.ts';
import { pause, type Progress } from '../base/progress.ts';
import { STORE_FILE_ENDINGS } from '../base/guarded.ts';
import { resolvedPath, statsOf } from '../base/stat.ts';
import { StoreError } from '../store/errors.ts';
import { networkWarning } from '../store/network-home.ts';
import { PAGE_BYTES } from './page-scan.ts';
import { removeAbandonedCopies } from './partial-folders.ts';
import type { Store } from '../store/store.ts';

const PAGES_AT_ONCE = 2048;
const INCREMENTAL = 2;
const TITLE = 'Compacting the store';

const count = (store: Store, pragma: string): number => store.value<number>(`PRAGMA ${pragma}`)!;

const bytesOnDisk = ({ path }: Store): number =>
  STORE_FILE_ENDINGS.filter((ending) => ending !== '-shm').reduce(
    (sum, ending) => sum + (statsOf(resolvedPath(path) + ending)?.size ?? 0),
    0,
  );

const usedBytes = (store: Store): number =>
  (count(store, 'page_count') - count(store, 'freelist_count')) * PAGE_BYTES;

const isDiskFull = (error: unknown): boolean =>
  error instanceof StoreError && error.status === 'RESOURCE_EXHAUSTED';

export function storeUsage(store: Store): Omit<StoreUsage, 'heldForUndo'> {
  return {
    home: store.home,
    bytes: bytesOnDisk(store),
    unusedBytes: count(store, 'freelist_count') * PAGE_BYTES,
    warning: networkWarning(store.home),
  };
}

/** Moves pages from the end of the file into its holes. One step needs little room on the disk. */
async function shrink(store: Store, progress: Progress): Promise<void> {
  const total = count(store, 'freelist_count');
  for (let done = 0, pages = PAGES_AT_ONCE; done < total;) {
    await pause(progress, TITLE, done, total);
    try {
      store.execute(`PRAGMA incremental_vacuum(${pages})`);
      done += pages;
    } catch (error) {
      if (!isDiskFull(error) || pages === 1) throw error;
      pages /= 2;
    }
    store.execute('PRAGMA wal_checkpoint(PASSIVE)');
  }
}

/** A store that release 0.1.0 made cannot move its pages until it has been written anew once. */
async function rewrite(store: Store, progress: Progress): Promise<void> {
  await pause(progress, TITLE, 0, 1);
  try {
    store.execute('PRAGMA auto_vacuum = INCREMENTAL; VACUUM');
  } catch (error) {
    if (!isDiskFull(error)) throw error;
    throw new StoreError(
      'RESOURCE_EXHAUSTED',
      `${store.path}: The disk is full. This store must be written anew once, which needs ${formatSize(usedBytes(store))} free here, and as much among the temporary files. Free some space and try again.`,
    );
  }
}

/** @param discard Deletes what is to go first. It runs only if the store is sound. */
export async function compact(
  store: Store,
  progress: Progress,
  discard: () => void,
): Promise<Omit<Compaction, 'forgotten'>> {
  const bytesBefore = bytesOnDisk(store);
  removeAbandonedCopies(store.home);
  await pause(progress, 'Checking the store', 0, 1);
  // Moving pages about could lose what a rescue would still find.
  if (store.value('PRAGMA quick_check(1)') !== 'ok')
    throw new SnoutError(
      'DATA_LOSS',
      `${store.path}: The store is damaged, so it was not compacted. \`snout store check\` says more.`,
    );
  store.emptyLog();
  try {
    discard();
    store.execute('PRAGMA wal_checkpoint(PASSIVE)');
    if (count(store, 'auto_vacuum') === INCREMENTAL) await shrink(store, progress);
    else if (count(store, 'freelist_count') > 0) await rewrite(store, progress);
  } catch (error) {
    // What a failed step wrote to the log would go on filling the disk.
    store.emptyLog();
    throw error;
  }
  const isDelayed = !store.emptyLog();
  const bytesAfter = bytesOnDisk(store);
  return {
    bytesBefore,
    bytesAfter,
    freedBytes: Math.max(0, bytesBefore - bytesAfter),
    isDelayed,
  };
}
