import { join } from 'node:path';
import { SnoutError } from '../../../../../app/base/error.ts';
import { listSome } from '../../../../../app/base/text.ts';
import { quoteWord } from '../../../../../app/workspace/ide/shell.ts';
import { SETTINGS_TYPES } from '../../../../../app/workspace/ide/vscode-defaults.ts';
import { isFolder } from '../../../../base/stat.ts';
import type { IdeProject } from '../../../../workspace/ide/project.ts';
import { updateVsCode } from '../../../../workspace/ide/vscode.ts';
import { shortPath } from './cpp.ts';
import type { PythonOptions, VsCodeFlags } from './flags.ts';
import type { Reporter } from './reporter.ts';

const KEYS_IN_A_MESSAGE = 6;
const EXTENSION_FOLDERS = ['pw_ide/ts/pigweed_vscode', 'pw_ide/ts/pigweed-vscode'];

/** Prints commands that would run the project's code. The status tells a script that they did not run. */
function leaveToUser(reporter: Reporter, commands: string[][], what: string): void {
  const quoting = process.platform === 'win32' ? 'windows' : 'posix';
  const lines = commands.map((words) => words.map((word) => quoteWord(word, quoting)).join(' '));
  reporter.result({ commands }, lines);
  reporter.warn(
    `Nothing was ${what}, because \`snout ide\` runs none of a project's code. Run this yourself.`,
  );
  process.exitCode = 1;
}

function findInPigweed({ root, environment }: IdeProject, folders: string[]): string {
  const roots = [environment.variables['PW_ROOT'] ?? root, root];
  const paths = roots.flatMap((one) => folders.map((folder) => join(one, folder)));
  const path = paths.find(isFolder);
  if (path === undefined)
    throw new SnoutError('NOT_FOUND', `${paths[0]}: There is no such folder.`);
  return path;
}

export function runPython(
  project: IdeProject,
  reporter: Reporter,
  { venv, installEditable }: PythonOptions,
): void {
  const { python, folder } = project.environment;
  if (python === null) {
    const advice =
      project.place.isBootstrap || folder
        ? 'Bootstrap the project first.'
        : 'Make one with `python3 -m venv .venv`.';
    throw new SnoutError(
      'FAILED_PRECONDITION',
      `${project.root}: The project has no Python environment. ${advice}`,
    );
  }
  if (venv || installEditable === undefined) reporter.result({ python }, [python]);
  if (installEditable === undefined) return;
  const source = findInPigweed(project, [join(installEditable, 'py')]);
  leaveToUser(reporter, [[python, '-m', 'pip', 'install', '--no-deps', '-e', source]], 'installed');
}

export function runVsCode(project: IdeProject, reporter: Reporter, flags: VsCodeFlags): void {
  if (flags.buildExtension) {
    const folder = findInPigweed(project, EXTENSION_FOLDERS);
    return leaveToUser(
      reporter,
      [
        ['cd', folder],
        ['npm', 'install'],
        ['npm', 'run', 'package'],
      ],
      'built',
    );
  }
  const types = SETTINGS_TYPES.filter(
    (type) => (flags.include?.includes(type) ?? true) && !flags.exclude?.includes(type),
  );
  const changes = updateVsCode(project, { types, reset: flags.reset });
  reporter.result({ vscode: changes });
  for (const { path, outcome, backup, changed } of changes) {
    const keys = listSome(changed, KEYS_IN_A_MESSAGE);
    if (outcome === 'created') reporter.say(`Created ${shortPath(project, path)}.`);
    else if (backup)
      reporter.say(
        `Updated ${shortPath(project, path)} (${keys}). The old file is ${shortPath(project, backup)}.`,
      );
  }
  if (changes.every(({ outcome }) => outcome === 'unchanged'))
    reporter.say("VS Code's settings are up to date.");
}
