import { relative } from 'node:path';
import { SnoutError } from '../../../../../app/base/error.ts';
import { alignColumns, plural } from '../../../../../app/base/text.ts';
import { formatCommand } from '../../../../../app/workspace/ide/shell.ts';
import type { FileState } from '../../../../../app/workspace/ide/types.ts';
import { isInside } from '../../../../base/places.ts';
import { USUAL_FOLDERS } from '../../../../workspace/ide/find-databases.ts';
import type { IdeProject } from '../../../../workspace/ide/project.ts';
import { fileStates } from '../../../../workspace/ide/source-files.ts';
import { generationAdvice } from '../../../../workspace/ide/targets.ts';
import type { CppOptions } from './flags.ts';
import type { Reporter } from './reporter.ts';

export const shortPath = ({ root }: IdeProject, path: string): string =>
  isInside(root, path) ? relative(root, path) : path;

/** Gives what is wrong, if there is no target afterwards. */
async function processDatabases(
  project: IdeProject,
  reporter: Reporter,
  files?: string[],
): Promise<string | null> {
  const { changed, databases, targets, currentTarget, warnings } = await project.process({
    files,
    ...reporter.progress,
  });
  reporter.result({ changed, databases, targets, currentTarget });
  for (const { path, commandCount, targets: names, dropped } of changed ? databases : []) {
    reporter.say(
      `${shortPath(project, path)}: ${plural(commandCount, 'command')} for ${plural(names.length, 'target')}.`,
    );
    for (const { reason, count, firstEntry } of dropped)
      reporter.say(
        `  Left out ${count > 1 ? `${plural(count, 'entry', 'entries')} like ` : ''}entry ${firstEntry}: ${reason}.`,
      );
  }
  warnings.forEach((message) => reporter.warn(message));
  if (currentTarget !== null) {
    reporter.say(
      `${changed ? '' : 'Nothing has changed. '}${plural(targets.length, 'target')}; the current one is ${currentTarget}.`,
    );
    return null;
  }
  const { settings } = project;
  const names = databases.flatMap((database) => database.targets);
  if (names.length > 0)
    return `targets_include and targets_exclude leave none of these targets: ${names.join(', ')}.`;
  const places = settings.compdbSearchPaths?.map(({ path }) => path) ?? USUAL_FOLDERS;
  const cause =
    databases.length > 0
      ? 'There are no targets.'
      : `No compilation database was found in ${settings.workspaceRoot}, under ${[...places, '.compile_commands'].join(', ')}.`;
  return `${cause} ${generationAdvice(settings)}`;
}

function listFiles(project: IdeProject, reporter: Reporter, only: true | FileState): void {
  const files = fileStates(project, only === true ? undefined : only);
  const lines =
    only === true
      ? alignColumns(files.map(({ state, path }) => [state, path]))
      : files.map(({ path }) => path);
  reporter.result({ files }, lines);
}

/** @param isStep As a step of a sync, which goes on although nothing has been built yet. */
export async function runCpp(
  project: IdeProject,
  reporter: Reporter,
  options: CppOptions,
  isStep = false,
): Promise<void> {
  const { set, setDefault, silenceInactive, processFiles, clangdCommandFor } = options;
  const processes = options.process ?? processFiles;
  if (processes) {
    const files = [options.process, processFiles].filter((list) => Array.isArray(list)).flat();
    const fault = await processDatabases(project, reporter, files.length > 0 ? files : undefined);
    if (fault !== null && !isStep) throw new SnoutError('FAILED_PRECONDITION', fault);
    if (fault !== null) return reporter.warn(fault);
  }
  if (set !== undefined || setDefault) {
    const { name } = project.setTarget(set ?? null);
    reporter.result({ currentTarget: name, targets: project.targets() });
    reporter.say(`The current target is now ${name}. Restart clangd to use it.`);
  }
  if (silenceInactive !== undefined) {
    project.silenceInactive(silenceInactive);
    reporter.result({ silencesInactive: silenceInactive });
    reporter.say(
      `clangd now reports on ${silenceInactive ? "the current target's files only" : 'every file'}.`,
    );
  }
  const here = process.platform === 'win32' ? 'windows' : 'sh';
  const systems = [options.clangdCommand && here, clangdCommandFor].filter((one) => !!one);
  for (const system of systems as NonNullable<CppOptions['clangdCommandFor']>[]) {
    const clangdCommand = project.clangdCommand();
    reporter.result({ clangdCommand }, formatCommand(clangdCommand, system).split('\n'));
  }
  if (options.list) {
    const targets = project.targets();
    reporter.result(
      { targets },
      targets.map(({ name }) => name),
    );
    if (targets.length === 0) reporter.say('There are no targets yet. Run `snout ide sync`.');
  }
  if (options.files) listFiles(project, reporter, options.files);

  const asked = [
    processes,
    set,
    setDefault,
    silenceInactive,
    systems[0],
    options.list,
    options.files,
  ];
  if (options.get || asked.every((one) => one === undefined)) {
    const name = project.currentTarget()?.name ?? null;
    reporter.result({ currentTarget: name }, name === null ? [] : [name]);
    if (name === null)
      reporter.say('No target is set. Run `snout ide sync`, or choose one with --set.');
  }
}
