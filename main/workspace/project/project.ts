import { relative, sep } from 'node:path';
import { SnoutError, unlessDamaged } from '../../../app/base/error.ts';
import type { ProjectRoot } from '../../../app/workspace/ide/types.ts';
import { buildOfTarget } from '../../../app/workspace/project/target-builds.ts';
import { findTask } from '../../../app/workspace/project/task.ts';
import {
  FOUND_KINDS,
  type FoundFile,
  type FoundKind,
  type ProjectSummary,
  type RunResult,
  type TargetBuilds,
  type ProjectTask,
  type TaskList,
} from '../../../app/workspace/project/types.ts';
import { isInside } from '../../base/places.ts';
import { landingPlace } from '../../base/stat.ts';
import { findOnPath } from '../ide/environment.ts';
import type { IdeProject } from '../ide/project.ts';
import { describeRoot, findRoot } from '../ide/root.ts';
import { updateVsCode, vsCodeFolder, type VsCodeChange } from '../ide/vscode.ts';
import { addSourceFolder, sourceFolders } from '../../firmware/library/source-files.ts';
import type { Triage } from '../../crash/triage/triage.ts';
import { CodeIntelligence } from './intelligence.ts';
import { Inventory } from './inventory.ts';
import { listTasks } from './list-tasks.ts';
import { foundFile, OutputKeeper } from './output-keeper.ts';
import { runCommands, type CommandRunOptions } from './run-commands.ts';
import { chooseForFolder, folderChoices, rememberProject } from './settings.ts';

/** A firmware checkout, as both the window and the command line use it. Only `prepare` leads to running anything. */
export class Project {
  readonly root: string;
  readonly inventory: Inventory;
  readonly keeper: OutputKeeper;
  readonly intelligence: CodeIntelligence;
  private place: ProjectRoot;
  private hasSearched = false;
  private listed: { key: string; list: TaskList } | undefined;

  /** @param folder The root, or a folder in it. */
  constructor(
    private readonly triage: Triage,
    folder: string,
  ) {
    this.place = findRoot(folder);
    this.root = this.place.root;
    this.inventory = new Inventory(this.root);
    this.keeper = new OutputKeeper(triage, this.root);
    this.intelligence = new CodeIntelligence(() => this.place);
  }

  /** Makes it a source folder, and the project that the window opens next. */
  remember(): void {
    const { store } = this.triage;
    if (!sourceFolders(store).some(({ folder, prefix }) => folder === this.root && prefix === ''))
      addSourceFolder(store, { folder: this.root, prefix: '' });
    rememberProject(store, this.root);
  }

  get isTrusted(): boolean {
    return folderChoices(this.triage.store, this.root).isTrusted ?? false;
  }

  set isTrusted(isTrusted: boolean) {
    chooseForFolder(this.triage.store, this.root, { isTrusted });
  }

  /** On by default only for Bazel, which locks its outputs and so is safe beside a build in a terminal. */
  get regenerates(): boolean {
    const { regenerates } = folderChoices(this.triage.store, this.root);
    return regenerates ?? this.place.buildSystems.join() === 'bazel';
  }

  set regenerates(regenerates: boolean) {
    chooseForFolder(this.triage.store, this.root, { regenerates });
  }

  async search(signal?: AbortSignal): Promise<void> {
    const { revision } = this.inventory;
    await this.inventory.search(signal);
    this.hasSearched = true;
    if (this.inventory.revision === revision) return;
    this.keeper.track(this.inventory.entries);
    try {
      this.place = describeRoot(this.root, this.place.foundBy);
    } catch (error) {
      // The root is gone for now, which the inventory reports.
      if (!(error instanceof SnoutError)) throw error;
    }
  }

  summary(): ProjectSummary {
    const { intelligence } = this;
    return {
      ...this.place,
      environment: intelligence.ide?.environment.folder ?? null,
      isTrusted: this.isTrusted,
      regenerates: this.regenerates,
      isSearching: !this.hasSearched,
      problems: this.inventory.problems,
      targets: intelligence.targets,
      silencesInactive: intelligence.silencesInactive,
      refresh: intelligence.refreshed,
    };
  }

