import { encodeUtf8 } from '../../base/bytes.ts';
import { crc32 } from '../../base/crc32.ts';
import { SnoutError } from '../../base/error.ts';
import { groupBy } from '../../base/group.ts';
import { plural } from '../../base/text.ts';
import type { CompileCommands, CompileCommand } from './compile-commands.ts';
import { GENERIC_NAME, inferTargets, type DatabasePlace } from './inference.ts';
import { pathParts, sharedLength } from '../../base/paths.ts';

export const MAX_TARGETS = 2000;
const MAX_FOLDER_BYTES = 120;

export interface SplitTarget {
  name: string;
  /** For a target named after its build folder: the folder's whole path, which is unique. */
  longName?: string;
  entries: CompileCommand[];
  compilers: Set<string>;
  /** The databases that it came from. */
  sources: string[];
  /** It comes from one database that holds exactly these commands, so clangd can read that database. */
  isWhole: boolean;
}

/** The targets of one database, in the order in which they first appear. */
export function splitDatabase(
  path: string,
  commands: CompileCommands,
  place: DatabasePlace,
): SplitTarget[] {
  if (commands.entries.length === 0) return [];
  const { names, wholeName } = inferTargets(commands, place);
  const targets = new Map<string, SplitTarget>();
  names.forEach((name, index) => {
    let target = targets.get(name);
    if (!target) {
      target = { name, entries: [], compilers: new Set(), sources: [path], isWhole: false };
      targets.set(name, target);
    }
    target.entries.push(commands.entries[index]!);
    target.compilers.add(commands.compilers[index]!);
  });
  if (targets.size > MAX_TARGETS)
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `${path}: The pattern "${place.inference}" gives ${plural(targets.size, 'target')}, and the limit is ${MAX_TARGETS}. Check target_inference.`,
    );
  const split = [...targets.values()];
  if (split.length > 1) return split;
  const isWhole = commands.isUntouched;
  const inferred = split[0]!.name;
  const name = commands.dropped.length === 0 || GENERIC_NAME.test(inferred) ? wholeName : inferred;
  const folder = pathParts(place.folder);
  const fromRoot = folder.slice(sharedLength(pathParts(place.projectRoot), folder)).join('_');
  const longName = `_${fromRoot}`.endsWith(`_${name}`) ? fromRoot : undefined;
  return [{ ...split[0]!, name, longName, isWhole }];
}

/**
 * Joins targets of one name, and keeps the first command for a file. Build folders that only happen
 * to be called alike, such as each board's `build`, stay apart under their long names.
 */
export function mergeTargets(targets: SplitTarget[]): SplitTarget[] {
  const namesakes = groupBy(targets, ({ name }) => name);
  const apart = targets.map((target) =>
    target.longName && namesakes.get(target.name)!.length > 1
      ? { ...target, name: target.longName }
      : target,
  );
  return [...groupBy(apart, ({ name }) => name)].map(([name, parts]) => {
    if (parts.length === 1) return parts[0]!;
    const byFile = new Map<string, CompileCommand>();
    for (const entry of parts.flatMap((part) => part.entries)) {
      const key = pathParts(entry.file, pathParts(entry.directory)).join('/');
      if (!byFile.has(key)) byFile.set(key, entry);
    }
    return {
      name,
      entries: [...byFile.values()],
      compilers: new Set(parts.flatMap((part) => [...part.compilers])),
      sources: parts.flatMap((part) => part.sources),
      isWhole: false,
    };
  });
}

/** A target's own commands, then those of the others, largest first. */
export function cascade(target: SplitTarget, all: SplitTarget[]): CompileCommand[] {
  const others = all
    .filter((one) => one !== target)
    .sort((a, b) => b.entries.length - a.entries.length);
  return [target, ...others].flatMap((one) => one.entries);
}

/**
 * Gives each target a folder name that is valid on every system, and unique even if case is
 * ignored. Where possible, it is the target's own name.
 */
export function targetFolders(names: string[], reserved: string[]): Map<string, string> {
  const taken = new Set(reserved);
  const folders = new Map<string, string>();
  for (const name of names.toSorted()) {
    let safe = name
      .replace(/[\p{Cc}\p{Cs}\\/:*?"<>|]|^\.|[. ]$|^$/gu, '_')
      .replace(/^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))/i, '_');
    if (encodeUtf8(safe).length > MAX_FOLDER_BYTES)
      safe = [...safe].slice(0, MAX_FOLDER_BYTES / 4).join('');
    const fold = (folder: string): string => folder.normalize().toLowerCase();
    if (safe !== name || taken.has(fold(safe))) safe += `-${crc32(encodeUtf8(name)).toString(16)}`;
    while (taken.has(fold(safe))) safe += '_';
    taken.add(fold(safe));
    folders.set(name, safe);
  }
  return folders;
}
