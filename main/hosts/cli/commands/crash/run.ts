import { readCrashInput, splitRamArgument } from '../../../../crash/wrappings/crash-input.ts';
import { catalogFromFiles } from '../../../../crash/triage/loose-files.ts';
import { OpenedCrash } from '../../../../crash/triage/opened-crash.ts';
import { warn } from '../../output.ts';
import type { CrashOptions } from './declare.ts';
import { checkFlags } from './flags.ts';
import { printReport } from './print-report.ts';

const loadLibrary = (): Promise<typeof import('../../library.ts')> => import('../../library.ts');

export async function crash(file: string | undefined, options: CrashOptions): Promise<void> {
  const { elf = [], tokenDb = [], ram = [], registers } = options;
  const databases = tokenDb.map((source) => source.replace(/#[^/\\]*$/, ''));
  const parts = [file, registers, ...ram.map((one) => splitRamArgument(one).path)];
  checkFlags(options, [...parts.flatMap((path) => path ?? []), ...elf, ...tokenDb, ...databases]);
  const { name, bytes, libraryFiles } = await readCrashInput(file, options, warn);
  const library = options.library ? await (await loadLibrary()).openLibrary(options) : undefined;
  let stored = library?.catalog().catalog;
  if (libraryFiles.length > 0)
    stored = (await import('../../../../crash/wrappings/packed-catalog.ts')).packedCatalog(
      libraryFiles,
      stored,
    );
  const catalog = await catalogFromFiles(options, warn, stored);
  const opened = new OpenedCrash(name, bytes, catalog);
  await printReport(opened, options);

  const lack = opened.lacks();
  if (lack) (await loadLibrary()).suggestLibrary(lack, options);
}
