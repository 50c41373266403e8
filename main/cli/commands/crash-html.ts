import type { AnalysedCrash } from './crash-run.ts';
import type { CrashOptions } from './crash.ts';

export const writeHtml: (crash: AnalysedCrash, options: CrashOptions) => Promise<void> = () =>
  Promise.resolve();
