import type { CrashReport } from './report.ts';

/** A report and those of all its related snapshots, in order. */
export const withRelated = (report: CrashReport): CrashReport[] => [
  report,
  ...report.related.flatMap(withRelated),
];

export const hasFailed = ({ diagnosis }: CrashReport): boolean => diagnosis.kind !== 'no-fault';

/** With the number that `--core-index` takes. */
export const nameOfCore = (cores: CrashReport[], core: CrashReport): string =>
  `Core ${cores.indexOf(core)}${core.device === null ? '' : ` (${core.device})`}`;
