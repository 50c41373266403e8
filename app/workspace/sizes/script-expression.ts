import type { SnoutError } from '../../base/error.ts';
import type { ScriptScanner } from './script-scanner.ts';

export const MAX_EXPRESSION_TERMS = 200;

export type MakeScriptError = (cause: string) => SnoutError;

/** What the names in an expression stand for. */
export interface ScriptScope {
  symbol(name: string, fail: MakeScriptError): bigint;
  isDefined(name: string): boolean;
  region(name: string, part: 'origin' | 'length', fail: MakeScriptError): bigint;
}

/** It is worked out only when needed, since most of a script's symbols depend on the link. */
export type Expression = (scope: ScriptScope) => bigint;

type Operator = (a: bigint, b: bigint) => bigint | boolean;

const signed = (value: bigint): bigint => BigInt.asIntN(64, value);
const wrap = (value: bigint | boolean): bigint => BigInt.asUintN(64, BigInt(value));

/** From the loosest to the tightest. */
const LEVELS: Record<string, Operator>[] = [
  { '||': (a, b) => a !== 0n || b !== 0n },
  { '&&': (a, b) => a !== 0n && b !== 0n },
  { '|': (a, b) => a | b },
  { '^': (a, b) => a ^ b },
  { '&': (a, b) => a & b },
  { '==': (a, b) => a === b, '!=': (a, b) => a !== b },
  { '<': (a, b) => a < b, '>': (a, b) => a > b, '<=': (a, b) => a <= b, '>=': (a, b) => a >= b },
  { '<<': (a, b) => a << (b & 63n), '>>': (a, b) => a >> (b & 63n) },
  { '+': (a, b) => a + b, '-': (a, b) => a - b },
  {
    '*': (a, b) => a * b,
    '/': (a, b) => signed(a) / signed(b),
    '%': (a, b) => signed(a) % signed(b),
  },
];
const BINARY = new Map(
  LEVELS.flatMap((operators, level) =>
    Object.entries(operators).map(([word, apply]) => [word, { level, apply }] as const),
  ),
);
const UNARY = new Map<string, (value: bigint) => bigint | boolean>([
  ['-', (value) => -value],
  ['+', (value) => value],
  ['~', (value) => ~value],
  ['!', (value) => value === 0n],
]);
/** By name and number of arguments. */
const FUNCTIONS = new Map<string, Operator>([
  ['ABSOLUTE 1', (a) => a],
  ['LOG2CEIL 1', (a) => (a <= 1n ? 0n : BigInt((a - 1n).toString(2).length))],
  ['ALIGN 2', (a, b) => (b <= 1n ? a : ((a + b - 1n) / b) * b)],
  ['MAX 2', (a, b) => (a > b ? a : b)],
  ['MIN 2', (a, b) => (a < b ? a : b)],
]);
const NUMBERS: [form: RegExp, prefix: string][] = [
  [/^(?:0x|\$)([\da-f]+)([km]?)$/i, '0x'],
  [/^0([0-7]+)([km]?)$/i, '0o'],
  [/^(0|[1-9]\d*)([km]?)$/i, ''],
  [/^(\d[\da-f]*)[hx]$/i, '0x'],
  [/^([0-7]+)o$/i, '0o'],
  [/^([01]+)b$/i, '0b'],
  [/^(\d+)d$/i, ''],
];

/** The value of a number as ld writes them: `0x8000`, `256K`, `1M`, `0755`, `1000h`. */
export function scriptNumber(word: string): bigint | undefined {
  for (const [form, prefix] of NUMBERS) {
    const [, digits, unit] = form.exec(word.slice(0, 80)) ?? [];
    if (digits) return wrap(BigInt(prefix + digits) << (!unit ? 0n : /k/i.test(unit) ? 10n : 20n));
  }
  return undefined;
}

export function combine(
  word: string,
  left: Expression,
  right: Expression,
  fail: MakeScriptError,
): Expression {
  return (scope) => {
    const [a, b] = [left(scope), right(scope)];
    if (b === 0n && (word === '/' || word === '%')) throw fail('This divides by zero.');
    return wrap(BINARY.get(word)!.apply(a, b));
  };
}

export function readExpression(scanner: ScriptScanner): Expression {
  let terms = 0;

  function conditional(): Expression {
    const condition = binary(0);
    if (!scanner.accept('?')) return condition;
    const chosen = conditional();
    scanner.expect(':');
    const otherwise = conditional();
    return (scope) => (condition(scope) !== 0n ? chosen : otherwise)(scope);
  }

  function binary(loosest: number): Expression {
    let left = term();
    for (let next; (next = BINARY.get(scanner.word)) && next.level >= loosest;) {
      const fail = scanner.here();
      left = combine(scanner.take(), left, binary(next.level + 1), fail);
    }
    return left;
  }

  function term(): Expression {
    const fail = scanner.here();
    if (++terms > MAX_EXPRESSION_TERMS)
      throw fail(`This expression has more than the limit of ${MAX_EXPRESSION_TERMS} terms.`);
    const unary = UNARY.get(scanner.word);
    if (unary) {
      scanner.take();
      const operand = term();
      return (scope) => wrap(unary(operand(scope)));
    }
    if (scanner.accept('(')) return closed(conditional());
    const number = scriptNumber(scanner.word);
    if (number !== undefined) {
      scanner.take();
      return () => number;
    }
    if (!/^["A-Za-z_.$]/.test(scanner.word))
      throw scanner.unexpected('a number, such as 0x8000 or 256K, or a symbol');
    const name = scanner.name();
    return scanner.accept('(') ? closed(call(name, fail)) : (scope) => scope.symbol(name, fail);
  }

  function closed(expression: Expression): Expression {
    scanner.expect(')');
    return expression;
  }

  function call(name: string, fail: MakeScriptError): Expression {
    if (name === 'DEFINED') {
      const symbol = scanner.name();
      return (scope) => wrap(scope.isDefined(symbol));
    }
    if (name === 'ORIGIN' || name === 'LENGTH') {
      const region = scanner.looseName(/[^\s)]+/y);
      return (scope) => scope.region(region, name === 'ORIGIN' ? 'origin' : 'length', fail);
    }
    const parts = [conditional()];
    while (scanner.accept(',')) parts.push(conditional());
    const apply = FUNCTIONS.get(`${name} ${parts.length}`);
    return (scope) => {
      if (!apply) throw fail(`Only the linker can work out this ${name}. Use the linker map.`);
      return wrap(apply(parts[0]!(scope), parts[1]?.(scope) ?? 0n));
    };
  }

  return conditional();
}
