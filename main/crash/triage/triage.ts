import type { Progress } from '../../base/progress.ts';
import { Library } from '../../firmware/library/library.ts';
import type { Store } from '../../store/store.ts';
import { Changes } from './changes.ts';
import { Crashes } from './crashes.ts';
import { GroupQueries } from './group-queries.ts';
import { Grouping } from './grouping.ts';
import { moveCoresToCrashes } from './move-cores.ts';
import { reanalyseAll } from './reanalyse.ts';

/** Crash triage over one store, as both the window and the command line use it. */
export class Triage {
  readonly library: Library;
  readonly crashes: Crashes;
  readonly grouping: Grouping;
  readonly groups: GroupQueries;
  readonly changes: Changes;

  constructor(readonly store: Store) {
    this.library = new Library(store);
    this.crashes = new Crashes(store, this.library);
    this.grouping = new Grouping(store);
    this.groups = new GroupQueries(store);
    this.changes = new Changes(this);
  }

  reanalyse(progress?: Progress): Promise<number> {
    moveCoresToCrashes(this);
    return reanalyseAll(this.crashes, progress);
  }
}
