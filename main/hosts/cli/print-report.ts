import { toSafeJson } from '../../../app/base/text.ts';
import { renderReport } from '../../../app/crash/analysis/render.ts';
import type { CrashReport } from '../../../app/crash/analysis/report.ts';
import { writeFileSync } from '../../base/guarded.ts';
import { onFile } from '../../base/read.ts';
import type { ReportOptions } from './commands/crash/declare.ts';
import { print, warn } from './output.ts';

function warningsOf({ problems, firmware, related }: CrashReport): string[] {
  return [
    ...problems,
    ...(firmware.status === 'matched' ? [] : [`Firmware ${firmware.status}: ${firmware.text}`]),
    ...related.flatMap(warningsOf),
  ];
}

export function printReport(
  report: CrashReport,
  { json, markdown, outFile = '-' }: ReportOptions,
  appendix = '',
): void {
  const text = json
    ? `${toSafeJson(report, 2)}\n`
    : renderReport(report, markdown ? 'markdown' : 'text') + appendix;
  if (outFile === '-') print(text);
  else onFile(outFile, () => writeFileSync(outFile, text));
  // A report that is read on the screen shows these itself.
  if (json || outFile !== '-') for (const warning of new Set(warningsOf(report))) warn(warning);
}
