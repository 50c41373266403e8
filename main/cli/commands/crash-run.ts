import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { naming, SnoutError } from '../../../app/base/error.ts';
import { analyseSnapshot } from '../../../app/crash/analyse.ts';
import type { Knowledge } from '../../../app/crash/core.ts';
import type { CrashReport } from '../../../app/crash/report.ts';
import { hasExtras } from '../../../app/project-data/has-extras.ts';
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
  const { outFile, core, html, traceJson, elf = [], tokenDb = [], proto = [] } = options;
  const inputs = [file, ...elf, ...tokenDb, ...proto];
  const outputs = [outFile, core, html, traceJson].flatMap((path) =>
    path && path !== '-' ? path : [],
  );
  for (const [index, output] of outputs.entries()) {
    if (inputs.some((input) => isSameFile(input, output)))
      throw new SnoutError(
        'INVALID_ARGUMENT',
        `${output}: The report would replace this input. Choose another name.`,
      );
    if (outputs.slice(0, index).some((other) => resolve(other) === resolve(output)))
      throw new SnoutError('INVALID_ARGUMENT', `${output}: Two outputs have this name.`);
  }
  if (core === '-' || core === '')
    throw new SnoutError('INVALID_ARGUMENT', '--core needs the name of a file.');
}

export async function crash(file: string, options: CrashOptions): Promise<void> {
  protectInputs(file, options);
  if (options.thread !== undefined && !options.stack && !options.disassemble)
    throw new SnoutError('INVALID_ARGUMENT', '--thread needs --stack or --disassemble.');
  const name = file === '-' ? 'stdin' : file;
  const bytes =
    file === '-' ? onFile(name, () => plainBytes(readFileSync(0))) : readBytesSync(file);
  const knowledge = await knowledgeFromFiles(options, (message) => tell(`snout: ${message}`));
  const report = naming(name, () => analyseSnapshot(bytes, knowledge));
  const analysed: AnalysedCrash = { name, bytes, knowledge, report, appendix: '' };

  if (options.variables)
    await (await import('./crash-variables.ts')).addVariables(analysed, options);
  if (options.stack || options.disassemble || options.memory !== undefined)
    await (await import('./crash-memory.ts')).addMemory(analysed, options);
  if (options.proto || options.protoMessage || options.traceJson || hasExtras(bytes))
    await (await import('./crash-project-data.ts')).addProjectData(analysed, options);
  printReport(analysed.report, options, analysed.appendix);
  if (options.core) (await import('./crash-core.ts')).writeCore(analysed, options, options.core);
  if (options.html) await (await import('./crash-html.ts')).writeHtml(analysed, options);
}
