import type { z } from 'zod';
import { isAboutValue } from '../../../app/base/schema-errors.ts';

/** Why a request is refused. A user can type a wrong value, but only a program sends a wrong shape. */
export function describeRefusal(channel: string, issue: z.core.$ZodIssue): string {
  const field = issue.path.findLast((part) => typeof part === 'string');
  if (field !== undefined && isAboutValue(issue)) {
    const words = field.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
    return `The ${words} ${issue.message}.`;
  }
  const place = issue.path.length > 0 ? issue.path.join('.') : 'it';
  return `The request to ${channel} is malformed: ${place} ${issue.message}.`;
}
