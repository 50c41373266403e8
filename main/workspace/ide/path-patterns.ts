import { join, parse, resolve } from 'node:path';
import { escapeRegExp } from '../../../app/base/paths.ts';
import { namesIn, statsOf } from '../../base/stat.ts';

const WILDCARD = /[*?]|\[.+\]/;

function partMatcher(part: string): RegExp | undefined {
  const source = part.replace(/\*+|\?|\[!?[^\]]+\]|[^]/g, (piece) => {
    if (piece[0] === '*') return '.*';
    if (piece === '?') return '.';
    return piece.length > 1 ? piece.replace(/^\[!/, '[^') : escapeRegExp(piece);
  });
  try {
    return new RegExp(`^${part[0] === '.' ? '' : '(?!\\.)'}${source}$`);
  } catch {
    // A range such as [z-a] matches nothing.
    return undefined;
  }
}

/**
 * The files and folders that a pattern names, as in Python's `glob`. Unlike `expandGlob`, it finds
 * folders, and takes `base` and any name that exists literally.
 */
export function matchPaths(base: string, pattern: string): string[] {
  const { root } = parse(pattern);
  let paths = [resolve(base, root)];
  for (const part of pattern.slice(root.length).split(/[\\/]/)) {
    const matcher = WILDCARD.test(part) ? partMatcher(part) : undefined;
    paths = paths.flatMap((path) => {
      if (statsOf(join(path, part))) return join(path, part);
      return matcher
        ? namesIn(path).flatMap((name) => (matcher.test(name) ? join(path, name) : []))
        : [];
    });
  }
  return paths;
}

/** The folder in which everything that a pattern can match lies. */
export function fixedStart(base: string, pattern: string): string {
  const parts = pattern.split(/[\\/]/);
  const wild = parts.findIndex((part) => WILDCARD.test(part));
  return resolve(base, wild < 0 ? pattern : parts.slice(0, wild).join('/'));
}
