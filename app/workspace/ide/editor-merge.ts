// Merges Snout's settings into an editor's JSON file without losing the user's edits. The default,
// project and user levels are laid over each other first. The result is then merged three ways,
// with the result of the last merge as the base, and written as edits that keep the file's
// comments.
import { applyEdits, modify, parse, type ParseError } from 'jsonc-parser';
import { isObject, type JsonDocument, type JsonObject, type JsonPath } from './json.ts';

export const MAX_SETTINGS_DEPTH = 64;

/** A text that is the same for equal values, whatever the order of their keys. */
function canonical(value: unknown): string | undefined {
  return JSON.stringify(value, (_, one: unknown) =>
    isObject(one)
      ? Object.fromEntries(Object.entries(one).sort(([a], [b]) => (a < b ? -1 : 1)))
      : one,
  );
}

export const isEqual = (a: unknown, b: unknown): boolean => canonical(a) === canonical(b);

const own = (object: unknown, key: string): unknown =>
  isObject(object) && Object.hasOwn(object, key) ? object[key] : undefined;
const keysOf = (...objects: JsonObject[]): string[] => [...new Set(objects.flatMap(Object.keys))];

/** The key by which list items are matched: a task's label, a flag's name, or else the whole item. */
function identity(item: unknown, path: JsonPath): string {
  const list = path.length === 1 ? String(path[0]) : '';
  if (list === 'clangd.arguments' && typeof item === 'string') return item.split('=')[0]!;
  const key = own(
    { tasks: 'label', inputs: 'id', configurations: 'name', compounds: 'name' },
    list,
  );
  const name = typeof key === 'string' ? own(item, key) : undefined;
  return typeof name === 'string' ? `named ${name}` : canonical(item)!;
}

const byIdentity = (list: unknown, path: JsonPath): Map<string, unknown> =>
  new Map(Array.isArray(list) ? list.map((item) => [identity(item, path), item]) : []);

/** This flag is a list in one word, to which both the user and Snout add. */
const QUERY_DRIVER = '--query-driver';
const isDriverFlag = (word: unknown): word is string =>
  typeof word === 'string' && word.startsWith(`${QUERY_DRIVER}=`);
const globsIn = (flag: unknown): string[] =>
  isDriverFlag(flag)
    ? flag
        .slice(QUERY_DRIVER.length + 1)
        .split(',')
        .filter(Boolean)
    : [];
const driverFlag = (globs: string[]): string => `${QUERY_DRIVER}=${[...new Set(globs)].join(',')}`;

/**
 * Adjusts Snout's settings for the first merge into a file. The user's query drivers are kept
 * beside Snout's, and a program that the user chose is not replaced.
 */
export function yieldToOwn(
  found: JsonObject,
  file: JsonObject,
  isProgram: (path: string) => boolean,
): JsonObject {
  const entries = Object.entries(found).map(([key, value]): [string, unknown] => {
    const mine = own(file, key);
    if (typeof mine === 'string' && isProgram(mine)) return [key, mine];
    if (!Array.isArray(mine) || !Array.isArray(value)) return [key, value];
    const joined = (word: unknown): unknown =>
      isDriverFlag(word) ? driverFlag([...(mine as unknown[]), word].flatMap(globsIn)) : word;
    return [key, value.map(joined)];
  });
  return Object.fromEntries(entries);
}

/** Fails if a file is nested deeper than the merges below may recurse. */
export function checkDepth(
  document: JsonDocument,
  value: unknown = document.value,
  depth = 0,
): void {
  if (depth > MAX_SETTINGS_DEPTH)
    throw document.errorAt([], `The limit is ${MAX_SETTINGS_DEPTH} levels.`);
  if (typeof value === 'object' && value !== null)
    for (const item of Object.values(value)) checkDepth(document, item, depth + 1);
}

/**
 * Puts one level of settings over another. Objects merge, a list gains the items that it lacks, and
 * anything else replaces.
 *
 * @param onClash Called for a list or an object over a value of another kind, which it then replaces.
 */
export function overlay(
  lower: unknown,
  upper: unknown,
  onClash?: (path: JsonPath) => void,
  path: JsonPath = [],
): unknown {
  if (upper === undefined) return lower;
  if (isObject(lower) && isObject(upper))
    return Object.fromEntries(
      keysOf(lower, upper).map((key) => [
        key,
        overlay(own(lower, key), own(upper, key), onClash, [...path, key]),
      ]),
    );
  if (Array.isArray(lower) && Array.isArray(upper)) {
    const [below, above] = [byIdentity(lower, path), byIdentity(upper, path)];
    return [
      ...lower.map((item: unknown) => above.get(identity(item, path)) ?? item),
      ...(upper as unknown[]).filter((item) => !below.has(identity(item, path))),
    ];
  }
  if (lower !== undefined && lower !== null && typeof upper === 'object' && upper !== null)
    onClash?.(path);
  return upper;
}

/**
 * A three-way merge: applies the user's edits, from `before` to `edited`, to `fresh`. If both
 * changed a value, `fresh` wins. Undefined stands for a missing value.
 */
export function keepEdits(
  before: unknown,
  edited: unknown,
  fresh: unknown,
  path: JsonPath = [],
): unknown {
  if (isEqual(edited, before)) return fresh;
  if (isEqual(fresh, before)) return edited;
  if (isObject(edited) && isObject(fresh)) {
    const entries = keysOf(edited, fresh).map(
      (key) =>
        [
          key,
          keepEdits(own(before, key), own(edited, key), own(fresh, key), [...path, key]),
        ] as const,
    );
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  }
  if (path.at(-1) === QUERY_DRIVER && edited !== undefined && fresh !== undefined)
    return driverFlag(keepEdits(globsIn(before), globsIn(edited), globsIn(fresh)) as string[]);
  if (!Array.isArray(edited) || !Array.isArray(fresh)) return fresh;
  const [was, is, will] = [before, edited, fresh].map((list) => byIdentity(list, path));
  const merged = (id: string, item: unknown): unknown =>
    keepEdits(was!.get(id), item, will!.get(id), [...path, id]);
  return [
    ...edited.map((item) => merged(identity(item, path), item)),
    ...[...will!.keys()].filter((id) => !is!.has(id)).map((id) => merged(id, undefined)),
  ].filter((item) => item !== undefined);
}

export const changedKeys = (before: JsonObject, after: JsonObject): string[] =>
  keysOf(before, after).filter((key) => !isEqual(own(before, key), own(after, key)));

/** Changes `text` to hold `after`, and keeps the comments and the layout of what stays. */
export function rewrite(text: string, before: JsonObject, after: JsonObject): string {
  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const formattingOptions = { insertSpaces: indent[0] === ' ', tabSize: indent.length };
  let result = text;
  const change = (was: unknown, is: unknown, path: JsonPath): void => {
    if (isEqual(was, is)) return;
    if (isObject(was) && isObject(is)) {
      for (const key of keysOf(was, is)) change(own(was, key), own(is, key), [...path, key]);
    } else if (Array.isArray(was) && Array.isArray(is) && is.length >= was.length) {
      is.forEach((item, index) => change(was[index], item, [...path, index]));
    } else result = applyEdits(result, modify(result, path, is, { formattingOptions }));
  };
  if (text.trim() !== '') change(before, after, []);
  // An edit in place can go wrong, for example when a key appears twice, so the result is checked.
  const errors: ParseError[] = [];
  const isRight = isEqual(parse(result, errors, { allowTrailingComma: true }), after);
  return isRight && errors.length === 0 ? result : `${JSON.stringify(after, null, indent)}\n`;
}
