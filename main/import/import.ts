import type { ImportResult } from '../../app/import/import-result.ts';
import type { Progress } from '../base/progress.ts';
import { Captures } from '../bench/captures/captures.ts';
import { SAMPLE_CRASHES, SAMPLE_SOURCE, sampleFiles } from '../crash/triage/samples.ts';
import type { Triage } from '../crash/triage/triage.ts';
import { addSourceFolder } from '../firmware/library/source-files.ts';
import { Importer, type ImportOptions } from './importer.ts';

/** Stores files and folders of any kind that Snout keeps. */
export function importFiles(
  { store, library, crashes }: Triage,
  paths: string[],
  options?: ImportOptions,
): Promise<ImportResult> {
  return new Importer({ store, library, crashes, captures: new Captures(store) }, options).run(
    paths,
  );
}

export function importSamples(
  triage: Triage,
  progress?: Progress,
  morePaths: string[] = [],
): Promise<ImportResult> {
  addSourceFolder(triage.store, SAMPLE_SOURCE);
  return importFiles(triage, [SAMPLE_CRASHES, ...morePaths], progress);
}

export function importSampleFirmware(triage: Triage): Promise<ImportResult> {
  addSourceFolder(triage.store, SAMPLE_SOURCE);
  return importFiles(triage, sampleFiles('.elf'));
}
