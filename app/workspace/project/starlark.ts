// Reads the calls of a BUILD file whose arguments are plain data. Only Bazel could evaluate the rest.
import { SnoutError } from '../../base/error.ts';

export const MAX_NESTING = 100;
/** Limits a string or list that `+` makes, because each line could double its length. */
export const MAX_JOINED_LENGTH = 1_000_000;

/** Stands for what was not plain data, such as a comprehension or a loaded name. */
const COMPUTED = { isComputed: true } as const;
export type StarlarkValue = string | StarlarkValue[] | Map<string, StarlarkValue> | typeof COMPUTED;

export interface StarlarkCall {
  rule: string;
  line: number;
  attributes: Map<string, StarlarkValue>;
}

interface Token {
  kind: 'string' | 'name' | 'mark';
  text: string;
  line: number;
}

const TOKEN = /\s+|#.*|\\\r?\n|([rb]{0,2})("""|'''|"|')|(\w+)|([=!<>+]=|[^])/y;
const CLOSERS: Partial<Record<string, string>> = { '(': ')', '[': ']', '{': '}' };
const ESCAPES: Partial<Record<string, string>> = { n: '\n', t: '\t', r: '\r', '\n': '' };

const syntaxError = (file: string, line: number, cause: string): SnoutError =>
  new SnoutError('INVALID_ARGUMENT', `${file}:${line}: ${cause}`);

/** Where the closing quote is, or -1. */
function endOfString(text: string, start: number, quote: string): number {
  for (let at = start; at < text.length; at += text[at] === '\\' ? 2 : 1) {
    if (text.startsWith(quote, at)) return at;
    if (text[at] === '\n' && quote.length === 1) break;
  }
  return -1;
}

function tokenise(text: string, file: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0, line = 1; at < text.length;) {
    TOKEN.lastIndex = at;
    const [, prefix, quote, name, mark] = TOKEN.exec(text)!;
    let next = TOKEN.lastIndex;
    if (quote) {
      const end = endOfString(text, next, quote);
      if (end < 0) throw syntaxError(file, line, 'This string has no closing quote.');
      const raw = text.slice(next, end);
      const plain = raw.replace(/\\([^])/g, (_, letter: string) => ESCAPES[letter] ?? letter);
      tokens.push({ kind: 'string', text: prefix?.includes('r') ? raw : plain, line });
      next = end + quote.length;
    } else if (name) tokens.push({ kind: 'name', text: name, line });
    else if (mark) tokens.push({ kind: 'mark', text: mark, line });
    for (; at < next; at++) if (text[at] === '\n') line++;
  }
  return tokens;
}

/** A token, or a pair of brackets with what stands between its commas. */
type Node = Token | { kind: 'group'; text: string; line: number; items: Node[][] };

const isMark = (node: Node | undefined, text: string): boolean =>
  node?.kind === 'mark' && node.text === text;

function nest(tokens: Token[], file: string): Node[] {
  const top = { kind: 'group' as const, text: '', line: 0, items: [[]] as Node[][] };
  const open = [top];
  for (const token of tokens) {
    const { kind, text, line } = token;
    const group = open.at(-1)!;
    if (kind === 'mark' && CLOSERS[text]) {
      const inner = { kind: 'group' as const, text, line, items: [[]] };
      group.items.at(-1)!.push(inner);
      if (open.push(inner) > MAX_NESTING)
        throw syntaxError(file, line, `Brackets are nested more than ${MAX_NESTING} deep.`);
    } else if (kind === 'mark' && ')]}'.includes(text)) {
      if (CLOSERS[group.text] !== text)
        throw syntaxError(file, line, `This ${text} closes nothing.`);
      open.pop();
    } else if (isMark(token, ',') && group !== top) group.items.push([]);
    else group.items.at(-1)!.push(token);
  }
  const unclosed = open.at(-1)!;
  if (unclosed !== top)
    throw syntaxError(file, unclosed.line, `This ${unclosed.text} is never closed.`);
  return top.items[0]!;
}

function add(left: StarlarkValue, right: StarlarkValue): StarlarkValue {
  if (typeof left === 'string' && typeof right === 'string')
    return left.length + right.length > MAX_JOINED_LENGTH ? COMPUTED : left + right;
  if (!Array.isArray(left) || !Array.isArray(right)) return COMPUTED;
  return left.length + right.length > MAX_JOINED_LENGTH ? COMPUTED : left.concat(right);
}

function evaluate(nodes: Node[], names: Map<string, StarlarkValue>): StarlarkValue {
  const isSum =
    nodes.length % 2 === 1 && nodes.every((node, i) => i % 2 === 0 || isMark(node, '+'));
  if (!isSum) return COMPUTED;
  return nodes
    .filter((_, i) => i % 2 === 0)
    .map((node) => evaluateOne(node, names))
    .reduce(add);
}

function evaluateOne(node: Node, names: Map<string, StarlarkValue>): StarlarkValue {
  if (node.kind === 'string') return node.text;
  if (node.kind !== 'group') return names.get(node.text) ?? COMPUTED;
  const items = node.items.filter((item) => item.length > 0);
  if (node.text === '(' && node.items.length === 1 && items[0]) return evaluate(items[0], names);
  if (node.text !== '{') return items.map((item) => evaluate(item, names));
  const entries = new Map<string, StarlarkValue>();
  for (const item of items) {
    const colon = item.findIndex((one) => isMark(one, ':'));
    const key = colon < 0 ? COMPUTED : evaluate(item.slice(0, colon), names);
    if (typeof key !== 'string') return COMPUTED;
    entries.set(key, evaluate(item.slice(colon + 1), names));
  }
  return entries;
}

/** A statement begins with a name on a new line. */
function statementsOf(nodes: Node[]): Node[][] {
  const statements: Node[][] = [];
  nodes.forEach((node, i) => {
    const before = nodes[i - 1];
    const isFirst = node.kind === 'name' && before?.kind !== 'mark' && before?.line !== node.line;
    if (isFirst || !before) statements.push([]);
    statements.at(-1)!.push(node);
  });
  return statements;
}

/** The calls at the top level, with their named arguments. */
export function readCalls(text: string, file: string): StarlarkCall[] {
  const names = new Map<string, StarlarkValue>();
  const calls: StarlarkCall[] = [];
  for (const [first, second, ...rest] of statementsOf(nest(tokenise(text, file), file))) {
    if (first?.kind !== 'name') continue;
    if (isMark(second, '=')) names.set(first.text, evaluate(rest, names));
    else if (isMark(second, '+='))
      names.set(first.text, add(names.get(first.text) ?? COMPUTED, evaluate(rest, names)));
    else if (second?.kind === 'group' && second.text === '(') {
      const named = second.items.filter((item) => isMark(item[1], '='));
      const attributes = new Map(
        named.map((item) => [item[0]!.text, evaluate(item.slice(2), names)]),
      );
      calls.push({ rule: first.text, line: first.line, attributes });
    } else if (names.has(first.text)) names.set(first.text, COMPUTED); // As by `.append()`.
  }
  return calls;
}
