// Build scripts hold patterns and replacements that were written for Python's `re`.
import { messageOf, SnoutError } from '../../base/error.ts';
import { once } from '../../base/memoize.ts';

/** The engine takes quadratic time to compile a pattern, and gives up on a large one. */
export const MAX_PATTERN_CHARACTERS = 4096;

const WORD = '\\p{L}\\p{N}_';
const AT_START = '(?<![^])';
const AT_END = '(?![^])';
/** The engine also tries between the halves of a surrogate pair, and sees no character on either side. */
const BETWEEN_CHARACTERS = '(?:^|(?<=[^]))';
const CLASS_MEMBERS: Record<string, string> = {
  w: WORD,
  d: '\\p{Nd}',
  s: '\\x1c-\\x1f\\p{White_Space}',
};
const CONTROLS: Record<string, string> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  '\\': '\\',
};

const ESCAPE = String.raw`\\(?:x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|0[0-7]{0,2}|[0-7]{3}|\d\d?|[^])`;
const SET = String.raw`\[\^?\]?(?:\\[^]|[^\]\\])*\]`;
const GROUP = String.raw`\(\?(?:P<\w+>|P=\w+\)|#[^)]*\))`;
const COUNT = String.raw`\{(?:\d+|\d*,\d*)\}`;

const literal = (code: number): string => `\\u{${code.toString(16)}}`;

function translateEscape(escape: string, inSet: boolean, isAscii: boolean): string {
  const name = escape.slice(1);
  if (/^[xuU]./.test(name)) return literal(parseInt(name.slice(1), 16));
  if (/^(0|[0-7]{3})/.test(name)) return literal(parseInt(name, 8));
  if (!/^[A-Za-z\d]/.test(name)) return literal(name.codePointAt(0)!);
  if (name === 'a') return literal(7);
  if (name === 'A') return AT_START;
  if (name === 'Z' || name === 'z') return AT_END;
  if (isAscii) return escape;
  if (!inSet && (name === 'b' || name === 'B')) {
    const edge = `(?<=[${WORD}])(?![${WORD}])|(?<![${WORD}])(?=[${WORD}])`;
    return name === 'b' ? `(?:${edge})` : `(?!${edge})`;
  }
  const members = CLASS_MEMBERS[name.toLowerCase()];
  if (members === undefined) return escape;
  if (name in CLASS_MEMBERS) return inSet ? members : `[${members}]`;
  return `[^${members}]`;
}

function translateSet(set: string, isAscii: boolean): string {
  const isNegated = set.startsWith('[^');
  // `\W`, `\D` and `\S` become sets themselves, which cannot stand inside another.
  const choices: string[] = [];
  const members = set
    .slice(isNegated ? 2 : 1, -1)
    .replace(new RegExp(`${ESCAPE}|[\\]^]`, 'gu'), (part) => {
      if (part.length === 1) return `\\${part}`;
      const translated = translateEscape(part, true, isAscii);
      if (!translated.startsWith('[')) return translated;
      choices.push(translated);
      return '';
    });
  if (choices.length === 0) return `[${isNegated ? '^' : ''}${members}]`;
  const any = [...choices, `[${members}]`].join('|');
  return isNegated ? `(?:(?!${any})[^])` : `(?:${any})`;
}

function translate(pattern: string, flags: string): string {
  const isAscii = flags.includes('a');
  const isMultiline = flags.includes('m');
  const ignored = flags.includes('x') ? String.raw`|\s+|#[^\n]*` : '';
  const pieces = new RegExp(`${ESCAPE}|${SET}|${GROUP}|${COUNT}|[.^$\\]{}]${ignored}`, 'gu');
  return pattern.replace(pieces, (piece) => {
    if (piece.startsWith('\\')) return translateEscape(piece, false, isAscii);
    if (piece.startsWith('[')) return translateSet(piece, isAscii);
    if (piece.startsWith('(?P<')) return piece.replace('P', '');
    if (piece.startsWith('(?P=')) return `\\k<${piece.slice(4, -1)}>`;
    if (piece === '.') return flags.includes('s') ? '[^]' : '[^\\n]';
    if (piece === '^') return isMultiline ? '(?<![^\\n])' : AT_START;
    if (piece === '$') return isMultiline ? '(?![^\\n])' : `(?=\\n?${AT_END})`;
    if (/^[\]{}]$/.test(piece)) return `\\${piece}`;
    return piece.startsWith('{') ? piece.replace('{,', '{0,') : '';
  });
}

