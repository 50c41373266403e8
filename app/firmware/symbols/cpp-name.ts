import { LITERAL_SUFFIXES } from './plain-demangle.ts';

export const ANONYMOUS_NAMESPACE = '(anonymous namespace)';
/** Compilers number and describe these differently, and in an inlined copy often not at all. */
export const LAMBDA = '{lambda}';
export const UNNAMED_TYPE = '{unnamed type}';

/** Brackets nested deeper than this are kept as they are. */
export const MAX_NAME_DEPTH = 64;

const TOKEN =
  /\(anonymous namespace\)|operator(?:\(\)|\[\]|<=>|<<=?|>>=?|->\*?|[<>]=?|,)|'\\?.'|[\w$]+|::|->|[^]/g;
const CLOSERS: Record<string, string> = { '<': '>', '(': ')', '{': '}' };
const QUALIFIER = /^( |&|const|volatile|mutable)$/;
const NAME_END = /[\w$>}]$|^operator/;

const GCC_INTEGERS: Record<string, string> = {
  'short int': 'short',
  'short unsigned int': 'unsigned short',
  'long int': 'long',
  'long unsigned int': 'unsigned long',
  'long long int': 'long long',
  'long long unsigned int': 'unsigned long long',
  '__int128 unsigned': 'unsigned __int128',
};

/** An open bracket, with the finished arguments in it and the pieces of the current one. */
interface Group {
  opener: string;
  finished: string[];
  pieces: string[];
}

/**
 * Gives one spelling to a C++ name, whether a demangler or a compiler wrote it: GDB's, without the
 * parameters of the function or of those that it is declared in.
 */
export function tidyCppName(name: string): string {
  const text = name
    .replace(/\[abi:\w+\](, )?/g, '')
    .replace(
      /\b(?:(?:short|long|long long)(?: unsigned)? int|__int128 unsigned)\b/g,
      (type) => GCC_INTEGERS[type]!,
    )
    .replace(
      /\(((?:unsigned )?(?:int|long|long long))\)(-?\d+)/g,
      (_, type: string, digits: string) => digits + LITERAL_SUFFIXES[type]!,
    )
    .replace(/std::basic_(i|o|io)stream<char, std::char_traits<char> >/g, 'std::$1stream')
    .replace(/\$_\d+/g, LAMBDA);
  const outer: Group[] = [];
  let group: Group = { opener: '', finished: [], pieces: [] };
  for (const token of text.match(TOKEN) ?? []) {
    if (token === '<' || token === '(' || token === '{') {
      if (outer.push(group) > MAX_NAME_DEPTH) return text;
      group = { opener: token, finished: [], pieces: [] };
    } else if (token === CLOSERS[group.opener]) {
      const inner = group;
      group = outer.pop()!;
      group.pieces.push(close(inner, group.pieces.at(-1)));
    } else if (token === ',' && group.opener) {
      group.finished.push(joinType(group.pieces));
      group.pieces = [];
    } else {
      if (token === '::') dropParameters(group.pieces);
      if (token !== ' ' || group.pieces.length > 0) group.pieces.push(token);
    }
  }
  // A comparison in a template argument looks like a bracket that never closes.
  if (outer.length > 0) return text.replace(/\([^()]*\)[ a-z&]*$/, '');
  dropParameters(group.pieces);
  return group.pieces.join('');
}

function close({ opener, finished, pieces }: Group, before = ''): string {
  const inside = [...finished, joinType(pieces)].join(', ');
  if (opener === '{' || (opener === '<' && !NAME_END.test(before))) {
    if (/^lambda\b/.test(inside)) return LAMBDA;
    if (inside.startsWith('unnamed ')) return UNNAMED_TYPE;
  }
  return opener + inside + (opener === '<' && inside.endsWith('>') ? ' >' : CLOSERS[opener]!);
}

/** Removes a parameter list, and the qualifiers after it, from the end. */
function dropParameters(pieces: string[]): void {
  let last = pieces.length - 1;
  while (last > 0 && QUALIFIER.test(pieces[last]!)) last--;
  const piece = pieces[last];
  if (last < 1 || !piece?.startsWith('(') || piece === ANONYMOUS_NAMESPACE) return;
  if (pieces[last - 1] !== 'decltype') pieces.length = last;
}

/** Moves leading qualifiers behind the type that they qualify: `const T*` is `T const*`. */
function joinType(pieces: string[]): string {
  let start = 0;
  while (/^(const|volatile)$/.test(pieces[start] ?? '') && pieces[start + 1] === ' ') start += 2;
  if (start === 0) return pieces.join('').trimEnd();
  let end = start;
  const endsType = (piece: string): boolean =>
    /^[*&[(]/.test(piece) && piece !== ANONYMOUS_NAMESPACE;
  while (end < pieces.length && !endsType(pieces[end]!)) end++;
  if (pieces[end - 1] === ' ') end--;
  const moved = [pieces.slice(start, end), ' ', pieces.slice(0, start - 1), pieces.slice(end)];
  return moved.flat().join('').trimEnd();
}
