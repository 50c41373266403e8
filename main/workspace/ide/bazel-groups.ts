import { join, resolve } from 'node:path';
import { decodeText } from '../../../app/base/text-encoding.ts';
import { DATABASE_NAME } from '../../../app/workspace/ide/compile-commands.ts';
import { isFile, namesIn } from '../../base/stat.ts';
import { readIfPresent, readJsonIfPresent } from './disk.ts';

export const GROUPS_FOLDER = '.compile_commands';
const IN_PLACE_LIST = 'unprocessed_targets.json';

/** A target that Bazel's generator or Pigweed's editor extension has split off already. */
export interface BazelTargetGroup {
  name: string;
  displayName: string;
  database: string;
}

function readLine(path: string): string | null {
  const bytes = readIfPresent(path);
  return (bytes && decodeText(bytes).trim().split(/\r?\n/)[0]) || null;
}

export function findGroups(root: string): BazelTargetGroup[] {
  const top = join(root, GROUPS_FOLDER);
  const groups = namesIn(top)
    .filter((name) => name[0] !== '.' && isFile(join(top, name, DATABASE_NAME)))
    .map((name) => ({
      name,
      displayName: readLine(join(top, name, 'display_name.txt')) ?? name,
      database: join(top, name, DATABASE_NAME),
    }));
  const list = readJsonIfPresent(join(top, IN_PLACE_LIST));
  for (const [name, path] of Object.entries(list?.objectAt([]) ?? {})) {
    if (typeof path !== 'string') throw list!.errorAt([name], `"${name}" must be a path.`);
    const database = resolve(root, path);
    if (isFile(database) && !groups.some((group) => group.name === name))
      groups.push({ name, displayName: name, database });
  }
  return groups;
}

export interface BazelGeneration {
  /** In ISO form. */
  time: string | null;
  command: string | null;
  /** A generator holds the lock, or ended without giving it back. */
  isLocked: boolean;
}

/** What the generator noted about its last run. */
export function lastGeneration(root: string): BazelGeneration {
  const top = join(root, GROUPS_FOLDER);
  const seconds = Number(readLine(join(top, 'pw_lastGenerationTime.txt')) ?? NaN);
  return {
    time: new Date(seconds * 1000).toJSON(),
    command: readLine(join(top, 'pwLastBazelCommand.txt')),
    isLocked: isFile(join(top, 'pw.lock')),
  };
}
