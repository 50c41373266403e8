import { resolve } from 'node:path';
import { Command } from 'commander';
import { messageOf, SnoutError } from '../../../../../app/base/error.ts';
import { alignColumns } from '../../../../../app/base/text.ts';
import { ideArguments } from '../../../../../app/workspace/ide/sync-steps.ts';
import { makeFolder } from '../../../../base/folders.ts';
import { lastGeneration } from '../../../../workspace/ide/bazel-groups.ts';
import { IdeProject } from '../../../../workspace/ide/project.ts';
import { findRoot, rootForShell } from '../../../../workspace/ide/root.ts';
import { checkVsCode } from '../../../../workspace/ide/vscode.ts';
import { runCpp } from './cpp.ts';
import { runPython, runVsCode } from './editor.ts';
import {
  cppFlags,
  outputFlag,
  pythonFlags,
  vsCodeFlags,
  type CppOptions,
  type IdeOptions,
  type PythonOptions,
  type VsCodeFlags,
} from './flags.ts';
import { Reporter } from './reporter.ts';

type Work = (project: IdeProject, reporter: Reporter) => void | Promise<void>;

async function withProject(options: IdeOptions, work: Work): Promise<void> {
  const reporter = new Reporter(options);
  const project = new IdeProject(
    options.root === undefined ? rootForShell(process.cwd(), process.env) : findRoot(options.root),
  );
  try {
    await work(project, reporter);
  } finally {
    project.warnings.forEach((message) => reporter.warn(message));
  }
  reporter.finish();
}

/** A step that calls `pw ide` is done here. Any other is the project's code, and is not run. */
function readStep(step: string, root: string): Work {
  let work: Work = (_, reporter) =>
    reporter.warn(
      `This sync step was not run, because \`snout ide\` runs none of a project's commands: ${step}`,
    );
  const words = ideArguments(step);
  if (!words) return work;
  const ide = new Command()
    .exitOverride()
    .helpOption(false)
    .helpCommand(false)
    .configureOutput({ writeErr: () => {} })
    .addOption(outputFlag());
  const fromRoot = (paths: string[]): string[] => paths.map((path) => resolve(root, path));
  cppFlags(ide.command('cpp')).action((flags: CppOptions) => {
    if (Array.isArray(flags.process)) flags.process = fromRoot(flags.process);
    flags.processFiles &&= fromRoot(flags.processFiles);
    work = (project, reporter) => runCpp(project, reporter, flags, true);
  });
  pythonFlags(ide.command('python')).action((flags: PythonOptions) => {
    work = (project, reporter) => runPython(project, reporter, flags);
  });
  vsCodeFlags(ide.command('vscode')).action((flags: VsCodeFlags) => {
    work = (project, reporter) => runVsCode(project, reporter, flags);
  });
  try {
    ide.parse(words, { from: 'user' });
  } catch (error) {
    const cause = messageOf(error)
      .replace(/^error: /, '')
      .split('\n')[0];
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `The sync step "${step}" must call cpp, python or vscode with their flags: ${cause}.`,
    );
  }
  return work;
}

const synchronise: Work = async (project, reporter) => {
  const { sync, editors, workingDir } = project.settings;
  // Whatever is broken shows before the first write.
  const steps = sync.map((step) => readStep(step, project.root));
  if (editors['vscode']) checkVsCode(project);
  for (const step of steps) await step(project, reporter);
  makeFolder(workingDir);
  if (editors['vscode']) runVsCode(project, reporter, {});
  reporter.result({
    commandsNotRun: project
      .commands()
      .filter(({ key }) => key === 'sync')
      .map(({ words }) => words),
  });
};

export const sync = (options: IdeOptions): Promise<void> => withProject(options, synchronise);

export const setup = (options: IdeOptions): Promise<void> =>
  withProject(options, (project, reporter) => {
    reporter.warn('`setup` is now called `sync`.');
    return synchronise(project, reporter);
  });

export const cpp = (options: IdeOptions & CppOptions): Promise<void> =>
  withProject(options, (project, reporter) => runCpp(project, reporter, options));

export const python = (options: IdeOptions & PythonOptions): Promise<void> =>
  withProject(options, (project, reporter) => runPython(project, reporter, options));

export const vscode = (options: IdeOptions & VsCodeFlags): Promise<void> =>
  withProject(options, (project, reporter) => runVsCode(project, reporter, options));

export const info = (options: IdeOptions): Promise<void> =>
  withProject(options, (project, reporter) => {
    const { place, settings, pigweed } = project;
    const { variables, ...environment } = project.environment;
    // Only what the project changes: the rest of a shell's environment can hold secrets.
    const changes = [...new Set([...Object.keys(variables), ...Object.keys(process.env)])]
      .filter((name) => variables[name] !== process.env[name])
      .map((name) => [name, variables[name] ?? null] as const);
    const bazel = lastGeneration(place.root);
    const currentTarget = project.currentTarget()?.name ?? null;
    const silencesInactive = project.isSilencingInactive();
    const rows: [string, string | null][] = [
      ['Root', `${place.root} (${place.foundBy ? `by ${place.foundBy}` : 'nothing marks it'})`],
      ['Builds with', place.buildSystems.join(', ')],
      [
        'Environment',
        environment.actionsFile ?? (place.isBootstrap ? 'not bootstrapped yet' : null),
      ],
      ['Sets', environment.actionsFile && changes.map(([name]) => name).join(', ')],
      ['Python', environment.python],
      ['Working directory', settings.workingDir],
      ['Target', currentTarget ?? 'none'],
      ['Inactive files', silencesInactive ? 'silenced' : 'not silenced'],
      [
        'Bazel groups',
        bazel.isLocked ? 'being generated' : bazel.time && `generated ${bazel.time}`,
      ],
      ['Bazel command', bazel.command],
    ];
    reporter.result(
      {
        ...place,
        environment: { ...environment, changes: Object.fromEntries(changes) },
        settings,
        pigweed,
        currentTarget,
        silencesInactive,
        bazel,
      },
      alignColumns(rows.filter(([, value]) => value)),
    );
  });
