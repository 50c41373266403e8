// Zod's own messages, such as "Too small: expected string to have >=1 characters", are for
// programmers. These complete a sentence that begins with the name of the value.
import type { z } from 'zod';
import { plural } from './text.ts';

const KINDS: Partial<Record<string, string>> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
  record: 'an object',
};

function describeBound(origin: string, words: string, bound: number): string {
  if (origin === 'string') return `must have ${words} ${plural(bound, 'character')}`;
  if (origin === 'array') return `must have ${words} ${plural(bound, 'item')}`;
  return `must be ${words} ${bound.toLocaleString('en-US')}`;
}

function describe(issue: z.core.$ZodRawIssue): string {
  switch (issue.code) {
    case 'too_small':
      if (issue.minimum === 1 && ['string', 'array'].includes(issue.origin))
        return 'must not be empty';
      return describeBound(
        issue.origin,
        issue.inclusive ? 'at least' : 'more than',
        Number(issue.minimum),
      );
    case 'too_big':
      return describeBound(
        issue.origin,
        issue.inclusive ? 'at most' : 'less than',
        Number(issue.maximum),
      );
    case 'invalid_type':
      return issue.input === undefined
        ? 'is missing'
        : `must be ${KINDS[issue.expected] ?? 'of another kind'}`;
    case 'invalid_value':
      return `must be ${issue.values.map((value) => JSON.stringify(value)).join(' or ')}`;
    case 'unrecognized_keys':
      return `has the unknown key ${JSON.stringify(issue.keys[0]?.slice(0, 80))}`;
    default:
      return 'is not in a form that Snout reads';
  }
}

/** The second argument of `safeParse`. A schema's own message wins over these. */
export const PLAIN_ERRORS = { error: describe };

/** The first problem, such as `crashes.3.uuid must be text`. */
export function firstProblem({ issues }: z.ZodError, whole = 'the file'): string {
  const { path, message } = issues[0]!;
  return `${path.join('.') || whole} ${message}`;
}

/**
 * Whether the problem is the size or form of a value, as in typed input, and not the request's
 * structure.
 */
export const isAboutValue = (issue: z.core.$ZodIssue): boolean =>
  ['too_small', 'too_big', 'invalid_format'].includes(issue.code) ||
  (issue.code === 'invalid_type' && ['int', 'number'].includes(issue.expected));
