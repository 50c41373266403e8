import type { JsonDocument, JsonPath } from './json.ts';
import type { EnvironmentVariables } from './types.ts';

function textsAt(actions: JsonDocument, path: JsonPath): string[] {
  const list = actions.objectAt(path.slice(0, -1))[path.at(-1)!] ?? [];
  if (Array.isArray(list) && list.every((item) => typeof item === 'string')) return list;
  throw actions.errorAt(path, `"${path.join('.')}" must be a list of strings.`);
}

/** The environment after the changes that bootstrapping recorded in `actions.json`. */
export function applyActions(
  actions: JsonDocument,
  before: EnvironmentVariables,
  isWindows: boolean,
): EnvironmentVariables {
  const variables = new Map(Object.entries(before));
  const separator = isWindows ? ';' : ':';
  // On Windows, `Path` and `PATH` are the same variable.
  const spelling = (name: string): string =>
    (isWindows && [...variables.keys()].find((one) => one.toUpperCase() === name.toUpperCase())) ||
    name;

  for (const [name, value] of Object.entries(actions.objectAt(['set']))) {
    if (value === null) variables.delete(spelling(name));
    else if (typeof value === 'string') variables.set(spelling(name), value);
    else throw actions.errorAt(['set', name], `"set.${name}" must be a string or null.`);
  }
  for (const name of Object.keys(actions.objectAt(['modify']))) {
    const [prepend, append, remove] = ['prepend', 'append', 'remove'].map((verb) =>
      textsAt(actions, ['modify', name, verb]),
    ) as [string[], string[], string[]];
    // Entries that are about to be added are removed first, so an activated shell gets no duplicates.
    const gone = new Set(['', ...remove, ...prepend, ...append]);
    const kept = (variables.get(spelling(name)) ?? '')
      .split(separator)
      .filter((one) => !gone.has(one));
    variables.set(
      spelling(name),
      [...new Set([...prepend.toReversed(), ...kept, ...append])].join(separator),
    );
  }
  return Object.fromEntries(variables);
}
