import type { Command } from 'commander';
import { examples, lazily, parseId, verbsOf } from '../../options.ts';
import type * as Run from './run.ts';

const run = (name: keyof typeof Run): (() => Promise<void>) =>
  lazily(
    () => import('./run.ts'),
    (module) => module[name],
  );

export function declareLibrary(program: Command): void {
  const library = program
    .command('library')
    .description(
      'list the stored firmware and token databases, and the builds that crashes still need',
    )
    .option('--json', 'print JSON')
    .addHelpText('after', examples('snout library', 'snout library rule "radio-*" 2'))
    .action(run('list'));

  const change = verbsOf(library);

  change('remove', 'remove a file; crashes stay', '2')
    .argument('<id>', "the file's id", parseId)
    .action(run('remove'));
  change('keep', 'never prune this build, which a project added', '2')
    .argument('<id>', "the file's id", parseId)
    .action(run('keep'));
  change('limit', 'show or set how much room the builds that projects add may take', '2GiB')
    .argument('[size]', 'bytes, or a number with KiB, MiB, GiB, kB, MB or GB')
    .action(run('limit'));
  change('rule', 'use an ELF for devices of this name, where no build id matches', '"radio-*" 2')
    .argument(
      '<pattern>',
      'a device name, where * stands for any text, or the key that a crash report gives',
    )
    .argument('<id>', "the ELF's id", parseId)
    .action(run('setRule'));
  change('remove-rule', 'remove a rule', '"radio-*"')
    .argument('<pattern>')
    .action(run('removeRule'));
  change('layout', "say how a firmware's kernel saves a thread's registers", '2 threadx')
    .argument('<id>', "the ELF's id", parseId)
    .argument('<layout>', 'a layout, or "auto" to recognise it')
    .action(run('setLayout'));
  change('source', 'let the window show source from a folder', '~/src/firmware --prefix /ci/build')
    .argument('<folder>')
    .option('--prefix <path>', 'what the ELF calls this folder (default: match the ends of paths)')
    .action(run('addSource'));
  change('remove-source', 'stop reading source from a folder', '~/src/firmware')
    .argument('<folder>')
    .option('--prefix <path>', 'only where it stands for this path; "" is any path (default: all)')
    .action(run('removeSource'));
}
