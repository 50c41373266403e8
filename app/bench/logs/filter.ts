// The filter language: words, "phrases", /regexes/ and field:values, each of which `-` negates.
import { messageOf, SnoutError } from '../../base/error.ts';
import { Needle } from './needle.ts';
import { levelNamed, placeOf, ROW_KINDS, searchText, type RowFacts } from './row.ts';
import type { Rows } from './source.ts';

export const MAX_TERMS = 64;
export const MAX_FILTER_CHARACTERS = 1000;

type NameField = 'module' | 'thread' | 'source' | 'kind' | 'file';
export type Term = { isNegated: boolean } & (
  | { type: 'text'; text: string }
  | { type: 'regex'; pattern: RegExp }
  | { type: 'level'; levels: number[] }
  | { type: 'name'; field: NameField; names: string[] }
);

const TERM =
  /(!(?=\S)|-(?=[^\s\d-]|0x))?(?:\/((?:\\.|[^\\/])+)\/([imsu]*)(?!\S)|(?:(level|module|thread|source|kind|file):)?(?:"((?:\\.|[^\\"])*)"?|(\S+)))/gi;
const ALL_LEVELS = [1, 2, 3, 4, 5, 6, 7];

const invalid = (message: string): SnoutError => new SnoutError('INVALID_ARGUMENT', message);

/** A single level includes all more severe levels, unless it is negated or follows `=`. */
function parseLevels(value: string, isNegated: boolean): number[] {
  const words = value.replace(/^>?=|\+$/g, '').split(',');
  const levels = words.map((word) => {
    if (levelNamed(word) > 0) return levelNamed(word);
    throw invalid(`"${word}" is not a level. Use debug, info, warn, error, critical or fatal.`);
  });
  const isRange = /^>=|\+$/.test(value) || !(isNegated || value[0] === '=' || words.length > 1);
  return isRange ? ALL_LEVELS.filter((level) => level >= levels[0]!) : levels;
}

function parseTerm([, sign, regex, flags, key, quoted, word]: RegExpExecArray): Term {
  const isNegated = sign !== undefined;
  if (regex !== undefined) {
    try {
      return { isNegated, type: 'regex', pattern: new RegExp(regex, flags) };
    } catch (error) {
      throw invalid(`${messageOf(error)}.`);
    }
  }
  const text = word ?? quoted!.replace(/\\(["\\])/g, '$1');
  const field = key?.toLowerCase() as NameField | 'level' | undefined;
  if (!field) return { isNegated, type: 'text', text };
  if (field === 'level') return { isNegated, type: 'level', levels: parseLevels(text, isNegated) };
  const names = word === undefined ? [text.toLowerCase()] : text.toLowerCase().split(',');
  const stray = names.find((name) => !ROW_KINDS.some((kind) => kind === name));
  if (field === 'kind' && stray !== undefined)
    throw invalid(`"${stray}" is not a kind of row. Use ${ROW_KINDS.join(', ')}.`);
  return { isNegated, type: 'name', field, names };
}

/** A row passes if every term of every filter holds. */
export function parseFilters(filters: string[]): Term[] {
  if (filters.some((filter) => filter.length > MAX_FILTER_CHARACTERS))
    throw invalid(`A filter can have up to ${MAX_FILTER_CHARACTERS} characters.`);
  const terms = filters
    .flatMap((filter) => [...filter.matchAll(TERM)].map(parseTerm))
    .filter((term) => term.type !== 'text' || term.text !== '');
  if (terms.length > MAX_TERMS) throw invalid(`A filter can have up to ${MAX_TERMS} terms.`);
  return terms;
}

/** The term that keeps the rows with this value in a column. */
export function fieldTerm(field: NameField, value: string): string {
  return `${field}:${/[\s",]/.test(value) ? `"${value.replace(/["\\]/g, '\\$&')}"` : value}`;
}

function hasName(facts: RowFacts, field: NameField, names: string[]): boolean {
  if (field === 'file') return names.some((name) => placeOf(facts).toLowerCase().includes(name));
  const value = facts[field].toLowerCase();
  return names.some((name) =>
    name.endsWith('*') ? value.startsWith(name.slice(0, -1)) : value === name,
  );
}

type Test = (rows: Rows, index: number) => boolean;

/** A regex with `^` or `$` is tried on the message as well as on the whole line. */
export const isAnchored = ({ source }: RegExp): boolean => /[$^]/.test(source);

function regexTest(pattern: RegExp): Test {
  const triesMessage = isAnchored(pattern);
  return (rows, i) => {
    if (rows.mayMatch?.(i, pattern) === false) return false;
    const row = rows.row(i);
    return pattern.test(searchText(row)) || (triesMessage && pattern.test(row.message));
  };
}

function testFor(term: Term): Test {
  if (term.type === 'text') {
    const needle = new Needle(term.text);
    return (rows, i) => rows.includes?.(i, needle) ?? needle.isIn(searchText(rows.row(i)));
  }
  if (term.type === 'regex') return regexTest(term.pattern);
  return (rows, i) => {
    const facts = rows.facts?.(i) ?? rows.row(i);
    if (term.type === 'level') return term.levels.includes(facts.level);
    return hasName(facts, term.field, term.names);
  };
}

const COSTS = { text: 0, level: 1, name: 1, regex: 2 };

/** A regex in it can run for ever, so use it only where it can be stopped. */
export class Filter {
  private readonly tests: { test: Test; isNegated: boolean }[];

  constructor(filters: string[]) {
    this.tests = parseFilters(filters)
      .sort((a, b) => COSTS[a.type] - COSTS[b.type])
      .map((term) => ({ test: testFor(term), isNegated: term.isNegated }));
  }

  passes(rows: Rows, index: number): boolean {
    const { tests } = this;
    for (let i = 0; i < tests.length; i++) {
      if (tests[i]!.test(rows, index) === tests[i]!.isNegated) return false;
    }
    return true;
  }
}
