import { createRequire } from 'node:module';
import type * as Tinyglobby from 'tinyglobby';

/** The paths that match, sorted. As in Python, only `*`, `**`, `?` and `[…]` are special. */
export function expandGlob(pattern: string): string[] {
  // Loaded here, because most commands are given plain paths.
  const { globSync } = createRequire(import.meta.url)('tinyglobby') as typeof Tinyglobby;
  const portable = process.platform === 'win32' ? pattern.replaceAll('\\', '/') : pattern;
  const escaped = portable.replace(/(\[[^\]/]+\])|[(){}|!+@\\]/g, (text, set?: string) =>
    set === undefined ? `\\${text}` : set.replace(/^\[!/, '[^'),
  );
  const absolute = /^([A-Za-z]:)?\//.test(portable);
  return globSync(escaped, { absolute, expandDirectories: false }).sort();
}
