import { SnoutError } from '../../app/base/error.ts';
import type { Handlers } from '../../app/contract/index.ts';
import { isInside } from '../base/places.ts';
import { typedPath } from '../base/typed-path.ts';
import { isProjectFolder } from '../workspace/ide/root.ts';
import { completeFolder } from '../workspace/project/complete-folder.ts';
import { fileTree } from '../workspace/project/file-tree.ts';
import { locateSource, openInEditor, readWholeSource } from '../workspace/project/open-source.ts';
import { Project } from '../workspace/project/project.ts';
import { makeSampleProject } from '../workspace/project/sample.ts';
import { ProjectSession } from '../workspace/project/session.ts';
import { changeSettings, projectSettings } from '../workspace/project/settings.ts';
import type { ServiceContext } from './context.ts';

export default function projectService(context: ServiceContext): Handlers<'project'> {
  const { store, triage, emit, uploadFolder } = context;
  let session: ProjectSession | undefined;
  let closing: Promise<unknown> | undefined;

  function replace(project: Project | undefined): void {
    closing = Promise.all([closing, session?.close()]);
    session = project && new ProjectSession(project, emit);
    emit('project.changed', null);
  }
  context.onClose(() => Promise.all([closing, session?.close()]).then(() => {}));

  /** The last project is opened on first need, and stays the last even while its disk is away. */
  function current(): ProjectSession | undefined {
    const last = session ? null : projectSettings(store()).lastProject;
    if (last !== null) replace(new Project(triage(), last));
    return session;
  }

  function opened(): ProjectSession {
    const open = current();
    if (!open) throw new SnoutError('FAILED_PRECONDITION', 'No project is open.');
    return open;
  }

  async function searched(): Promise<Project> {
    const open = opened();
    await open.searched;
    return open.project;
  }

  /** Source folders work without a project. */
  const projectIfAny = (): Promise<Project | undefined> => searched().catch(() => undefined);

  /** Makes a change while the watcher is not scanning the project. */
  async function change<T>(work: (project: Project) => T | Promise<T>): Promise<T> {
    const open = opened();
    try {
      return await open.watcher.inTurn(() => work(open.project));
    } finally {
      open.changed();
    }
  }

  return {
    recognise: ({ path }) => !isInside(uploadFolder, path) && isProjectFolder(typedPath(path)),
    complete: ({ text }) => completeFolder(text),
    makeSample: () => makeSampleProject(context.home),
    open: ({ folder }) => {
      const project = new Project(triage(), typedPath(folder));
      if (session?.runs.isBusy && session.project.root !== project.root)
        throw new SnoutError(
          'FAILED_PRECONDITION',
          `A task of ${session.project.root} is still running. Wait for it, or cancel it.`,
        );
      project.remember();
      if (session?.project.root !== project.root) replace(project);
      return opened().summary();
    },
    close: async () => {
      changeSettings(store(), { lastProject: null });
      replace(undefined);
      await closing;
    },
    summary: () => current()?.summary() ?? null,
    setTrust: async ({ root, isTrusted }) => {
      const { project, runs } = opened();
      if (project.root !== root) throw new SnoutError('ABORTED', 'Another project is open now.');
      project.isTrusted = isTrusted;
      if (!isTrusted) await runs.cancelAll();
    },
    setRegenerates: ({ regenerates }) => void (opened().project.regenerates = regenerates),

    outputs: () => current()?.project.keeper.outputs() ?? [],
    keep: ({ path }) => change(({ keeper }) => keeper.keep(path)),
    found: async ({ kind }) => (await projectIfAny())?.found(kind) ?? [],
    useProto: async ({ path }) => {
      const options = { importFolders: [opened().project.root], onlyUseful: true };
      const { StoredProtos } = await import('../crash/protos/stored-protos.ts');
      const { failed, ignored, warnings } = new StoredProtos(store()).add([path], options);
      if (failed[0]) throw new SnoutError('INVALID_ARGUMENT', failed[0].message);
      if (ignored > 0)
        throw new SnoutError(
          'INVALID_ARGUMENT',
          `${path}: It declares no fields for a snapshot. Its services can be called under Devices.`,
        );
      return warnings;
    },

    refresh: () => opened().refresh(),
    setTarget: ({ name }) =>
      change((project) => {
        project.writableIde().setTarget(name);
        project.intelligence.readFiles();
      }),
    silenceInactive: ({ on }) =>
      change(({ intelligence }) => intelligence.load().silenceInactive(on)),
    clangdCommand: () => opened().project.intelligence.load().clangdCommand(),
    setUpVsCode: () => change((project) => project.setUpVsCode()),
    tree: (query) => (current() ? fileTree(opened().project, query) : { rows: [], omitted: 0 }),

    locate: async ({ file }) => locateSource(store(), await projectIfAny(), file),
    read: ({ path, line }) => readWholeSource(store(), session?.project, path, line),
    edit: ({ path, line }) => openInEditor(store(), session?.project, path, line),

    tasks: async () => {
      const project = await projectIfAny();
      const list = project?.tasks() ?? { tasks: [], problems: [] };
      return { ...list, targetBuilds: project?.targetBuilds() ?? [] };
    },
    run: async ({ task }) => {
      const open = opened();
      await open.searched;
      return open.run(open.project.task(task)).run;
    },
    runs: () => session?.runs.list() ?? [],
    output: ({ id, from }) => opened().runs.output(id, from),
    cancel: ({ id }) => opened().runs.cancel(id),
  };
}
