import { SnoutError } from '../../base/error.ts';
import { TokenDatabase } from './database.ts';
import { compilePythonRegex, compilePythonReplacement } from './python-regex.ts';

export interface FilterRules {
  /** If there are any, a string must match one. */
  include?: string[];
  exclude?: string[];
  /** Each is `REGEX/TEXT`, split at the first slash that has no backslash before it. */
  replace?: string[];
}

function compileReplacement(rule: string): (text: string) => string {
  const slash = rule.search(/(?<!\\)\//);
  if (slash < 0) {
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `The replacement "${rule}" is not REGEX/TEXT: it has no slash.`,
    );
  }
  return compilePythonReplacement(
    rule.slice(0, slash).replaceAll('\\/', '/'),
    rule.slice(slash + 1),
  );
}

/** Selects entries by their strings, and then rewrites those. Tokens stay as they are. */
export function compileFilter(rules: FilterRules): (database: TokenDatabase) => TokenDatabase {
  const include = (rules.include ?? []).map((pattern) => compilePythonRegex(pattern, 'search'));
  const exclude = (rules.exclude ?? []).map((pattern) => compilePythonRegex(pattern, 'search'));
  const replacements = (rules.replace ?? []).map(compileReplacement);
  const isWanted = (text: string): boolean =>
    (include.length === 0 || include.some((regex) => regex.test(text))) &&
    !exclude.some((regex) => regex.test(text));
  const rewrite = (text: string): string =>
    replacements.reduce((now, replace) => replace(now), text);
  return (database) =>
    new TokenDatabase(
      database
        .entries()
        .filter(({ text }) => isWanted(text))
        .map((entry) => ({ ...entry, text: rewrite(entry.text) })),
    );
}
