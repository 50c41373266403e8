import { resolve } from 'node:path';
import { SnoutError } from '../../../../../app/base/error.ts';
import type { ExportSelection } from '../../../../../app/crash/sharing/selection.ts';
import { describeBundle } from '../../../../../app/crash/sharing/describe-bundle.ts';
import { refusePrecious } from '../../../../base/precious.ts';
import { replaceFileSync } from '../../../../base/write.ts';
import { exportBundle } from '../../../../crash/sharing/export-bundle.ts';
import { exportHtml } from '../../../../crash/sharing/export-html.ts';
import { print, printJson, printLines, warn } from '../../output.ts';
import { withTriage } from '../../with-store.ts';
import type { ShareOptions } from './declare.ts';

function whyUnusable({ html, bundle, json }: ShareOptions): string | undefined {
  if (!html && !bundle) return 'Say what to write: --html FILE, --bundle FILE or both.';
  if (bundle === '-') return 'A bundle is not written to stdout. Name a file.';
  if (html === '-' && json) return '--html - and --json cannot both have stdout.';
  if (html && bundle && resolve(html) === resolve(bundle))
    return `${html}: The page and the bundle need different names.`;
  return undefined;
}

async function share(
  of: ExportSelection['of'],
  ids: number[],
  options: ShareOptions,
): Promise<void> {
  const { html, bundle, notes, source, variables, firmware } = options;
  const why = whyUnusable(options);
  if (why) throw new SnoutError('INVALID_ARGUMENT', why);
  const selection = {
    of,
    ids,
    withNotes: notes,
    withSource: source,
    withVariables: variables,
    withFirmware: firmware,
  };
  const contents = await withTriage(options, async (triage, progress) => {
    refusePrecious(html, bundle);
    await triage.reanalyse(progress);
    if (html === '-') print(exportHtml(triage, selection));
    else if (html) replaceFileSync(html, exportHtml(triage, selection));
    return bundle ? exportBundle(triage, selection, bundle, progress) : null;
  });
  const described = contents && describeBundle(contents);
  for (const lack of described?.lacks ?? []) warn(lack);
  if (options.json)
    printJson({ html: html ?? null, bundle: contents && { path: bundle, ...contents } });
  else if (html !== '-')
    printLines([
      ...(html ? [`Wrote ${html}.`] : []),
      ...(described ? [`Wrote ${bundle}: ${described.holds}.`] : []),
    ]);
}

export const shareGroups = (ids: number[], options: ShareOptions): Promise<void> =>
  share('groups', ids, options);
export const shareCrashes = (ids: number[], options: ShareOptions): Promise<void> =>
  share('crashes', ids, options);
