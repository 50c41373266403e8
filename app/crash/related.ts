import type { CrashReport } from './report.ts';

/** A report and those of all its related snapshots, in order. */
export const withRelated = (report: CrashReport): CrashReport[] => [
  report,
  ...report.related.flatMap(withRelated),
];

export const hasFailed = ({ diagnosis }: CrashReport): boolean => diagnosis.kind !== 'no-fault';
