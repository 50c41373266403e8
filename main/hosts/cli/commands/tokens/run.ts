import { alignColumns } from '../../../../../app/base/text.ts';
import type { TokenQuery } from '../../../../../app/firmware/tokens/search.ts';
import { plainFields } from '../../../../../app/firmware/tokens/log-fields.ts';
import { searchTokens } from '../../../../firmware/library/stored-tokens.ts';
import { printJson, printLines, tell } from '../../output.ts';
import { withTriage } from '../../with-store.ts';

interface Options extends Pick<TokenQuery, 'domain' | 'only'> {
  home?: string;
  json?: boolean;
  file?: number;
  compareWith?: number;
}

export async function tokens(words: string[], options: Options): Promise<void> {
  const { domain, only, file: fileId, compareWith: baseId } = options;
  const { rows } = await withTriage(options, ({ store, library }) => {
    for (const id of [fileId, baseId]) if (id !== undefined) library.file(id);
    return searchTokens(store, { search: words.join(' '), domain, only, fileId, baseId });
  });
  if (options.json) return printJson(rows);
  if (rows.length === 0) return tell('No token passes.');
  printLines(
    alignColumns(
      rows.map((row) => [
        row.change,
        row.token,
        row.domain,
        row.removed && `removed ${row.removed}`,
        row.collides ? 'collides' : null,
        plainFields(row.text),
      ]),
    ),
  );
}
