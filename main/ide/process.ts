import { createHash } from 'node:crypto';
import { rmdirSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { SnoutError } from '../../app/base/error.ts';
import { detectEncoding } from '../../app/base/text-encoding.ts';
import {
  DATABASE_NAME,
  formatDatabase,
  readCommands,
  type Entry,
} from '../../app/ide/compile-commands.ts';
import { JsonDocument } from '../../app/ide/json.ts';
import {
  cascade,
  mergeTargets,
  splitDatabase,
  targetFolders,
  type SplitTarget,
} from '../../app/ide/split.ts';
import type { DatabaseSummary, IdeSettings } from '../../app/ide/types.ts';
import { onFile } from '../files/read.ts';
import { isSameFile } from '../files/same-file.ts';
import { isFile } from '../files/walk.ts';
import { OutputFile } from '../files/write.ts';
import type { Progress } from '../triage/importer.ts';
import type { Group } from './bazel-groups.ts';
import {
  isLink,
  makeFolder,
  MAX_DATABASE_BYTES,
  namesIn,
  readLimited,
  realPath,
  refuseLinks,
} from './disk.ts';
import type { FoundDatabase } from './find-databases.ts';
import {
  EDITOR_NOTES_FILE,
  NOTES_FILE,
  stampOf,
  STATE_FILE,
  type Notes,
  type State,
  type TargetRecord,
} from './state.ts';
import { isEnabled, isSplitOff, readTargetDatabase } from './targets.ts';

/** Raise it when the same databases and settings can give another result. */
const RULES_VERSION = 1;

export interface Job extends Progress {
  root: string;
  settings: IdeSettings;
  found: FoundDatabase[];
  groups: Group[];
  /** The project's own compilers, by their bare names. */
  compilers: Map<string, string>;
}

/** The state and the notes, but for the choice of target. */
export type Outcome = Omit<State, 'current_target'> & Omit<Notes, 'displaced'>;

interface Planned {
  name: string;
  database: string;
  commandCount: number;
  compilers: Set<string>;
  sources: string[];
  /** What to write, unless the database is used where it lies. */
  entries?: () => Entry[];
}

const sha1 = (data: Uint8Array | string): string => createHash('sha1').update(data).digest('hex');

/** Changes with anything that could change the result, and with any change to the result itself. */
function fingerprintOf(
  job: Job,
  { compdb_hashes, targets }: Pick<State, 'compdb_hashes' | 'targets'>,
): string {
  const results = targets
    .map((target) => `${JSON.stringify(target)} ${stampOf(target.compdb_file_path)}`)
    .sort();
  return sha1(
    JSON.stringify([
      RULES_VERSION,
      job.settings,
      job.found,
      job.groups,
      [...job.compilers],
      compdb_hashes,
      results,
    ]),
  );
}

async function step(
  { signal, report }: Progress,
  title: string,
  done: number,
  total: number,
): Promise<void> {
  report?.(title, done, total);
  await setImmediate();
  if (signal?.aborted) throw new SnoutError('CANCELLED', 'Processing was cancelled.');
}

const sourcesOf = ({ found, groups }: Job): string[] => [
  ...found.map(({ path }) => path),
  ...groups.map(({ database }) => database),
];

export function isUpToDate(job: Job, state: State, notes: Notes): boolean {
  // Only if the cheap part matches are the databases read.
  return (
    notes.fingerprint === fingerprintOf(job, state) &&
    sourcesOf(job).every(
      (path) => state.compdb_hashes[path] === sha1(readLimited(path, MAX_DATABASE_BYTES)),
    )
  );
}

function split(
  job: Job,
  found: FoundDatabase,
  bytes: Uint8Array,
): [SplitTarget[], DatabaseSummary] {
  const { path, searchPath, inference } = found;
  const folder = dirname(path);
  const locate = (name: string): string | null => job.compilers.get(name) ?? null;
  const commands = readCommands(new JsonDocument(bytes, path), 'compiling', { folder, locate });
  // clangd looks for one file name, and reads plain UTF-8.
  commands.isUntouched &&=
    basename(path) === DATABASE_NAME && detectEncoding(bytes) === 'utf-8' && bytes[0] !== 0xef;
  const targets = splitDatabase(path, commands, {
    projectRoot: job.root,
    searchPath,
    folder,
    inference,
    isCMakeTree: isFile(join(dirname(realPath(path) ?? path), 'CMakeCache.txt')),
    realFolder: (one) => realPath(one) ?? one,
  });
  const { entries, dropped } = commands;
  return [
    targets,
    { path, commandCount: entries.length, targets: targets.map(({ name }) => name), dropped },
  ];
}

function planSplit({ settings }: Job, targets: SplitTarget[]): Planned[] {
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
async function writeDatabases(job: Job, planned: Planned[]): Promise<void> {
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
      await step(job, 'Writing targets', files.length, toWrite.length);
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
export async function processDatabases(job: Job): Promise<Outcome> {
  const total = sourcesOf(job).length;
  const hashes: State['compdb_hashes'] = {};
  const databases: DatabaseSummary[] = [];
  const parts: SplitTarget[] = [];
  for (const found of job.found) {
    await step(job, 'Reading compilation databases', databases.length, total);
    const bytes = readLimited(found.path, MAX_DATABASE_BYTES);
    hashes[found.path] = sha1(bytes);
    const [targets, summary] = split(job, found, bytes);
    parts.push(...targets);
    databases.push(summary);
  }
  const planned = planSplit(job, mergeTargets(parts));
  for (const group of job.groups) {
    await step(job, 'Reading compilation databases', databases.length, total);
    const { database } = group;
    hashes[database] = sha1(readLimited(database, MAX_DATABASE_BYTES));
    const { entries, compilers } = readTargetDatabase(database);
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
        { stamp: stampOf(database), paths: [...compilers] },
      ]),
    ),
  };
}

/** Removes the databases of targets that are gone. clangd's index beside one stays. */
export function removeStale(workingDir: string, before: TargetRecord[], outcome: Outcome): void {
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
