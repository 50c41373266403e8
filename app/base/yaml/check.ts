import type { z } from 'zod';
import { isMapping, type YamlPath, type YamlDocument } from './document.ts';
import type { YamlProblem } from './parse.ts';

type Issue = z.core.$ZodIssue;

export interface KeyProblem extends YamlProblem {
  /** The path from the value that was checked. */
  path: YamlPath;
  isUnknownKey: boolean;
}

const KINDS: Record<string, string> = {
  object: 'a set of "key: value" entries',
  record: 'a set of "key: value" entries',
  array: 'a list',
  string: 'text',
};

/** For a union, keeps only the issues of the one alternative that has the value's shape. */
function flatten(issue: Issue): Issue[] {
  if (issue.code !== 'invalid_union') return [issue];
  const isOtherShape = (one: Issue): boolean =>
    one.path.length === 0 && (one.code === 'invalid_type' || one.code === 'invalid_union');
  const fitting = issue.errors.filter((choice) => !choice.flatMap(flatten).some(isOtherShape));
  if (fitting.length !== 1) return [issue];
  return fitting[0]!.flatMap((one) => flatten({ ...one, path: [...issue.path, ...one.path] }));
}

function describe(issue: Issue, given: unknown, subject: string): string {
  if (issue.code === 'invalid_key') return `${subject} ${issue.issues[0]!.message}.`;
  if (given === undefined) return `${subject} is missing.`;
  let wanted = issue.message;
  if (issue.code === 'invalid_value') wanted = `must be one of ${issue.values.join(', ')}`;
  else if (!wanted.startsWith('must '))
    wanted = `must be ${(issue.code === 'invalid_type' && KINDS[issue.expected]) || 'of another form'}`;
  if (given === null) return `${subject} is empty, and ${wanted}.`;
  if (typeof given === 'object') return `${subject} ${wanted}.`;
  return `${subject} ${wanted}, not ${JSON.stringify(given).slice(0, 80)}.`;
}

function valueAt(value: unknown, path: YamlPath): unknown {
  for (const key of path)
    value = isMapping(value) || Array.isArray(value) ? Reflect.get(value, key) : undefined;
  return value;
}

/** Checks `value`, which is at `at` in the document. It returns data only if there is no problem. */
export function check<T>(
  document: YamlDocument,
  schema: z.ZodType<T>,
  value: unknown,
  at: YamlPath = [],
): { data: T | undefined; problems: KeyProblem[] } {
  const { data, error } = schema.safeParse(value);
  const problems = (error?.issues ?? []).flatMap(flatten).flatMap((issue): KeyProblem[] => {
    const problem = (path: YamlPath, message: string): KeyProblem => ({
      ...document.problemAt([...at, ...path], message),
      path,
      isUnknownKey: issue.code === 'unrecognized_keys',
    });
    if (issue.code === 'unrecognized_keys')
      return issue.keys.map((key) => problem([...issue.path, key], `"${key}" is not a known key.`));
    const key = [...at, ...issue.path].findLast((part) => typeof part === 'string');
    const subject = key === undefined ? 'The file' : `"${key}"`;
    return [problem(issue.path, describe(issue, valueAt(value, issue.path), subject))];
  });
  return { data, problems };
}

/** For a file that must have no errors. Throws its syntax errors, or else those of the value. */
export function checkWhole<T>(document: YamlDocument, schema: z.ZodType<T>, at: YamlPath = []): T {
  if (document.problems.length > 0) throw document.errorOf(document.problems);
  const { data, problems } = check(document, schema, valueAt(document.value, at), at);
  if (problems.length > 0) throw document.errorOf(problems.sort((a, b) => a.line - b.line));
  return data as T;
}
