import { SnoutError } from '../../../../../app/base/error.ts';
import { describeImport } from '../../../../../app/import/describe-import.ts';
import { importFiles, importSamples } from '../../../../import/import.ts';
import { print, printJson, warn } from '../../output.ts';
import { withTriage } from '../../with-store.ts';
import type { ImportCommandOptions } from './declare.ts';

const MAX_IGNORED_SHOWN = 10;

export async function runImport(paths: string[], options: ImportCommandOptions): Promise<void> {
  const { ram, registers } = options;
  if (options.samples && (ram ?? registers) !== undefined)
    throw new SnoutError('INVALID_ARGUMENT', '--samples cannot go with --ram or --registers.');
  const parts = (ram ?? registers) === undefined ? undefined : { ram, registers };
  const result = await withTriage(options, (triage, progress) =>
    options.samples
      ? importSamples(triage, progress, paths)
      : importFiles(triage, paths, { ...progress, parts }),
  );
  const failed = result.skipped.filter(({ outcome }) => outcome === 'failed');
  const ignored = result.skipped.filter(({ outcome }) => outcome === 'ignored');
  for (const warning of result.warnings) warn(warning);
  for (const { message } of ignored.slice(0, MAX_IGNORED_SHOWN)) warn(`skipped ${message}`);
  if (ignored.length > MAX_IGNORED_SHOWN)
    warn(`skipped ${ignored.length - MAX_IGNORED_SHOWN} more; --json lists them all.`);
  for (const { message } of failed) warn(message);
  if (failed.some(({ mayBeRam }) => mayBeRam)) warn('Give an image of RAM as --ram FILE@ADDRESS.');
  for (const path of result.flashImages)
    warn(`${path} is a flash image. \`snout flash\` lists its keys and blobs.`);
  if (options.json) printJson(result);
  else print(`${describeImport(result)}\n`);
  if (failed.length > 0) process.exitCode = 2;
}
