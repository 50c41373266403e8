import type { Command } from 'commander';
import { examples, lazily, verbsOf } from '../../options.ts';
import { cppFlags, outputFlag, pythonFlags, vsCodeFlags } from './flags.ts';
import type * as Run from './run.ts';

const run = (name: keyof typeof Run): (() => Promise<void>) =>
  lazily(
    () => import('./run.ts'),
    (module) => module[name],
  );

export function declareIde(program: Command): void {
  const ide = program
    .command('ide')
    .description('set up clangd, Python and VS Code for a project, as `pw ide` does')
    .addOption(outputFlag())
    .option('-C, --root <folder>', 'work on the project that holds this folder')
    .option('--json', 'print JSON')
    .addHelpText('after', examples('snout ide sync', 'snout ide cpp --list'));

  const add = verbsOf(ide);

  add(
    'sync',
    "split the compilation databases, choose a target, and update VS Code's settings",
    '',
  ).action(run('sync'));
  add('setup', 'the old name of sync', '').action(run('setup'));
  cppFlags(
    add(
      'cpp',
      'list and choose the targets for C and C++ code intelligence',
      '--process --list',
      '--set stm32f429i',
      '--clangd-command-for json',
      '--files orphaned',
    ),
  ).action(run('cpp'));
  pythonFlags(add('python', "find the project's Python environment", '--venv')).action(
    run('python'),
  );
  vsCodeFlags(
    add(
      'vscode',
      'merge the default, project and user settings in .vscode',
      '--include settings tasks',
    ),
  ).action(run('vscode'));
  add('info', "show the project's root, build systems, environment and settings", '--json').action(
    run('info'),
  );
}
