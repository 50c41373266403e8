// Globs as in Python: only `*`, `**`, `?` and `[…]` are special, and they skip names that begin with
// a dot. This is not a library, because tinyglobby never lists a link to a folder, and a build folder
// is often one.
import { readdirSync } from 'node:fs';
import { isAbsolute, join, parse, relative, resolve } from 'node:path';
import { escapeRegExp } from '../../app/base/paths.ts';
import { attempt, isFile, isFolder, namesIn, realPath, statsOf } from './stat.ts';

const WILDCARD = /[*?]|\[.+\]/;
const SEPARATOR = /[\\/]/;
/** POSIX's names for sets of characters, as in `[[:digit:]]`. */
const CLASSES: Partial<Record<string, string>> = {
  '[:alnum:]': 'a-zA-Z0-9',
  '[:alpha:]': 'a-zA-Z',
  '[:ascii:]': '\\x00-\\x7f',
  '[:blank:]': ' \\t',
  '[:cntrl:]': '\\x00-\\x1f\\x7f',
  '[:digit:]': '0-9',
  '[:graph:]': '!-~',
  '[:lower:]': 'a-z',
  '[:print:]': ' -~',
  '[:punct:]': '!-/:-@[-`{-~',
  '[:space:]': '\\s',
  '[:upper:]': 'A-Z',
  '[:word:]': '\\w',
  '[:xdigit:]': 'a-fA-F0-9',
};

/** Undefined for a range such as `[z-a]`, which matches nothing. */
function partMatcher(part: string): RegExp | undefined {
  const source = part.replace(
    /\*+|\?|\[!?(?:\[:\w+:\]|[^])(?:\[:\w+:\]|[^\]])*\]|[^]/g,
    (piece) => {
      if (piece[0] === '*') return '.*';
      if (piece === '?') return '.';
      if (piece.length === 1) return escapeRegExp(piece);
      // A `]` that comes first in a set is a member of it.
      return piece
        .replace(/^\[!/, '[^')
        .replace(/^(\[\^?)\]/, '$1\\]')
        .replace(/\[:\w+:\]/g, (name) => CLASSES[name] ?? name);
    },
  );
  return attempt(() => new RegExp(`^${part[0] === '.' ? '' : '(?!\\.)'}${source}$`));
}

/** The folder and all below it. Links are followed, unless they lead back to a folder above. */
function foldersFrom(folder: string, above: string[] = []): string[] {
  const real = realPath(folder);
  if (real === undefined || above.some((one) => join(one, '/').startsWith(join(real, '/'))))
    return [];
  const inner = (attempt(() => readdirSync(folder, { withFileTypes: true })) ?? [])
    .filter((entry) => entry.name[0] !== '.' && !entry.isFile())
    .map(({ name }) => join(folder, name))
    .filter(isFolder);
  return [folder, ...inner.flatMap((one) => foldersFrom(one, [...above, real]))];
}

/** A part that is the name of something that exists is taken literally. */
function matchParts(start: string, parts: string[], isRecursive: boolean): string[] {
  let paths = [start];
  for (const part of parts) {
    const matcher = WILDCARD.test(part) ? partMatcher(part) : undefined;
    paths = paths.flatMap((path) => {
      if (isRecursive && part === '**') return foldersFrom(path);
      if (statsOf(join(path, part))) return join(path, part);
      return matcher
        ? namesIn(path).flatMap((name) => (matcher.test(name) ? join(path, name) : []))
        : [];
    });
  }
  return paths;
}

/** The files that a pattern on a command line matches, sorted. `**` is any number of folders. */
export function expandGlob(pattern: string): string[] {
  const { root } = parse(pattern);
  const parts = pattern.slice(root.length).split(process.platform === 'win32' ? SEPARATOR : '/');
  if (parts.at(-1) === '' && parts.at(-2) === '**') parts.pop();
  if (parts.at(-1) === '**') parts.push('*');
  const files = [...new Set(matchParts(resolve(root), parts, true))].filter(isFile);
  return (isAbsolute(pattern) ? files : files.map((file) => relative('.', file))).sort();
}

/** The files and folders that a pattern in a project's settings matches. `**` is the same as `*`. */
export function matchPaths(base: string, pattern: string): string[] {
  const { root } = parse(pattern);
  return matchParts(resolve(base, root), pattern.slice(root.length).split(SEPARATOR), false);
}

/** The folder that holds everything that a pattern can match. */
export function fixedStart(base: string, pattern: string): string {
  const parts = pattern.split(SEPARATOR);
  const wild = parts.findIndex((part) => WILDCARD.test(part));
  return resolve(base, wild < 0 ? pattern : parts.slice(0, wild).join('/'));
}
