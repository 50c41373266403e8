import { toSafeJson } from '../../base/text.ts';

/** On Windows, backslashes and single quotes are ordinary characters. */
export type Quoting = 'posix' | 'windows';

export type ShellKind = 'sh' | 'cmd' | 'powershell' | 'windows' | 'json';

const SPACE = 0x20;
const DOUBLE_QUOTE = 0x22;
const SINGLE_QUOTE = 0x27;
const BACKSLASH = 0x5c;

function unquote(word: string, quoting: Quoting): string {
  if (quoting === 'windows')
    return word.replace(/(\\+)("?)|"/g, (all, run: string | undefined, quote: string) => {
      if (run === undefined) return '';
      return quote ? run.slice(0, run.length >> 1) + (run.length % 2 ? '"' : '') : all;
    });
  return word.replace(
    /\\([^])|'([^']*)'?|"([^"\\]*(?:\\[^][^"\\]*)*)"?/g,
    (_, escaped?: string, single?: string, double?: string) =>
      escaped ?? single ?? double!.replace(/\\(["\\$`])/g, '$1'),
  );
}

/**
 * @param limit It stops after this many words.
 * @param spans Receives the start and the end of each word in `text`.
 */
export function splitWords(
  text: string,
  quoting: Quoting,
  limit = Infinity,
  spans?: number[],
): string[] {
  const words: string[] = [];
  const isPosix = quoting === 'posix';
  for (let at = 0; at < text.length && words.length < limit; at++) {
    if (text.charCodeAt(at) <= SPACE) continue;
    const start = at;
    let quote = 0;
    let isPlain = true;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code > SINGLE_QUOTE && code !== BACKSLASH) continue;
      if (code <= SPACE && !quote) break;
      if (code === BACKSLASH && quote !== SINGLE_QUOTE) {
        isPlain = false;
        const next = text.charCodeAt(at + 1);
        if (isPosix || next === DOUBLE_QUOTE || next === BACKSLASH) at++;
      } else if (code === quote) quote = 0;
      else if (!quote && (code === DOUBLE_QUOTE || (isPosix && code === SINGLE_QUOTE))) {
        quote = code;
        isPlain = false;
      }
    }
    const word = text.slice(start, at);
    words.push(isPlain ? word : unquote(word, quoting));
    spans?.push(start, at);
  }
  return words;
}

const QUOTED: Record<Quoting, RegExp> = {
  posix: /\\[^]|'[^']*'?|"[^"\\]*(?:\\[^][^"\\]*)*"?/g,
  windows: /\\[\\"]|"[^"\\]*(?:\\[^][^"\\]*)*"?/g,
};

/**
 * The word after `flag`, found without splitting the whole command, which would be half the time
 * of processing a database. Undefined unless the flag stands plainly between spaces.
 */
export function wordAfter(text: string, flag: string, quoting: Quoting): string | undefined {
  const at = text.indexOf(` ${flag} `);
  if (at < 0) return undefined;
  const quoted = QUOTED[quoting];
  quoted.lastIndex = 0;
  for (let match; (match = quoted.exec(text)) && match.index < at;)
    if (quoted.lastIndex > at) return undefined;
  return splitWords(text.slice(at + flag.length + 2), quoting, 1)[0];
}

export function quoteWord(word: string, quoting: Quoting): string {
  if (quoting === 'posix')
    return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
  if (/^[\w@+=:,./\\*-]+$/.test(word)) return word;
  const escaped = word.replace(/(\\*)"/g, '$1$1\\"').replace(/\\+$/, '$&$&');
  return `"${escaped}"`;
}

/** A command as it is typed into that system's shell, an argument to a line. */
export function formatCommand(words: string[], system: ShellKind): string {
  const lines = (quote: (word: string) => string, continuation: string): string =>
    words.map(quote).join(` ${continuation}\n  `);
  switch (system) {
    case 'json':
      return toSafeJson(words, 2);
    case 'sh':
      return lines((word) => quoteWord(word, 'posix'), '\\');
    case 'cmd':
      return lines((word) => quoteWord(word, 'windows'), '^');
    case 'powershell':
      return `& ${lines((word) => `'${word.replace(/['\u2018-\u201b]/g, '$&$&')}'`, '`')}`;
    case 'windows':
      return `In PowerShell:\n${formatCommand(words, 'powershell')}\n\nIn Command Prompt:\n${formatCommand(words, 'cmd')}`;
  }
}
