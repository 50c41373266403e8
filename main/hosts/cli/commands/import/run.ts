import { describeImport } from '../../../../../app/import/describe-import.ts';
import { importFiles, importSamples } from '../../../../import/import.ts';
import { print, printJson, warn } from '../../output.ts';
import { withTriage } from '../../with-store.ts';
import type { ImportCommandOptions } from './declare.ts';

const MAX_IGNORED_SHOWN = 10;

export async function runImport(paths: string[], options: ImportCommandOptions): Promise<void> {
  const result = await withTriage(options, (triage, progress) =>
    options.samples ? importSamples(triage, progress, paths) : importFiles(triage, paths, progress),
  );
  const failed = result.skipped.filter(({ outcome }) => outcome === 'failed');
  const ignored = result.skipped.filter(({ outcome }) => outcome === 'ignored');
  for (const warning of result.warnings) warn(warning);
  for (const { message } of ignored.slice(0, MAX_IGNORED_SHOWN)) warn(`skipped ${message}`);
  if (ignored.length > MAX_IGNORED_SHOWN)
    warn(`skipped ${ignored.length - MAX_IGNORED_SHOWN} more; --json lists them all.`);
  for (const { message } of failed) warn(message);
  for (const path of result.flashImages)
    warn(`${path} is a flash image. \`snout flash\` lists its keys and blobs.`);
  if (options.json) printJson(result);
  else print(`${describeImport(result)}\n`);
  if (failed.length > 0) process.exitCode = 2;
}
