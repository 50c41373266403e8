import { looseCrashBody, titleOf } from '../../../../../app/crash/sharing/crash-html.ts';
import { page } from '../../../../../app/crash/sharing/page.ts';
import { version } from '../../../../../package.json';
import { replaceFileSync } from '../../../../base/write.ts';
import type { OpenedCrash } from '../../../../crash/triage/opened-crash.ts';
import { print } from '../../output.ts';

export function writeHtml({ name, report }: OpenedCrash, appendix: string, path: string): void {
  const text = page(titleOf(report), looseCrashBody(name, { report, appendix }), version);
  if (path === '-') print(text);
  else replaceFileSync(path, text);
}
