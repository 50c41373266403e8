import type { Command } from 'commander';
import { examples, lazily } from '../../options.ts';
import type * as Run from './run.ts';

const run = (name: keyof typeof Run): (() => Promise<void>) =>
  lazily(
    () => import('./run.ts'),
    (module) => module[name],
  );

const ALLOW_DAMAGED = [
  '--allow-damaged',
  'go on even if stored files have changed, and name them',
] as const;

export function declareStore(program: Command): void {
  const store = program
    .command('store')
    .description('check, back up, restore and compact the store')
    .addHelpText('after', examples('snout store backup snout-backup'));

  const verb = (name: keyof typeof Run, description: string, example = ''): Command =>
    store
      .command(name)
      .description(description)
      .addHelpText('after', examples(`snout store ${name} ${example}`.trim()))
      .action(run(name));

  verb('check', 'say where the store is, and whether it and every file in it are whole').option(
    '--json',
    'print JSON',
  );
  verb('backup', 'copy the store to a new folder, even while it is in use', 'snout-backup')
    .argument('<folder>')
    .option(...ALLOW_DAMAGED);
  verb('restore', 'put a backup in place of the store, which is kept beside it', 'snout-backup')
    .argument('<folder>')
    .option(...ALLOW_DAMAGED);
  verb(
    'compact',
    'give the space of what was deleted back to the disk, even while the store is in use; deleted crashes are then gone for good',
  )
    .option(
      '--keep-undo',
      'keep deleted crashes, so that `snout groups undo` can still bring them back',
    )
    .option('-y, --yes', 'do not ask on a terminal')
    .option('--json', 'print JSON');
  verb(
    'rescue',
    'copy what a damaged store still holds to a new folder, as files',
    'rescued',
  ).argument('<folder>');
}
