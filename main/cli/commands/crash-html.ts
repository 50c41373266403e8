import { looseCrashBody, titleOf } from '../../../app/sharing/crash-html.ts';
import { page } from '../../../app/sharing/page.ts';
import { version } from '../../../package.json';
import { replaceFileSync } from '../../files/write.ts';
import { print } from '../output.ts';
import type { AnalysedCrash } from './crash-run.ts';

export function writeHtml(crash: AnalysedCrash, path: string): void {
  const text = page(titleOf(crash.report), looseCrashBody(crash.name, crash), version);
  if (path === '-') print(text);
  else replaceFileSync(path, text);
}
