import { tasksIn } from './task.ts';
import type { ProjectTask } from './types.ts';

/** The default goal, and those that `.PHONY` names outright: `make -p` would run the file's commands. */
export function makeTasks(makefile: string): ProjectTask[] {
  const task = tasksIn('make', 'make');
  const lines = makefile.replace(/\\\r?\n/g, ' ').matchAll(/^\.PHONY[ \t]*:([^#\r\n]*)/gm);
  const words = [...lines].flatMap((match) =>
    match[1]!.replace(/\$[({][^$)}]*[)}]/g, ' ').split(/\s+/),
  );
  const goals = new Set(words.filter((word) => /^\w[\w./+-]*$/.test(word)));
  return [
    task(goals.has('build') ? 'default' : 'build', {
      kind: 'build',
      description: 'Build the default goal',
      commands: [['make']],
    }),
    ...[...goals].sort().map((goal) =>
      task(goal, {
        kind: goal === 'clean' ? 'clean' : 'target',
        description: '',
        commands: [['make', goal]],
      }),
    ),
  ];
}
