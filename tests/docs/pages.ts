import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../support/paths.ts';

export const PAGES = [
  'README.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

export const readPage = (page) => readFileSync(join(root, page), 'utf8');

/** The commands of its `sh` and `console` blocks, each with the output that is shown. */
export function commandsOf(page) {
  return [...readPage(page).matchAll(/^```(sh|console)\n(.*?)^```/gms)].flatMap(([, kind, text]) =>
    (kind === 'sh' ? text.split('\n') : text.split(/^\$ /m))
      .filter(Boolean)
      .map((part) => part.trimEnd().split('\n'))
      .map(([line, ...output]) => ({ line, output: output.filter((one) => one !== '…') })),
  );
}
