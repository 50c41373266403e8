import { isObject, type JsonDocument, type JsonObject, type JsonPath } from './json.ts';
import type { EnvironmentVariables } from './types.ts';

const MAX_DEPTH = 64;

/**
 * The value at `path` of pigweed.json, with `$pw_env{NAME}` expanded in the strings of objects.
 *
 * @param warn Without it, an unknown name is an error. With it, the name stays as written.
 */
function expandedAt(
  document: JsonDocument,
  path: JsonPath,
  variables: EnvironmentVariables,
  warn?: (message: string) => void,
): unknown {
  const expand = (value: unknown, at: JsonPath, isItem: boolean): unknown => {
    if (at.length > MAX_DEPTH) throw document.errorAt([], `The limit is ${MAX_DEPTH} levels.`);
    if (Array.isArray(value)) return value.map((item, index) => expand(item, [...at, index], true));
    if (isObject(value)) {
      const entries = Object.entries(value);
      return Object.fromEntries(
        entries.map(([key, one]) => [key, expand(one, [...at, key], false)]),
      );
    }
    if (typeof value !== 'string' || isItem) return value;
    // An unclosed `$pw_env{` is matched too. Otherwise the search would take quadratic time.
    return value.replace(/\$pw_env\{([^}]*)(\})?/g, (all, name: string, closing?: string) => {
      if (!closing) return all;
      if (Object.hasOwn(variables, name)) return variables[name]!;
      const error = document.errorAt(at, `The variable ${name} is not set.`);
      if (!warn) throw error;
      warn(error.message);
      return all;
    });
  };
  return expand(document.objectAt(path.slice(0, -1))[path.at(-1)!], path, false);
}

/** A path that the `pw_env_setup` section gives. */
export function setupPath(
  document: JsonDocument | null,
  key: 'json_file' | 'relative_pigweed_root' | 'root_variable',
  variables: EnvironmentVariables,
): string | undefined {
  const path = ['pw', 'pw_env_setup', key];
  const value = (document && expandedAt(document, path, variables)) ?? undefined;
  if (value === undefined || typeof value === 'string') return value;
  throw document!.errorAt(path, `"${key}" must be a string.`);
}

/** The `pw` object. A variable that only another tool's section needs is no reason to stop. */
export function pigweedSections(
  document: JsonDocument,
  variables: EnvironmentVariables,
  warn: (message: string) => void,
): JsonObject {
  document.objectAt(['pw']);
  return (expandedAt(document, ['pw'], variables, warn) ?? {}) as JsonObject;
}
