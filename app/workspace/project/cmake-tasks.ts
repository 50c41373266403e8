import { asArgument, tasksIn } from './task.ts';
import type { ProjectTask } from './types.ts';

export const EXPORT_DATABASE = '-DCMAKE_EXPORT_COMPILE_COMMANDS=ON';
/** CMake adds these to every folder. Other tasks do their jobs, or they need a terminal. */
const BUILT_IN = /^(edit_cache|rebuild_cache|test|RUN_TESTS|ALL_BUILD|ZERO_CHECK)$/;

/** The names in `CMakeFiles/TargetDirectories.txt`, which every generator writes. */
export function readCmakeTargets(text: string): string[] {
  const names = [...text.matchAll(/CMakeFiles\/([\w.+][\w.+-]*)\.dir\r?$/gm)].map(
    (match) => match[1]!,
  );
  return [...new Set(names)].filter((name) => !BUILT_IN.test(name)).sort();
}

/** @param built Null for a folder that has not been configured yet. */
export function cmakeTasks(
  folder: string,
  built: { targets: string[]; hasTests: boolean } | null,
): ProjectTask[] {
  const task = tasksIn('cmake', folder);
  const out = asArgument(folder);
  // A configured folder knows its own source.
  const configure = ['cmake', ...(built ? [out] : ['-S', '.', '-B', out]), EXPORT_DATABASE];
  const build = ['cmake', '--build', out];
  const tasks = [
    task('configure', {
      kind: 'configure',
      description: 'Write the build files and the compilation database',
      commands: [configure],
    }),
    task('build', {
      kind: 'build',
      description: 'Build the default targets',
      commands: built ? [build] : [configure, build],
    }),
  ];
  if (!built) return tasks;
  if (built.hasTests) {
    const commands = [build, ['ctest', '--test-dir', out, '--output-on-failure']];
    tasks.push(task('test', { kind: 'test', description: 'Build, then run the tests', commands }));
  }
  const clean = [[...build, '--target', 'clean']];
  tasks.push(
    task('clean', { kind: 'clean', description: 'Remove what was built', commands: clean }),
  );
  const taken = new Set(tasks.map(({ name }) => name));
  return tasks.concat(
    built.targets.map((target) =>
      task(taken.has(target) ? `target:${target}` : target, {
        kind: 'target',
        description: '',
        commands: [[...build, '--target', target]],
      }),
    ),
  );
}
