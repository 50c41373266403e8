import { unlessDamaged } from '../../../app/base/error.ts';
import { compactIfLarge } from '../../../app/crash/core-file/compact-core.ts';
import type { Library } from '../../firmware/library/library.ts';
import { storedCores } from '../../firmware/library/stored-cores.ts';
import type { Store } from '../../store/store.ts';
import type { Crashes } from './crashes.ts';
import { newCrash } from './new-crash.ts';

/** Makes crashes of the core files in the library. One that is unreadable stays, for the user to remove. */
export function moveCoresToCrashes(into: {
  store: Store;
  library: Library;
  crashes: Crashes;
}): void {
  const { store, library, crashes } = into;
  for (const { id, source } of storedCores(store)) {
    const { revision, catalog } = library.catalog();
    const crash = unlessDamaged(() =>
      newCrash(compactIfLarge(library.wholeBytesOf(id)), source, catalog),
    );
    if (!crash) continue;
    // In this order, an interruption cannot lose the file.
    crashes.add([crash], revision);
    library.removeUnused(id);
  }
}
