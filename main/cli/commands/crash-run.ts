import { readFileSync } from 'node:fs';
import { naming, SnoutError } from '../../../app/base/error.ts';
import { analyseSnapshot } from '../../../app/crash/analyse.ts';
import type { Knowledge } from '../../../app/crash/core.ts';
import type { CrashReport } from '../../../app/crash/report.ts';
import { onFile, plainBytes, readBytesSync } from '../../files/read.ts';
import { isSameFile } from '../../files/same-file.ts';
import { knowledgeFromFiles } from '../../triage/loose-files.ts';
import { tell } from '../output.ts';
import { printReport } from '../print-report.ts';
import type { CrashOptions } from './crash.ts';

/** What a flag that adds to the report works from. */
export interface AnalysedCrash {
  name: string;
  bytes: Uint8Array;
  knowledge: Knowledge;
  report: CrashReport;
  /** Text that follows the report, unless it is printed as JSON. */
  appendix: string;
}

function protectInputs(file: string, options: CrashOptions): void {
  const { outFile, core, html, elf = [], tokenDb = [], proto = [] } = options;
  const inputs = [file, ...elf, ...tokenDb, ...proto];
  for (const output of [outFile, core, html]) {
    if (output && output !== '-' && inputs.some((input) => isSameFile(input, output)))
      throw new SnoutError(
        'INVALID_ARGUMENT',
        `${output}: The report would replace this input. Choose another name.`,
      );
  }
}

export async function crash(file: string, options: CrashOptions): Promise<void> {
  protectInputs(file, options);
  const name = file === '-' ? 'stdin' : file;
  const bytes =
    file === '-' ? onFile(name, () => plainBytes(readFileSync(0))) : readBytesSync(file);
  const knowledge = await knowledgeFromFiles(options, (message) => tell(`snout: ${message}`));
  const report = naming(name, () => analyseSnapshot(bytes, knowledge));
  const analysed: AnalysedCrash = { name, bytes, knowledge, report, appendix: '' };

  if (options.variables)
    await (await import('./crash-variables.ts')).addVariables(analysed, options);
  if (options.proto || report.traceData)
    await (await import('./crash-project-data.ts')).addProjectData(analysed, options);
  printReport(analysed.report, options, analysed.appendix);
  if (options.core) await (await import('./crash-core.ts')).writeCore(analysed, options);
  if (options.html) await (await import('./crash-html.ts')).writeHtml(analysed, options);
}
