import { naming } from '../../../../../app/base/error.ts';
import {
  openSnapshot,
  reportOn,
  type OpenedSnapshot,
} from '../../../../../app/crash/analysis/analyse.ts';
import type { CrashReport } from '../../../../../app/crash/analysis/report.ts';
import { hasExtras } from '../../../../../app/crash/project-data/has-extras.ts';
import { readFileSync } from '../../../../base/guarded.ts';
import { onFile, plainBytes, readBytesSync } from '../../../../base/read.ts';
import { knowledgeFromFiles } from '../../../../crash/triage/loose-files.ts';
import { warn } from '../../output.ts';
import { printReport } from '../../print-report.ts';
import { checkFlags } from './flags.ts';
import type { CrashOptions } from './declare.ts';

/** What a flag that adds to the report works from. */
export interface AnalysedCrash {
  name: string;
  bytes: Uint8Array;
  opened: OpenedSnapshot;
  report: CrashReport;
  /** Text that follows the report, unless it is printed as JSON. */
  appendix: string;
}

export async function crash(file: string, options: CrashOptions): Promise<void> {
  checkFlags(file, options);
  const name = file === '-' ? 'stdin' : file;
  const bytes =
    file === '-' ? onFile(name, () => plainBytes(readFileSync(0))) : readBytesSync(file);
  const knowledge = await knowledgeFromFiles(options, warn);
  const opened = naming(name, () => openSnapshot(bytes, knowledge));
  const report = naming(name, () => reportOn(opened));
  const analysed: AnalysedCrash = { name, bytes, opened, report, appendix: '' };

  if (options.variables)
    (await import('../../../../../app/crash/variables/add-to-report.ts')).addVariablesTo(
      report,
      opened,
    );
  if (options.stack || options.disassemble || options.memory !== undefined)
    await (await import('./memory.ts')).addMemory(analysed, options);
  const { proto, protoMessage, traceJson, ticksPerSecond } = options;
  if ((proto ?? protoMessage ?? traceJson ?? ticksPerSecond) !== undefined || hasExtras(opened))
    await (await import('./project-data.ts')).addProjectData(analysed, options);

  // Files go first, since a closed pipe ends the program.
  if (options.core) (await import('./core.ts')).writeCore(analysed, options, options.core);
  if (options.html) (await import('./html.ts')).writeHtml(analysed, options.html);
  const isPageInstead = options.html === '-' && (options.outFile ?? '-') === '-';
  if (!isPageInstead) printReport(report, options, analysed.appendix);
}
