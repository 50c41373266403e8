// Finds the plain text that a regex needs, so that only rows with that text are decoded for it.
import { isAnchored } from '../filter.ts';
import { Needle } from '../needle.ts';

/** Searching for more would take longer than decoding each row. */
const MOST_NEEDLES = 8;
/** A shorter text rules out too few rows to pay for its search. */
const LEAST_CHARACTERS = 2;
/** These escapes go on into the characters after them. */
const LONG_ESCAPE = /\\[\dckpPux]/;
/** A class, an escape or one character, and any quantifier of it. */
const ATOM = /(\[(?:\\.|[^\\\]])*\]|\\.|.)([*+?]|\{\d+,?\d*\})?/gs;
const LITERAL = /^(?:(?![$()*+.?[\\\]^{|}])[ -~]|\\(?![A-Za-z])[ -~])$/;

/**
 * Every match holds one of these texts, in some letter case. Null if none can be found.
 * @param isAtAnchor Takes only a word that touches `^` or `$`, and ends it at a blank or `=`.
 */
export function requiredTexts({ source, flags }: RegExp, isAtAnchor = false): string[] | null {
  // With both flags, `s` and `k` match letters beyond ASCII.
  if (LONG_ESCAPE.test(source) || (flags.includes('u') && flags.includes('i'))) return null;
  const longestByBranch = [''];
  const offer = (text: string): void => {
    if (text.length > longestByBranch[0]!.length) longestByBranch[0] = text;
  };
  let run = '';
  let followsAnchor = false;
  let depth = 0;
  for (const [, atom, quantifier] of source.matchAll(ATOM)) {
    if (atom === '(' || atom === ')') depth += atom === '(' ? 1 : -1;
    if (atom === '|' && depth === 0) longestByBranch.unshift('');
    if (atom === '$') offer(run);
    const isLiteral = LITERAL.test(atom!) && !(isAtAnchor && /[ =]/.test(atom!));
    run = depth === 0 && !quantifier && isLiteral ? run + atom!.at(-1)! : '';
    if (run === '') followsAnchor = atom === '^';
    if (followsAnchor || !isAtAnchor) offer(run);
  }
  return longestByBranch.every((text) => text.length >= LEAST_CHARACTERS) ? longestByBranch : null;
}

const needlesByPattern = new WeakMap<RegExp, Needle[] | null>();

/** The search text of every row that a filter's regex matches holds one of these. Null if unknown. */
export function requiredNeedles(pattern: RegExp): Needle[] | null {
  let needles = needlesByPattern.get(pattern);
  if (needles === undefined) {
    // An anchored regex is also tried on the message, which shows fields as ` key=value`. The search
    // text does not, so only the words at the anchors are sure to be in both.
    const texts = requiredTexts(pattern, isAnchored(pattern));
    needles = texts && texts.length <= MOST_NEEDLES ? texts.map((text) => new Needle(text)) : null;
    needlesByPattern.set(pattern, needles);
  }
  return needles;
}
