import type { z } from 'zod';
import { isMapping, type Path, type YamlDocument } from './document.ts';
import type { Fault } from './parse.ts';

type Issue = z.core.$ZodIssue;

export interface KeyFault extends Fault {
  /** From the value that was checked. */
  path: Path;
  isUnknownKey: boolean;
}

const KINDS: Record<string, string> = {
  object: 'a set of "key: value" entries',
  record: 'a set of "key: value" entries',
  array: 'a list',
  string: 'text',
};

/** Of a union's complaints, those of the one choice that has the value's shape. */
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

function valueAt(value: unknown, path: Path): unknown {
  for (const key of path)
    value = isMapping(value) || Array.isArray(value) ? Reflect.get(value, key) : undefined;
  return value;
}

/** Checks `value`, which stands at `at` in the document. There is data only if there is no fault. */
export function check<T>(
  document: YamlDocument,
  schema: z.ZodType<T>,
  value: unknown,
  at: Path = [],
): { data: T | undefined; faults: KeyFault[] } {
  const { data, error } = schema.safeParse(value);
  const faults = (error?.issues ?? []).flatMap(flatten).flatMap((issue): KeyFault[] => {
    const fault = (path: Path, message: string): KeyFault => ({
      ...document.faultAt([...at, ...path], message),
      path,
      isUnknownKey: issue.code === 'unrecognized_keys',
    });
    if (issue.code === 'unrecognized_keys')
      return issue.keys.map((key) => fault([...issue.path, key], `"${key}" is not a known key.`));
    const key = [...at, ...issue.path].findLast((part) => typeof part === 'string');
    const subject = key === undefined ? 'The file' : `"${key}"`;
    return [fault(issue.path, describe(issue, valueAt(value, issue.path), subject))];
  });
  return { data, faults };
}

/** For files that are right or refused: throws every fault of the YAML, or else of the value. */
export function checkWhole<T>(document: YamlDocument, schema: z.ZodType<T>, at: Path = []): T {
  if (document.faults.length > 0) throw document.errorOf(document.faults);
  const { data, faults } = check(document, schema, valueAt(document.value, at), at);
  if (faults.length > 0) throw document.errorOf(faults.sort((a, b) => a.line - b.line));
  return data as T;
}