  found(only?: FoundKind): FoundFile[] {
    const kinds: readonly unknown[] = only ? [only] : FOUND_KINDS;
    return this.inventory.entries.filter(({ kind }) => kinds.includes(kind)).map(foundFile);
  }

  /** For a change that writes to the working directory, which the folder's own settings name. */
  writableIde(): IdeProject {
    const ide = this.intelligence.load();
    if (ide.writesOutside) this.requireTrust('its working_dir lies outside it');
    return ide;
  }

  setUpVsCode(): VsCodeChange[] {
    const ide = this.writableIde();
    if (!isInside(this.root, landingPlace(vsCodeFolder(ide))))
      this.requireTrust('its .vscode folder lies outside it');
    return updateVsCode(ide);
  }

  tasks(): TaskList {
    const folders = this.inventory.buildFolders();
    const commands = this.intelligence.ide?.commands() ?? [];
    const stamps = this.inventory.entries.flatMap(({ kind, stamp }) =>
      kind === 'generated' || kind === 'definition' ? stamp : [],
    );
    const key = JSON.stringify([this.place, folders, commands, stamps]);
    if (this.listed?.key !== key)
      this.listed = { key, list: listTasks(this.place, folders, commands) };
    return this.listed.list;
  }

  task(name: string): ProjectTask {
    return findTask(this.tasks().tasks, name);
  }

  targetBuilds(): TargetBuilds {
    const { ide, targets } = this.intelligence;
    const sources = Object.entries(
      unlessDamaged(() => ide?.working.readState().compdb_targets) ?? {},
    );
    const { tasks } = this.tasks();
    return targets.flatMap((target): TargetBuilds => {
      const databases = sources
        .filter(([, records]) => records.some(({ name }) => name === target.name))
        .map(([path]) => relative(this.root, path).replaceAll(sep, '/'));
      const task = buildOfTarget(tasks, target, databases);
      return task ? [[target.name, task.id]] : [];
    });
  }

  /** The task that builds the current target, or else the first that builds anything. */
  defaultBuild(): ProjectTask {
    const current = this.intelligence.targets.find(({ isCurrent }) => isCurrent);
    const [, id] = this.targetBuilds().find(([name]) => name === current?.name) ?? [];
    const first = this.tasks().tasks.find(({ kind }) => kind === 'build');
    return this.task(id ?? first?.id ?? 'build');
  }

  /** The tasks that write the compilation databases again. None of them makes a new build folder. */
  generators(): ProjectTask[] {
    const all = this.tasks().tasks.filter(({ kind }) => kind === 'configure');
    const own = all.filter(({ system }) => system === 'project');
    if (own.length > 0) return own;
    const folders = this.inventory.buildFolders();
    // A project may have one for each of a dozen platforms, each of which takes minutes.
    const bazel = all.filter(({ system }) => system === 'bazel');
    const { generator } = folderChoices(this.triage.store, this.root);
    return [
      ...bazel.filter(({ id }) => bazel.length === 1 || id === generator),
      ...all.filter(({ system, place }) => system !== 'bazel' && folders.includes(place)),
    ];
  }

  /** Checks that a task may run, and gives the function that runs it. */
  prepare({
    id,
    system,
    kind,
    commands,
  }: ProjectTask): (options: CommandRunOptions) => Promise<RunResult> {
    this.requireTrust("a task runs the folder's own code");
    const env = this.intelligence.load().environment.variables;
    if (system === 'bazel' && kind === 'configure')
      chooseForFolder(this.triage.store, this.root, { generator: id });
    const hasOnlyBazel =
      system === 'bazel' && !findOnPath('bazelisk', env) && findOnPath('bazel', env);
    const usable = hasOnlyBazel ? commands.map(([, ...args]) => ['bazel', ...args]) : commands;
    return (options) => runCommands(usable, { ...options, cwd: this.root, env });
  }

  requireTrust(why: string): void {
    if (this.isTrusted) return;
    throw new SnoutError(
      'FAILED_PRECONDITION',
      `${this.root} is not trusted, and ${why}. Trust it in the project view, or with \`snout project trust\`.`,
    );
  }
}
