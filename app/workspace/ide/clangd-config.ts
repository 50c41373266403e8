// `.clangd` may hold several YAML documents. Snout's stand between two marks at its end, and
// everything outside the marks is the user's: it is never changed.
import { encodeUtf8 } from '../../base/bytes.ts';
import { crc32 } from '../../base/crc32.ts';
import { HEADER_PATTERN } from './file-states.ts';
import { lineError } from './json.ts';
import { escapeRegExp } from '../../base/paths.ts';

const BEGIN = '# >>> Written by Snout. Put your own settings above this line.';
const END = '# <<< End of what Snout wrote.';
const SILENCING = '# Only the files of the current target get diagnostics.';

export interface ClangdFile {
  /** What the user wrote. */
  own: string;
  hasBlock: boolean;
  isSilencing: boolean;
  /** Someone changed the text between the marks. */
  isBlockEdited: boolean;
}

const checksum = (body: string): string =>
  crc32(encodeUtf8(body.replaceAll('\r', ''))).toString(16);

export function parseClangdFile(text: string, file: string): ClangdFile {
  const start = text.indexOf(BEGIN);
  if (start < 0) return { own: text, hasBlock: false, isSilencing: false, isBlockEdited: false };
  const rest = text.slice(start + BEGIN.length);
  const end = new RegExp(`${escapeRegExp(END)} ?([0-9a-f]*)\\r?\\n?`).exec(rest);
  if (!end)
    throw lineError(
      file,
      text.slice(0, start).split('\n').length,
      `The line "${END}" is missing. Delete Snout's part, from this line on, and try again.`,
    );
  const body = rest.slice(0, end.index);
  const [before, after] = [text.slice(0, start), rest.slice(end.index + end[0].length)];
  return {
    own: after === '' ? before.replace(/\r?\n$/, '') : before + after,
    hasBlock: true,
    isSilencing: body.includes(SILENCING),
    isBlockEdited: checksum(body) !== end[1],
  };
}

/** The YAML document that turns diagnostics off for every file except these. */
export function silencingDocument(paths: Iterable<string>, sparesHeaders: boolean): string {
  const patterns = [
    ...(sparesHeaders ? [HEADER_PATTERN] : []),
    ...[...paths].sort().map(escapeRegExp),
  ];
  const list = patterns.map((pattern) => `\n    - ${JSON.stringify(pattern)}`).join('');
  return `${SILENCING}\nIf:\n  PathExclude:${list || ' []'}\nDiagnostics:\n  Suppress: '*'\n`;
}

const contentLines = (text: string): string[] =>
  text.split(/\r?\n/).filter((line) => !/^\s*(#|$)/.test(line));

/** The text of the whole file. With nothing to add, that is the user's own text. */
export function formatClangdFile(own: string, shared: string, silencing: string): string {
  let body = '\n';
  for (const document of [own.includes(shared.trim()) ? '' : shared, silencing]) {
    const lines = contentLines(document);
    if (lines.length === 0) continue;
    // clangd complains of an empty document, so a separator is never doubled.
    const last = contentLines(own + body).at(-1);
    if (last !== undefined && !last.startsWith('---') && !lines[0]!.startsWith('---'))
      body += '---\n';
    body += document.endsWith('\n') ? document : `${document}\n`;
  }
  if (body === '\n') return own;
  return `${own}${own && '\n'}${BEGIN}${body}${END} ${checksum(body)}\n`;
}
