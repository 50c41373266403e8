// Finds the plain text that a regex needs, so that only rows with that text are decoded for it.

/** A shorter text rules out too few rows to pay for its search. */
const LEAST_CHARACTERS = 2;
/** These escapes go on into the characters after them. */
const LONG_ESCAPE = /\\[\dckpPux]/;
/** A class, an escape or one character, and any quantifier of it. */
const ATOM = /(\[(?:\\.|[^\\\]])*\]|\\.|.)([*+?]|\{\d+,?\d*\})?/gs;
const LITERAL = /^(?:(?![$()*+.?[\\\]^{|}])[ -~]|\\(?![A-Za-z])[ -~])$/;

/** Every match holds one of these texts, in some letter case. Null if no such texts are plain to see. */
export function requiredTexts({ source, flags }: RegExp): string[] | null {
  // With both flags, `s` and `k` match letters beyond ASCII.
  if (LONG_ESCAPE.test(source) || (flags.includes('u') && flags.includes('i'))) return null;
  const longestByBranch = [''];
  let run = '';
  let depth = 0;
  for (const [, atom, quantifier] of source.matchAll(ATOM)) {
    if (atom === '(' || atom === ')') depth += atom === '(' ? 1 : -1;
    if (atom === '|' && depth === 0) longestByBranch.unshift('');
    const isNeeded = depth === 0 && !quantifier && LITERAL.test(atom!);
    run = isNeeded ? run + atom!.at(-1)! : '';
    if (run.length > longestByBranch[0]!.length) longestByBranch[0] = run;
  }
  return longestByBranch.every((text) => text.length >= LEAST_CHARACTERS) ? longestByBranch : null;
}
