import { readFileSync } from 'node:fs';
import { naming, SnoutError } from '../../../app/base/error.ts';
import { analyseSnapshot } from '../../../app/crash/analyse.ts';
import { onFile, plainBytes, readBytesSync } from '../../files/read.ts';
import { isSameFile } from '../../files/same-file.ts';
import { knowledgeFromFiles } from '../../triage/loose-files.ts';
import { tell } from '../output.ts';
import { printReport } from '../print-report.ts';
import type { CrashOptions } from './crash.ts';

export async function crash(file: string, options: CrashOptions): Promise<void> {
  const { outFile = '-', elf = [], tokenDb = [] } = options;
  if (outFile !== '-' && [file, ...elf, ...tokenDb].some((input) => isSameFile(input, outFile)))
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `${outFile}: The report would replace this input. Choose another name.`,
    );
  const name = file === '-' ? 'stdin' : file;
  const bytes =
    file === '-' ? onFile(name, () => plainBytes(readFileSync(0))) : readBytesSync(file);
  const knowledge = await knowledgeFromFiles(options, (message) => tell(`snout: ${message}`));
  printReport(
    naming(name, () => analyseSnapshot(bytes, knowledge)),
    options,
  );
}