/** @param use `whole` must match all of a text, `search` any part, and `all` is for replacing. */
export function compilePythonRegex(pattern: string, use: 'whole' | 'search' | 'all'): RegExp {
  if (pattern.length > MAX_PATTERN_CHARACTERS) {
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `A pattern is longer than the limit of ${MAX_PATTERN_CHARACTERS} characters. Give it in parts.`,
    );
  }
  const flags = /^(\(\?[aimsux]+\))*/.exec(pattern)![0];
  const source = translate(pattern.slice(flags.length), flags);
  try {
    const regex = new RegExp(
      source,
      `u${flags.includes('i') ? 'i' : ''}${use === 'all' ? 'g' : ''}`,
    );
    // Some errors show only when the regex is first used.
    regex.test('');
    const placed = use === 'whole' ? `^(?:${source})$` : `${BETWEEN_CHARACTERS}(?:${source})`;
    return new RegExp(placed, regex.flags);
  } catch (error) {
    const cause = messageOf(error).split(': ').at(-1)!.toLowerCase();
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `"${pattern}" is not a regular expression that Snout can use: ${cause}.`,
    );
  }
}

/** What `re.sub(pattern, template, text)` does, with `\1`, `\g<1>` and `\g<name>` for groups. */
export function compilePythonReplacement(
  pattern: string,
  template: string,
): (text: string) => string {
  const regex = compilePythonRegex(pattern, 'all');
  const groups = new RegExp(`|${regex.source}`, 'u').exec('')!;
  const refuse = (cause: string): never => {
    throw new SnoutError('INVALID_ARGUMENT', `The replacement "${template}" ${cause}.`);
  };
  const parts = template
    .split(/(\\(?:g<\w+>|0[0-7]{0,2}|[0-7]{3}|\d\d?|[^]|$))/)
    .map((part): string | ((match: RegExpExecArray) => string | undefined) => {
      if (!part.startsWith('\\')) return part;
      const name = part.slice(1);
      if (/^(0|[0-7]{3})/.test(name)) return String.fromCharCode(parseInt(name, 8));
      const group = /^g<(.+)>$/.exec(name)?.[1] ?? /^\d+$/.exec(name)?.[0];
      if (group === undefined) {
        return (
          CONTROLS[name] ?? (/^[a-z]?$/i.test(name) ? refuse(`has the bad escape ${part}`) : part)
        );
      }
      if (Number(group) < groups.length) return (match) => match[Number(group)];
      if (Object.hasOwn(groups.groups ?? {}, group)) return (match) => match.groups![group];
      return refuse(`names group ${group}, which "${pattern}" lacks`);
    });
  // An optional group never matches nothing, so this is the first match that has some length.
  const longer = once(() => new RegExp(`(?:${regex.source})?`, regex.flags.replace('g', 'y')));
  /** After an empty match, Python tries the same place again. */
  function* matchesIn(text: string): Generator<RegExpExecArray> {
    for (let from = 0; from <= text.length;) {
      regex.lastIndex = from;
      const match = regex.exec(text);
      if (!match) return;
      yield match;
      from = regex.lastIndex;
      if (match[0] !== '') continue;
      longer().lastIndex = from;
      const second = longer().exec(text)!;
      if (second[0] !== '') yield second;
      from += second[0].length || ((text.codePointAt(from) ?? 0) > 0xffff ? 2 : 1);
    }
  }
  return (text) => {
    let result = '';
    let copied = 0;
    for (const match of matchesIn(text)) {
      result += text.slice(copied, match.index);
      for (const part of parts) result += typeof part === 'string' ? part : (part(match) ?? '');
      copied = match.index + match[0].length;
    }
    return result + text.slice(copied);
  };
}
