import { looseCrashBody, titleOf } from '../../../../../app/crash/sharing/crash-html.ts';
import { page } from '../../../../../app/crash/sharing/page.ts';
import { version } from '../../../../../package.json';
import { replaceFileSync } from '../../../../base/write.ts';
import { print } from '../../output.ts';
import type { AnalysedCrash } from './run.ts';

export function writeHtml(crash: AnalysedCrash, path: string): void {
  const text = page(titleOf(crash.report), looseCrashBody(crash.name, crash), version);
  if (path === '-') print(text);
  else replaceFileSync(path, text);
}
