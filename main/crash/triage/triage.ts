import type { ImportResult } from '../../../app/import/import-result.ts';
import type { Progress } from '../../base/progress.ts';
import { Captures } from '../../bench/captures/captures.ts';
import type { Store } from '../../store/store.ts';
import { Changes } from './changes.ts';
import { Crashes } from './crashes.ts';
import { GroupQueries } from './group-queries.ts';
import { Grouping } from './grouping.ts';
import { Importer, reanalyseAll, type ImportOptions } from '../../import/importer.ts';
import { Library } from '../../firmware/library/library.ts';
import { SAMPLE_CRASHES, SAMPLE_SOURCE, sampleFiles } from './samples.ts';
import { addSourceFolder } from '../../firmware/library/source-files.ts';

/** Crash triage over one store, as both the window and the command line use it. */
export class Triage {
  readonly library: Library;
  readonly crashes: Crashes;
  readonly grouping: Grouping;
  readonly groups: GroupQueries;
  readonly changes: Changes;
  readonly captures: Captures;

  constructor(readonly store: Store) {
    this.library = new Library(store);
    this.crashes = new Crashes(store, this.library);
    this.grouping = new Grouping(store);
    this.captures = new Captures(store);
    this.groups = new GroupQueries(store);
    this.changes = new Changes(this);
  }

  import(paths: string[], options?: ImportOptions): Promise<ImportResult> {
    return new Importer(this, options).run(paths);
  }

  importSamples(progress?: Progress, morePaths: string[] = []): Promise<ImportResult> {
    addSourceFolder(this.store, SAMPLE_SOURCE);
    return this.import([SAMPLE_CRASHES, ...morePaths], progress);
  }

  importSampleFirmware(): Promise<ImportResult> {
    addSourceFolder(this.store, SAMPLE_SOURCE);
    return this.import(sampleFiles('.elf'));
  }

  reanalyse(progress?: Progress): Promise<number> {
    return reanalyseAll(this.crashes, progress);
  }
}
