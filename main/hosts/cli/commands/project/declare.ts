import { Option, type Command } from 'commander';
import { examples, lazily, verbsOf } from '../../options.ts';
import type * as Run from './run.ts';
import type * as SourceRun from './source.ts';
import type * as TasksRun from './tasks.ts';

export interface ProjectOptions {
  home?: string;
  json?: boolean;
  folder?: string;
}

const run = (name: keyof typeof Run): (() => Promise<void>) =>
  lazily(
    () => import('./run.ts'),
    (module) => module[name],
  );
const runTasks = (name: keyof typeof TasksRun): (() => Promise<void>) =>
  lazily(
    () => import('./tasks.ts'),
    (module) => module[name],
  );
const runSource = (name: keyof typeof SourceRun): (() => Promise<void>) =>
  lazily(
    () => import('./source.ts'),
    (module) => module[name],
  );

export function declareProject(program: Command): void {
  const project = program
    .command('project')
    .description('open a firmware checkout, keep its builds, and run its tasks')
    .option('-C, --folder <folder>', 'the project, or a folder in it (default: the current one)')
    .addHelpText(
      'after',
      examples(
        'snout project open ~/src/firmware',
        'snout project trust',
        'snout project run build',
      ),
    );

  const command = verbsOf(project);
  const folder = ['[folder]', 'the same as --folder'] as const;
  const json = ['--json', 'print JSON'] as const;

  command(
    'open',
    "store its builds, read its targets, and make it the window's project",
    '~/src/firmware',
  )
    .argument(...folder)
    .option(...json)
    .action(run('open'));
  command('status', 'say what a project holds, and change nothing', '', '--json')
    .argument(...folder)
    .option(...json)
    .action(run('status'));
  command('close', 'have the window start without a project', '').action(run('close'));
  command('watch', 'open it, then store each new build until interrupted', '')
    .argument(...folder)
    .option('--json', 'print a line of JSON for each event')
    .option('--regenerate', "run the build's generator when a build file changes; needs trust")
    .action(run('watch'));
  command('trust', "allow its tasks, which run the folder's own code", '', '--revoke')
    .argument(...folder)
    .option('--revoke', 'take the trust back')
    .action(run('trust'));
  command('tasks', 'list its tasks, without running anything', '', 'py.tests --json')
    .argument('[words...]', 'only the tasks that have all of these in their names')
    .option('--commands', 'show what each would run')
    .option(...json)
    .action(runTasks('list'));
  command(
    'run',
    'run tasks in order, and store what they build',
    'build',
    'build@out //tools/py:tests',
  )
    .argument(
      '[tasks...]',
      "a name, or NAME@PLACE where several build folders have it (default: the current target's build)",
    )
    .option('--json', "print the results as JSON, and the tasks' output on stderr")
    .action(runTasks('run'));
  command('files', 'list its C and C++ files as active, inactive or orphaned', '--only orphaned')
    .addOption(
      new Option('--only <state>', 'one state').choices(['active', 'inactive', 'orphaned']),
    )
    .option(...json)
    .action(runSource('files'));
  command('source', 'find the file that a frame or a log line names', 'sensor.c:42 --edit')
    .argument('<file[:line]>')
    .option('--edit', 'open it in your editor')
    .option(...json)
    .action(runSource('source'));
  command(
    'editor',
    'show or set the editor that source opens in',
    'vscode',
    "-- kate --line '{line}' '{file}'",
  )
    .argument(
      '[command...]',
      'vscode, clion, sublime, zed, emacs, gvim, none, or a command with {file} and {line}',
    )
    .option(...json)
    .action(runSource('editor'));
}
