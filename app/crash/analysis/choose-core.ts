import { SnoutError } from '../../base/error.ts';
import { plural } from '../../base/text.ts';
import { hasFailed, withRelated } from './related.ts';
import type { CrashReport } from './report.ts';

/** The index of the core that was asked for, or else of the first that failed. */
export function chooseCore(report: CrashReport, index?: number): number {
  const reports = withRelated(report);
  if (index === undefined) return Math.max(0, reports.findIndex(hasFailed));
  if (index < reports.length) return index;
  throw new SnoutError(
    'INVALID_ARGUMENT',
    `There is no core ${index}: the crash has ${plural(reports.length, 'core')}, counted from 0.`,
  );
}
