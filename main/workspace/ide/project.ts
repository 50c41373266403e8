import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import type { JsonObject } from '../../../app/workspace/ide/json.ts';
import { pigweedSections } from '../../../app/workspace/ide/pigweed-json.ts';
import { readSettings } from '../../../app/workspace/ide/settings.ts';
import { projectCommands } from '../../../app/workspace/ide/sync-steps.ts';
import type {
  IdeSettings,
  ProcessResult,
  ProjectCommand,
  ProjectEnvironment,
  ProjectRoot,
  IdeTarget,
  TargetFiles,
  WatchList,
} from '../../../app/workspace/ide/types.ts';
import { PIGWEED_JSON } from '../../../app/workspace/ide/root-marks.ts';
import type { Progress } from '../../base/progress.ts';
import { isInside } from '../../base/places.ts';
import { isSameFile } from '../../base/same-file.ts';
import { isFile, landingPlace } from '../../base/stat.ts';
import { findGroups, GROUPS_FOLDER } from './bazel-groups.ts';
import { clangdCommand, projectCompilers } from './clangd-command.ts';
import { ClangdSwitch } from './clangd-switch.ts';
import { readJsonIfPresent } from './disk.ts';
import { loadEnvironment } from './environment.ts';
import { findDatabases, namedDatabases, searchFolders } from './find-databases.ts';
import {
  contentWarnings,
  isUpToDate,
  processDatabases,
  removeStale,
  type SplitJob,
} from './process.ts';
import { readCompilationDatabase } from './read-database.ts';
import { loadYaml, settingsFiles } from './settings-files.ts';
import { builtPaths, classifyFiles } from './source-files.ts';
import { WorkingDirectory, type TargetRecord } from './state.ts';
import {
  choiceWarnings,
  chooseTarget,
  defaultOf,
  listTargets,
  noSuchTarget,
  presentName,
} from './targets.ts';

export interface ProcessOptions extends Progress {
  /** These databases, instead of those in the search paths. */
  files?: string[];
}

/** A checkout with its settings and C++ targets. It reads and writes files, and runs nothing. */
export class IdeProject {
  readonly root: string;
  readonly pigweed: JsonObject;
  readonly environment: ProjectEnvironment;
  readonly settings: IdeSettings;
  readonly working: WorkingDirectory;
  readonly warnings: string[] = [];
  readonly writesOutside: boolean;

  constructor(
    readonly place: ProjectRoot,
    outer: NodeJS.ProcessEnv = process.env,
  ) {
    const root = (this.root = place.root);
    const warn = (message: string): void => this.warn(message);
    const document = readJsonIfPresent(join(root, PIGWEED_JSON));
    this.environment = loadEnvironment(root, document, outer);
    const { variables } = this.environment;
    this.pigweed = document ? pigweedSections(document, variables, warn) : {};
    this.settings = readSettings(loadYaml(root, variables['PW_IDE_CONFIG_FILE']), {
      variables,
      home: homedir(),
      resolve: (path) => resolve(root, path),
      warn,
    });
    this.working = new WorkingDirectory(this.settings.workingDir, warn);
    this.writesOutside = !isInside(root, landingPlace(this.settings.workingDir));
  }

  /** Finds the databases, splits them by target, and sees that a target is current. */
  async process({ files, ...progress }: ProcessOptions = {}): Promise<ProcessResult> {
    const { root, settings, working } = this;
    const warnings: string[] = [];
    const found = files
      ? namedDatabases(files, settings.targetInference)
      : findDatabases(root, settings, (message) => warnings.push(message));
    const groups = findGroups(root).filter(
      ({ database }) => !found.some(({ path }) => isSameFile(path, database)),
    );
    const job: SplitJob = {
      ...progress,
      root,
      settings,
      found,
      groups,
      compilers: projectCompilers(this),
    };
    const [before, notes] = [working.readState(), working.readNotes()];
    const isBlank = found.length + groups.length + before.targets.length === 0;
    const isSame = isBlank || isUpToDate(job, before, notes);
    if (!isBlank) this.checkWritable();
    const outcome = isSame ? { ...before, ...notes } : await processDatabases(job);

    // Read again, since a target may have been chosen meanwhile.
    const recorded = working.readState().current_target;
    const chosen = recorded && presentName(recorded, outcome.targets);
    const { current, displaced } = chooseTarget(
      settings,
      outcome.targets,
      chosen,
      working.readNotes().displaced,
    );
    const changed = !isSame || current?.name !== recorded?.name || !working.isLinkedTo(current);
    if (changed) {
      const { targets, compdb_hashes, compdb_targets, fingerprint, databases, compilers } = outcome;
      working.write(
        { current_target: current, targets, compdb_hashes, compdb_targets },
        { fingerprint, databases, compilers, displaced },
      );
      removeStale(working.path, before.targets, outcome);
    }
    this.refreshSwitch(current);

    const databases = isBlank ? [] : outcome.databases;
    if (current) warnings.push(...choiceWarnings(settings, current.name, chosen, displaced));
    if (!isBlank) warnings.push(...contentWarnings(job, outcome));
    return {
      changed,
      databases,
      targets: this.targets(),
      currentTarget: current?.name ?? null,
      warnings,
    };
  }

