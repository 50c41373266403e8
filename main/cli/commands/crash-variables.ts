import { openSnapshot } from '../../../app/crash/analyse.ts';
import { addVariablesTo } from '../../../app/variables/add-to-report.ts';
import type { AnalysedCrash } from './crash-run.ts';
import type { CrashOptions } from './crash.ts';

export const addVariables: (crash: AnalysedCrash, options: CrashOptions) => Promise<void> = ({
  bytes,
  knowledge,
  report,
}) => Promise.resolve(addVariablesTo(report, openSnapshot(bytes, knowledge)));
