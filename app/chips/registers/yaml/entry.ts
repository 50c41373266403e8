import type { z } from 'zod';
import type { MapProblem } from '../model.ts';
import { check } from '../../../base/yaml/check.ts';
import { isMapping, type Path, type YamlDocument } from '../../../base/yaml/document.ts';

export interface CheckedEntry<T> {
  /** Without the faulty keys. Undefined if it cannot do without them. */
  data: T | undefined;
  /** Known keys whose values are faulty. */
  faulty: Set<string>;
  /** Such a key may be any known one, mistyped. */
  hasUnknownKey: boolean;
}

/** Reads what is sound in a document, and gathers the rest as problems. */
export class EntryReader {
  readonly problems: MapProblem[];

  constructor(readonly document: YamlDocument) {
    this.problems = [...document.faults];
  }

  report(at: Path, message: string): void {
    this.problems.push(this.document.faultAt(at, message));
  }

  /** @param label Names the entry in its problems. */
  read<T>(
    schema: z.ZodObject & z.ZodType<T>,
    value: unknown,
    at: Path,
    label: string,
  ): CheckedEntry<T> {
    const { data, faults } = check<T>(this.document, schema, value, at);
    for (const { line, message } of faults)
      this.problems.push({ line, message: `${label}: ${message}` });
    const keys = new Set(faults.map(({ path }) => String(path[0])));
    const faulty = new Set([...keys].filter((key) => Object.hasOwn(schema.shape, key)));
    const hasUnknownKey = faulty.size < keys.size;
    if (data || !isMapping(value)) return { data, faulty, hasUnknownKey };
    const sound = Object.fromEntries(Object.entries(value).filter(([key]) => !keys.has(key)));
    return { data: schema.safeParse(sound).data, faulty, hasUnknownKey };
  }
}

/** Leaves out the keys whose values are undefined, as JSON would. */
export function compact<T extends object>(value: T): T {
  return Object.fromEntries(Object.entries(value).filter(([, one]) => one !== undefined)) as T;
}
