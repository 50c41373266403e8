import { alignColumns } from '../../../../../app/base/text.ts';
import { showCommand } from '../../../../../app/workspace/project/task.ts';
import type { BuildArtifact, RunResult } from '../../../../../app/workspace/project/types.ts';
import type { CommandRunOptions } from '../../../../workspace/project/run-commands.ts';
import { Watcher } from '../../../../workspace/project/watcher.ts';
import { printJson, printLines, tell, warn } from '../../output.ts';
import { describeKept, problemsOf } from './print.ts';
import { untilInterrupted, withProject } from './with-project.ts';
import type { ProjectOptions } from './declare.ts';

export const list = (
  words: string[],
  options: ProjectOptions & { commands?: boolean },
): Promise<void> =>
  withProject(options, async (project) => {
    await project.search();
    const { tasks: all, problems } = project.tasks();
    for (const problem of [project.intelligence.refreshed.message, ...problems])
      if (problem) warn(problem);
    const tasks = all.filter(({ id, aliases }) =>
      words.every((word) => [id, ...aliases].join(' ').toLowerCase().includes(word.toLowerCase())),
    );
    if (options.json) return printJson(tasks);
    if (tasks.length === 0)
      return tell(
        all.length > 0
          ? 'No task has such a name.'
          : `${project.root} has no Bazel, GN, CMake or Make build at its top.`,
      );
    const rows = tasks.map(({ id, description, commands }) => [
      id,
      options.commands ? commands.map(showCommand).join(' && ') : description,
    ]);
    printLines(alignColumns(rows));
  });

export const run = (names: string[], options: ProjectOptions): Promise<void> =>
  withProject(options, async (project) => {
    const signal = untilInterrupted();
    const onLines: CommandRunOptions['onLines'] = (lines, stream) =>
      stream === 'stdout' && !options.json ? printLines(lines) : tell(lines.join('\n'));
    const runs: (RunResult & { task: string })[] = [];
    for (const name of names.length > 0 ? names : [undefined]) {
      // An earlier task may have generated this one.
      await project.search();
      const task = name === undefined ? project.defaultBuild() : project.task(name);
      const result = await project.prepare(task)({ signal, onLines });
      runs.push({ task: task.id, ...result });
      if (result.outcome === 'succeeded') continue;
      warn(result.message ? `${task.id} failed: ${result.message}` : `${task.id} was cancelled.`);
      process.exitCode = 1;
      break;
    }
    const stored: BuildArtifact[] = [];
    if (!signal.aborted) {
      await new Watcher(project, { built: (outputs) => stored.push(...outputs) }).catchUp();
      problemsOf(project).forEach((problem) => warn(problem));
    }
    if (options.json) printJson({ runs, stored });
    else for (const output of stored) tell(describeKept(output));
  });
