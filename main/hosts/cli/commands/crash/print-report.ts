import { toSafeJson } from '../../../../../app/base/text.ts';
import { renderReport } from '../../../../../app/crash/analysis/render.ts';
import type { CrashReport } from '../../../../../app/crash/analysis/report.ts';
import { writeFileSync } from '../../../../base/guarded.ts';
import { onFile } from '../../../../base/read.ts';
import { completeReport } from '../../../../crash/inspect/full-report.ts';
import type { OpenedCrash } from '../../../../crash/triage/opened-crash.ts';
import type { Triage } from '../../../../crash/triage/triage.ts';
import { print, warn } from '../../output.ts';
import type { ReportOptions } from './declare.ts';

function warningsOf({ problems, firmware, related }: CrashReport): string[] {
  return [
    ...problems,
    ...(firmware.status === 'matched' ? [] : [`Firmware ${firmware.status}: ${firmware.text}`]),
    ...related.flatMap(warningsOf),
  ];
}

/** Prints the report and writes the files that the flags ask for. A stored crash comes with `triage`. */
export async function printReport(
  crash: OpenedCrash,
  options: ReportOptions,
  triage?: Triage,
): Promise<void> {
  const { json, markdown, outFile = '-', traceJson, core, html } = options;
  const { appendix, extras } = await completeReport(crash, options, { warn, triage });

  // Files go first, since a closed pipe ends the program.
  if (extras.length > 0 || traceJson) {
    const { warnOfProjectData, writeTrace } = await import('./project-data.ts');
    warnOfProjectData(crash.name, extras, options);
    if (traceJson) writeTrace(crash, extras, traceJson);
  }
  if (core) (await import('./core-file.ts')).writeCore(crash, core, options.coreIndex);
  if (html) (await import('./html.ts')).writeHtml(crash, appendix, html);
  if (html === '-' && outFile === '-') return;

  const { report } = crash;
  const text = json
    ? `${toSafeJson(report, 2)}\n`
    : renderReport(report, markdown ? 'markdown' : 'text') + appendix;
  if (outFile === '-') print(text);
  else onFile(outFile, () => writeFileSync(outFile, text));
  // A report that is read on the screen shows these itself.
  if (json || outFile !== '-') for (const warning of new Set(warningsOf(report))) warn(warning);
}
