import { findCrashes } from '../../../../../app/crash/wrappings/find-crashes.ts';
import { readFileSync } from '../../../../base/guarded.ts';
import { onFile, plainBytes, readBytesSync } from '../../../../base/read.ts';
import { catalogFromFiles } from '../../../../crash/triage/loose-files.ts';
import { OpenedCrash } from '../../../../crash/triage/opened-crash.ts';
import { warn } from '../../output.ts';
import type { CrashOptions } from './declare.ts';
import { checkFlags } from './flags.ts';
import { printReport } from './print-report.ts';

const loadLibrary = (): Promise<typeof import('../../library.ts')> => import('../../library.ts');

export async function crash(file: string, options: CrashOptions): Promise<void> {
  const { elf = [], tokenDb = [] } = options;
  const databases = tokenDb.map((source) => source.replace(/#[^/\\]*$/, ''));
  checkFlags(options, [file, ...elf, ...tokenDb, ...databases]);
  const name = file === '-' ? 'stdin' : file;
  const bytes =
    file === '-' ? onFile(name, () => plainBytes(readFileSync(0))) : readBytesSync(file);
  const library = options.library ? await (await loadLibrary()).openLibrary(options) : undefined;
  const catalog = await catalogFromFiles(options, warn, library?.catalog().catalog);
  const opened = new OpenedCrash(name, findCrashes(bytes).at(-1)!, catalog);
  await printReport(opened, options);

  const lack = opened.lacks();
  if (lack) (await loadLibrary()).suggestLibrary(lack, options);
}
