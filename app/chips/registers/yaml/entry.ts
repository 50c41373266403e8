import type { z } from 'zod';
import type { MapProblem } from '../model.ts';
import { check } from '../../../base/yaml/check.ts';
import { isMapping, type YamlPath, type YamlDocument } from '../../../base/yaml/document.ts';

export interface CheckedEntry<T> {
  /** The entry without its invalid keys. It is undefined if one of those is required. */
  data: T | undefined;
  /** Known keys whose values are not valid. */
  invalidKeys: Set<string>;
  /** An unknown key may be a safety rule that was mistyped. */
  hasUnknownKey: boolean;
}

/** Reads the valid parts of a document, and reports the rest as problems. */
export class EntryReader {
  readonly problems: MapProblem[];

  constructor(readonly document: YamlDocument) {
    this.problems = [...document.problems];
  }

  report(at: YamlPath, message: string): void {
    this.problems.push(this.document.problemAt(at, message));
  }

  /** @param label Names the entry in its problems. */
  read<T>(
    schema: z.ZodObject & z.ZodType<T>,
    value: unknown,
    at: YamlPath,
    label: string,
  ): CheckedEntry<T> {
    const { data, problems } = check<T>(this.document, schema, value, at);
    for (const { line, message } of problems)
      this.problems.push({ line, message: `${label}: ${message}` });
    const keys = new Set(problems.map(({ path }) => String(path[0])));
    const invalidKeys = new Set([...keys].filter((key) => Object.hasOwn(schema.shape, key)));
    const hasUnknownKey = invalidKeys.size < keys.size;
    if (data || !isMapping(value)) return { data, invalidKeys, hasUnknownKey };
    const valid = Object.fromEntries(Object.entries(value).filter(([key]) => !keys.has(key)));
    return { data: schema.safeParse(valid).data, invalidKeys, hasUnknownKey };
  }
}

/** Leaves out the keys whose values are undefined, as JSON would. */
export function compact<T extends object>(value: T): T {
  return Object.fromEntries(Object.entries(value).filter(([, one]) => one !== undefined)) as T;
}
