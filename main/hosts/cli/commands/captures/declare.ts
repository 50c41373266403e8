import type { Command } from 'commander';
import { examples, lazily, parseCount, parseId, verbsOf } from '../../options.ts';
import type * as Run from './run.ts';

const run = (name: keyof typeof Run): (() => Promise<void>) =>
  lazily(
    () => import('./run.ts'),
    (module) => module[name],
  );

export function declareCaptures(program: Command): void {
  const captures = program
    .command('captures')
    .description('list the stored recordings of what devices sent')
    .option('--json', 'print JSON')
    .addHelpText('after', examples('snout captures', 'snout captures export 3 bench.snoutcap'))
    .action(run('list'));

  const verb = verbsOf(captures);

  verb(
    'export',
    'write a capture to a file that `snout import` and `snout logs --file` read',
    '3 bench.snoutcap',
  )
    .argument('<id>', "the capture's id", parseId)
    .argument('<file>')
    .option('--raw', 'write only the bytes, as the device sent them')
    .option('--device <name>', 'with --raw: whose bytes, if it has several devices')
    .action(run('exportCapture'));
  verb('devices', 'list the devices in a capture, as `export --device` names them', '3')
    .argument('<id>', "the capture's id", parseId)
    .action(run('devices'));
  verb('remove', 'delete a capture', '3')
    .argument('<id>', "the capture's id", parseId)
    .action(run('remove'));
  verb('keep', 'set how much is kept of recorded captures; the oldest bytes go first', '4096')
    .argument('<mebibytes>', 'the limit', parseCount)
    .action(run('keep'));
}
