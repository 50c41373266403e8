import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { ImportResult } from '../../app/contract/files.ts';
import type { Progress } from '../backend/progress.ts';
import { Captures } from '../captures/captures.ts';
import { SAMPLES } from '../files/places.ts';
import type { Store } from '../store/store.ts';
import { Crashes } from './crashes.ts';
import { GroupQueries } from './group-queries.ts';
import { Grouping } from './grouping.ts';
import { Importer, reanalyseAll, type ImportOptions } from './importer.ts';
import { Library } from './library.ts';
import { addSourceFolder } from './source-files.ts';

/** The folder in which the sample firmware was built. */
const SAMPLE_SOURCE_PREFIX = '/firmware';

/** Crash triage over one store, as both the window and the command line use it. */
export class Triage {
  readonly library: Library;
  readonly crashes: Crashes;
  readonly grouping: Grouping;
  readonly groups: GroupQueries;
  readonly captures: Captures;

  constructor(readonly store: Store) {
    this.library = new Library(store);
    this.crashes = new Crashes(store, this.library);
    this.grouping = new Grouping(store);
    this.captures = new Captures(store);
    this.groups = new GroupQueries(store);
  }

  import(paths: string[], options?: ImportOptions): Promise<ImportResult> {
    return new Importer(this, options).run(paths);
  }

  importSamples(progress?: Progress, morePaths: string[] = []): Promise<ImportResult> {
    this.addSampleSource();
    return this.import([join(SAMPLES, 'crashes'), ...morePaths], progress);
  }

  importSampleFirmware(): Promise<ImportResult> {
    this.addSampleSource();
    const folder = join(SAMPLES, 'crashes');
    return this.import(
      readdirSync(folder).flatMap((name) => (name.endsWith('.elf') ? join(folder, name) : [])),
    );
  }

  reanalyse(progress?: Progress): Promise<number> {
    return reanalyseAll(this.crashes, progress);
  }

  private addSampleSource(): void {
    addSourceFolder(this.store, { folder: join(SAMPLES, 'source'), prefix: SAMPLE_SOURCE_PREFIX });
  }
}
