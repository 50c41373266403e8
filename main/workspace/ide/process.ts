import { createHash } from 'node:crypto';
import { rmdirSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import {
  DATABASE_NAME,
  formatDatabase,
  type CompileCommands,
  type CompileCommand,
} from '../../../app/workspace/ide/compile-commands.ts';
import { toolchainsOf } from '../../../app/workspace/ide/inference.ts';
import {
  cascade,
  mergeTargets,
  splitDatabase,
  targetFolders,
  type SplitTarget,
} from '../../../app/workspace/ide/split.ts';
import type { DatabaseSummary, IdeSettings } from '../../../app/workspace/ide/types.ts';
import { pause, type Progress } from '../../base/progress.ts';
import { makeFolder } from '../../base/folders.ts';
import { onFile } from '../../base/read.ts';
import { isSameFile } from '../../base/same-file.ts';
import { isFile, isLink, namesIn, realPath, stampOf, statsOf } from '../../base/stat.ts';
import { OutputFile } from '../../base/write.ts';
import type { BazelTargetGroup } from './bazel-groups.ts';
import { refuseLinks } from './disk.ts';
import type { FoundDatabase } from './find-databases.ts';
import { hashDatabase, readCompilationDatabase } from './read-database.ts';
import {
  EDITOR_NOTES_FILE,
  NOTES_FILE,
  STATE_FILE,
  type IdeNotes,
  type IdeState,
  type TargetRecord,
} from './state.ts';
import { isEnabled, isSplitOff } from './targets.ts';

/** Raise it when the same databases and settings can give another result. */
const RULES_VERSION = 2;

export interface SplitJob extends Progress {
  root: string;
  settings: IdeSettings;
  found: FoundDatabase[];
  groups: BazelTargetGroup[];
  /** The project's own compilers, by their bare names. */
  compilers: Map<string, string>;
}

/** The state and the notes, but for the choice of target. */
export type SplitOutcome = Omit<IdeState, 'current_target'> & Omit<IdeNotes, 'displaced'>;

interface Planned {
  name: string;
  database: string;
  commandCount: number;
  compilers: Set<string>;
  sources: string[];
  /** The commands to write. Undefined if clangd reads the build's own database. */
  entries?: () => CompileCommand[];
}

/** Changes with anything that could change the result, and with any change to the result itself. */
function fingerprintOf(
  job: SplitJob,
  { compdb_hashes, targets }: Pick<IdeState, 'compdb_hashes' | 'targets'>,
): string {
  const results = targets
    .map((target) => `${JSON.stringify(target)} ${stampOf(statsOf(target.compdb_file_path))}`)
    .sort();
  const inputs = [RULES_VERSION, job.settings, job.found, job.groups, [...job.compilers]];
  return createHash('sha1')
    .update(JSON.stringify([inputs, compdb_hashes, results]))
    .digest('hex');
}

const sourcesOf = ({ found, groups }: SplitJob): string[] => [
  ...found.map(({ path }) => path),
  ...groups.map(({ database }) => database),
];

export function isUpToDate(job: SplitJob, state: IdeState, notes: IdeNotes): boolean {
  // The databases are read only if the cheap part of the fingerprint matches.
  return (
    notes.fingerprint === fingerprintOf(job, state) &&
    sourcesOf(job).every((path) => state.compdb_hashes[path] === hashDatabase(path))
  );
}

function split(job: SplitJob, found: FoundDatabase, commands: CompileCommands): SplitTarget[] {
  const { path, searchPath, inference } = found;
  const folder = dirname(path);
  return splitDatabase(path, commands, {
    projectRoot: job.root,
    searchPath,
    folder,
    inference,
    isCMakeTree: isFile(join(dirname(realPath(path) ?? path), 'CMakeCache.txt')),
    realFolder: (one) => realPath(one) ?? one,
  });
}

function planSplit({ settings }: SplitJob, targets: SplitTarget[]): Planned[] {
  const folders = targetFolders(
    targets.map(({ name }) => name),
    [STATE_FILE, NOTES_FILE, EDITOR_NOTES_FILE],
  );
  const enabled = targets.filter(({ name }) => isEnabled(settings, name));
  return targets.map((target) => {
    const { name, entries, compilers, sources } = target;
    const cascades = settings.cascadeTargets && enabled.length > 1 && enabled.includes(target);
    const common = { name, commandCount: entries.length, compilers, sources };
    if (target.isWhole && !cascades) return { ...common, database: sources[0]! };
    const database = join(settings.workingDir, folders.get(name)!, DATABASE_NAME);
    return { ...common, database, entries: () => (cascades ? cascade(target, enabled) : entries) };
  });
}

/** No file is replaced until all have been written. */
async function writeDatabases(job: SplitJob, planned: Planned[]): Promise<void> {
  const toWrite = planned.filter(({ entries }) => entries);
  for (const { database } of toWrite) {
    refuseLinks(dirname(database), database);
    if (sourcesOf(job).some((source) => isSameFile(source, database)))
      throw new SnoutError(
        'INVALID_ARGUMENT',
        `${database}: Splitting this database would overwrite it. Give the build's own.`,
      );
  }
  const files: OutputFile[] = [];
  try {
    for (const { database, entries } of toWrite) {
      await pause(job, 'Writing targets', files.length, toWrite.length);
      makeFolder(dirname(database));
      const file = new OutputFile(database, 'at-finish');
      files.push(file);
      for (const chunk of formatDatabase(entries!())) file.write(chunk);
    }
    files.forEach((file) => file.finish());
  } catch (error) {
    files.forEach((file) => file.abandon());
    throw error;
  }
}

/** Reads everything before it writes anything, so that a broken database changes nothing. */
export async function processDatabases(job: SplitJob): Promise<SplitOutcome> {
  const total = sourcesOf(job).length;
  const hashes: IdeState['compdb_hashes'] = {};
  const databases: DatabaseSummary[] = [];
  const parts: SplitTarget[] = [];
  const locate = (name: string): string | null => job.compilers.get(name) ?? null;
  for (const found of job.found) {
    await pause(job, 'Reading compilation databases', databases.length, total);
    const { path } = found;
    const commands = readCompilationDatabase(path, { keep: 'compiling', locate });
    const { entries, dropped } = commands;
    hashes[path] = commands.sha1;
    parts.push(...split(job, found, commands));
    databases.push({ path, commandCount: entries.length, targets: [], dropped });
  }
  const planned = planSplit(job, mergeTargets(parts));
  for (const summary of databases)
    summary.targets = planned.flatMap(({ name, sources }) =>
      sources.includes(summary.path) ? name : [],
    );
  for (const group of job.groups) {
    await pause(job, 'Reading compilation databases', databases.length, total);
    const { database } = group;
    const { entries, compilers, sha1 } = readCompilationDatabase(database);
    hashes[database] = sha1;
    const name = planned.some((one) => one.name === group.name)
      ? `${group.name}@bazel`
      : group.name;
    planned.push({
      name,
      database,
      commandCount: entries.length,
      compilers: new Set(compilers),
      sources: [database],
    });
    databases.push({ path: database, commandCount: entries.length, targets: [name], dropped: [] });
  }
  await writeDatabases(job, planned);
  job.report?.('Writing targets', total, total);

  const recordOf = ({ name, database, commandCount }: Planned): TargetRecord => ({
    name,
    compdb_file_path: database,
    num_commands: commandCount,
    is_enabled: isEnabled(job.settings, name),
  });
  const targets = planned.map(recordOf);
  return {
    targets,
    compdb_hashes: hashes,
    compdb_targets: Object.fromEntries(
      sourcesOf(job).map((path) => [
        path,
        planned.filter(({ sources }) => sources.includes(path)).map(recordOf),
      ]),
    ),
    fingerprint: fingerprintOf(job, { compdb_hashes: hashes, targets }),
    databases,
    compilers: Object.fromEntries(
      planned.map(({ database, compilers }) => [
        database,
        { stamp: stampOf(statsOf(database)), paths: [...compilers] },
      ]),
    ),
  };
}

/** Warns of databases that are valid, but that clangd cannot use well. */
export function contentWarnings({ groups }: SplitJob, outcome: SplitOutcome): string[] {
  const empty = outcome.databases
    .filter(({ commandCount }) => commandCount === 0)
    .map(({ path }) => `${path}: The database holds no compile command.`);
  const mixed = outcome.targets.flatMap(({ name, compdb_file_path: path, is_enabled }) => {
    const toolchains = toolchainsOf(outcome.compilers[path]?.paths ?? []);
    return is_enabled && toolchains.length > 1 && !groups.some(({ database }) => database === path)
      ? `The target ${name} mixes toolchains (${toolchains.join(', ')}), and clangd takes the first command for a file. Set target_inference, such as "?/?", to part them.`
      : [];
  });
  return [...empty, ...mixed];
}

/** Removes the databases of targets that are gone. clangd's index beside one stays. */
export function removeStale(
  workingDir: string,
  before: TargetRecord[],
  outcome: SplitOutcome,
): void {
  const kept = new Set([
    ...outcome.targets.map((target) => target.compdb_file_path),
    ...Object.keys(outcome.compdb_hashes),
  ]);
  for (const target of before) {
    const path = target.compdb_file_path;
    const folder = dirname(path);
    const isOurs =
      isSplitOff(workingDir, target) && basename(path) === DATABASE_NAME && !isLink(folder);
    if (!isOurs || !isFile(path) || [...kept].some((one) => isSameFile(one, path))) continue;
    onFile(path, () => {
      rmSync(path);
      if (namesIn(folder).length === 0) rmdirSync(folder);
    });
  }
}
