import hljs from 'highlight.js/lib/core';
import armasm from 'highlight.js/lib/languages/armasm';
import cpp from 'highlight.js/lib/languages/cpp';
import rust from 'highlight.js/lib/languages/rust';

for (const [name, language] of Object.entries({ armasm, cpp, rust }))
  hljs.registerLanguage(name, language);

/** Source as HTML, in which all of its text is escaped. */
export function highlight(source: string, path: string): string {
  const language = /\.(s|asm)$/i.test(path) ? 'armasm' : path.endsWith('.rs') ? 'rust' : 'cpp';
  return hljs.highlight(source, { language, ignoreIllegals: true }).value;
}