  /** The enabled targets, by name. */
  targets(): IdeTarget[] {
    return listTargets(this.root, this.settings, this.working.readState());
  }

  currentTarget(): IdeTarget | null {
    return this.targets().find(({ isCurrent }) => isCurrent) ?? null;
  }

  /** @param name A target's name or display name. Null stands for the default. */
  setTarget(name: string | null): IdeTarget {
    const { settings, working } = this;
    const targets = this.targets();
    const recordOf = ({ name, database, commandCount }: IdeTarget): TargetRecord => ({
      name,
      compdb_file_path: database,
      num_commands: commandCount ?? readCompilationDatabase(database).entries.length,
      is_enabled: true,
    });
    const wanted =
      name ?? settings.defaultTarget ?? defaultOf(settings, targets.map(recordOf))?.name ?? null;
    const target =
      targets.find((one) => one.name === wanted) ??
      targets.find((one) => one.displayName === wanted);
    if (!target)
      throw noSuchTarget(
        settings,
        wanted,
        targets.map((one) => one.name),
      );
    if (!isFile(target.database))
      throw new SnoutError(
        'FAILED_PRECONDITION',
        `${target.database}: The database of ${target.name} is gone. Build again, then run \`snout ide sync\`.`,
      );
    const record = recordOf(target);
    this.checkWritable();
    this.refreshSwitch(record);
    const state = working.readState();
    if (target.commandCount === null) state.targets.push(record);
    working.write(
      { ...state, current_target: record },
      { ...working.readNotes(), displaced: null },
    );
    return { ...target, commandCount: record.num_commands, isCurrent: true };
  }

  files(): TargetFiles {
    return classifyFiles(this.root, this.targets());
  }

  isSilencingInactive(): boolean {
    return new ClangdSwitch(this.root).isOn;
  }

  silenceInactive(isOn: boolean): void {
    const clangd = new ClangdSwitch(this.root);
    if (!isOn) return this.noteBackup(clangd.turnOff());
    const current = this.currentTarget();
    if (!current)
      throw new SnoutError(
        'FAILED_PRECONDITION',
        'No target is set, so no file is active. Choose a target first.',
      );
    this.noteBackup(clangd.turnOn(current.database));
    if (builtPaths(this.root, readCompilationDatabase(current.database).entries).size === 0)
      this.warn(
        `No file of ${current.name} lies in ${this.root}, so every source is silenced. Was its database made on another machine?`,
      );
  }

  clangdCommand(): string[] {
    return clangdCommand(this);
  }

  commands(): ProjectCommand[] {
    return projectCommands(this.settings);
  }

  watchList(): WatchList {
    const { root, environment, working } = this;
    const more = [environment.actionsFile, environment.variables['PW_IDE_CONFIG_FILE']].flatMap(
      (path) => (path ? resolve(path) : []),
    );
    return {
      settings: [
        ...new Set([
          ...settingsFiles(root),
          ...more,
          join(root, '.clangd.shared'),
          working.stateFile,
        ]),
      ],
      databases: Object.keys(working.readState().compdb_hashes),
      folders: [...searchFolders(this.settings), join(root, GROUPS_FOLDER)],
    };
  }

  private checkWritable(): void {
    this.working.checkWritable();
    const clangd = new ClangdSwitch(this.root);
    if (clangd.isOn) clangd.check();
  }

  private refreshSwitch(current: TargetRecord | null): void {
    const clangd = current && new ClangdSwitch(this.root);
    if (clangd?.isOn) this.noteBackup(clangd.turnOn(current!.compdb_file_path));
  }

  private noteBackup(backup: string | null): void {
    if (backup)
      this.warn(`Snout's part of .clangd had been edited. That version is kept as ${backup}.`);
  }

  private warn(message: string): void {
    if (!this.warnings.includes(message)) this.warnings.push(message);
  }
}
