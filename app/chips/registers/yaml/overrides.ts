import { z } from 'zod';
import { decodeText } from '../../../base/text-encoding.ts';
import type { BitField, Peripheral, MapProblem, Register, RegisterMap } from '../model.ts';
import { isMapping, YamlDocument } from '../../../base/yaml/document.ts';
import { compact, EntryReader } from './entry.ts';
import { restrictAccess } from './register.ts';
import { text } from '../../../base/yaml/scalars.ts';
import { RULES } from './schema.ts';

export const MAX_OVERRIDES = 4096;

const overrideSchema = z.strictObject({ ...RULES, description: text.optional() });
type Rules = z.infer<typeof overrideSchema>;

interface Override {
  key: string;
  /** The parts of the name between its dots, in capitals. */
  parts: string[];
  /** Undefined where they could not be read. */
  rules: Rules | undefined;
  isUsed: boolean;
}

/** `*` is any run of characters and `?` any one. Unlike a regular expression, it is never slow. */
function matches(pattern: string, name: string): boolean {
  let [p, n, star, resume] = [0, 0, -1, 0];
  while (n < name.length) {
    if (pattern[p] === '*') [star, resume] = [p++, n];
    else if (pattern[p] === '?' || pattern[p] === name[n]) [p, n] = [p + 1, n + 1];
    else if (star >= 0) [p, n] = [star + 1, ++resume];
    else return false;
  }
  while (pattern[p] === '*') p++;
  return p === pattern.length;
}

function startsWith(patterns: string[], names: string[]): boolean {
  return names.every((name, i) => i < patterns.length && matches(patterns[i]!, name));
}

function withRules<T extends Register | BitField>(part: T, rules: Rules): T {
  const { access, description, onRead: readAction, onWrite: modifiedWriteValues } = rules;
  return { ...part, ...compact({ access, description, readAction, modifiedWriteValues }) };
}

function overrideWhole(register: Register, rules: Rules): Register {
  const { access, onWrite } = rules;
  const fields = register.fields.map((field) => {
    // A field whose access is stricter than its register's keeps that access.
    const follows = access !== 'read-write' || field.access === register.access;
    return withRules(field, { access: follows ? access : undefined, onWrite });
  });
  return withRules({ ...register, fields }, rules);
}

function overrideFields(register: Register, chosen: BitField[], rules: Rules): Register {
  const fields = register.fields.map((one) => (chosen.includes(one) ? withRules(one, rules) : one));
  const isOpened =
    rules.access && rules.access !== register.access && register.access.endsWith('-only');
  return { ...register, access: isOpened ? 'read-write' : register.access, fields };
}

function overrideRegister(register: Register, overrides: Override[], prefix: string[]): Register {
  const own = register.name.toUpperCase().split('.');
  let hasUnknownRules = false;
  for (const override of overrides) {
    const { parts, rules } = override;
    for (const names of [[...prefix, ...own], own]) {
      if (parts.length > names.length + 1 || !startsWith(parts, names)) continue;
      const pattern = parts[names.length];
      const chosen = register.fields.filter(({ name }) =>
        matches(pattern ?? '', name.toUpperCase()),
      );
      if (pattern !== undefined && chosen.length === 0) continue;
      override.isUsed = true;
      if (!rules) hasUnknownRules = true;
      else if (pattern === undefined) register = overrideWhole(register, rules);
      else register = overrideFields(register, chosen, rules);
      break;
    }
  }
  return hasUnknownRules ? restrictAccess(register) : register;
}

/**
 * A copy of `map` with the user's side effects and access. Its problems gain those of the overrides,
 * whose messages name their own file and line. Throws if the file cannot be read as YAML, since a
 * side effect might be lost with the broken part.
 */
export function applyOverrides(map: RegisterMap, bytes: Uint8Array, file: string): RegisterMap {
  const document = new YamlDocument(bytes, file, 'text');
  const root = document.value ?? {};
  const [problem] = document.problems;
  if (problem) {
    const isStarred = decodeText(bytes).split('\n')[problem.line - 1]?.startsWith('*');
    const message = 'To YAML a leading * is an alias. Put the pattern in quotes.';
    throw document.errorOf(isStarred ? [{ ...problem, message }] : document.problems);
  }
  if (!isMapping(root) || Object.keys(root).length > MAX_OVERRIDES) {
    const message = `Overrides are up to ${MAX_OVERRIDES} entries such as "UART0.DR: { onRead: modify }".`;
    throw document.errorOf([{ line: 1, message }]);
  }
  const reader = new EntryReader(document);
  const overrides = document.keysOf(root).map((key): Override => {
    const { data, invalidKeys, hasUnknownKey } = reader.read(overrideSchema, root[key], [key], key);
    const rules = invalidKeys.size > 0 || hasUnknownKey ? undefined : data;
    return { key, parts: key.toUpperCase().split('.'), rules, isUsed: false };
  });
  const peripherals = map.peripherals.map((peripheral): Peripheral => {
    const prefix = peripheral.name.toUpperCase().split('.');
    const registers = peripheral.registers.map((one) => overrideRegister(one, overrides, prefix));
    return { ...peripheral, registers };
  });
  for (const { key, rules, isUsed } of overrides) {
    if (!isUsed) reader.report([key], `${key} matches no register or field of ${map.name}.`);
    else if (!rules)
      reader.report([key], `${key}: Until that is corrected, it is not written, polled or dumped.`);
  }
  const problems = reader.problems.map(({ line, message }): MapProblem => ({
    line: null,
    message: `${file}:${line}: ${message}`,
  }));
  return { ...map, peripherals, problems: [...map.problems, ...problems] };
}
