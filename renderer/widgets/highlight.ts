import hljs from 'highlight.js/lib/core';
import armasm from 'highlight.js/lib/languages/armasm';
import cmake from 'highlight.js/lib/languages/cmake';
import cpp from 'highlight.js/lib/languages/cpp';
import plaintext from 'highlight.js/lib/languages/plaintext';
import python from 'highlight.js/lib/languages/python';
import rust from 'highlight.js/lib/languages/rust';

/** Longer source is shown plain, since colouring it would hold up the window. */
const MAX_COLOURED_LENGTH = 500_000;

const LANGUAGES: [RegExp, string][] = [
  [/\.(s|asm)$/i, 'armasm'],
  [/\.rs$/, 'rust'],
  [/(CMakeLists\.txt|\.cmake)$/, 'cmake'],
  [/(\.(py|bazel|bzl|gni?)|BUILD|WORKSPACE)$/, 'python'],
  [/(\.(md|rst|txt|csv|map|log|ya?ml|toml|cfg|sh|ninja|svd|xml)|Makefile)$/i, 'plaintext'],
];

for (const [name, language] of Object.entries({ armasm, cmake, cpp, plaintext, python, rust }))
  hljs.registerLanguage(name, language);

/** Source as HTML, in which all of its text is escaped. */
export function highlight(source: string, path: string): string {
  const [, byName = 'cpp'] = LANGUAGES.find(([pattern]) => pattern.test(path)) ?? [];
  const language = source.length > MAX_COLOURED_LENGTH ? 'plaintext' : byName;
  return hljs.highlight(source, { language, ignoreIllegals: true }).value;
}
