import { Option, type Command } from 'commander';
import { collectIds, examples, lazily, parseId } from '../../options.ts';
import { withReportOptions } from '../crash/declare.ts';
import type * as Run from './run.ts';

const run = (name: keyof typeof Run): (() => Promise<void>) =>
  lazily(
    () => import('./run.ts'),
    (module) => module[name],
  );

export function declareGroups(program: Command): void {
  const groups = program
    .command('groups')
    .description('list the stored crashes, grouped by bug')
    .option('--json', 'print JSON')
    .option(
      '--search <words>',
      'only crashes that have all these words in their frames, reason, tags or notes',
    )
    .option('--software-version <version>', 'only crashes of this version')
    .option('--device <name>', 'only crashes of this device')
    .option('--tag <key[=value]>', 'only crashes with this tag')
    .addOption(
      new Option('--status <status>', 'only such groups').choices([
        'open',
        'resolved',
        'returned',
        'unresolved',
      ]),
    )
    .addHelpText(
      'after',
      examples('snout groups --status unresolved --search radio', 'snout groups show 3'),
    )
    .action(run('list'));

  const onGroup = (name: string, description: string, example: string): Command =>
    groups
      .command(name)
      .description(description)
      .argument('<group>', "the group's id", parseId)
      .addHelpText('after', examples(`snout groups ${name} ${example}`));

  onGroup('show', "print a group's reason, figures, notes and crashes", '3').action(run('show'));
  withReportOptions(groups.command('crash'))
    .description('print the report of a stored crash')
    .argument('<crash>', "the crash's id, from `snout groups show`", parseId)
    .addHelpText(
      'after',
      examples('snout groups crash 41 --markdown', 'snout groups crash 41 --variables --stack'),
    )
    .action(run('crash'));
  onGroup('note', 'add a note', '3 "Fixed by the bounds check"')
    .argument('<text>')
    .action(run('note'));
  onGroup('remove-note', 'remove a note', '3 1')
    .argument('<note>', "the note's id", parseId)
    .action(run('removeNote'));
  onGroup('rename', "set a group's title; an empty one restores it", '3 "Stale route"')
    .argument('<title>')
    .action(run('rename'));
  onGroup('resolve', 'mark a group resolved; it is flagged if another build has it', '3').action(
    run('resolve'),
  );
  onGroup('reopen', 'mark a group open again', '3').action(run('reopen'));
  onGroup('merge', 'move other groups into this one', '3 7 8')
    .argument('<other...>', 'their ids', collectIds)
    .action(run('merge'));
  onGroup('split', 'move crashes into a new group, and print its id', '3 41 42')
    .argument('<crash...>', 'their ids', collectIds)
    .action(run('split'));

  groups
    .command('delete')
    .description('delete groups, with all their crashes and notes')
    .argument('<group...>', 'their ids', collectIds)
    .addHelpText('after', examples('snout groups delete 3 7'))
    .action(run('deleteGroups'));
  groups
    .command('delete-crash')
    .description('delete crashes')
    .argument('<crash...>', 'their ids, from `snout groups show`', collectIds)
    .addHelpText('after', examples('snout groups delete-crash 41 42'))
    .action(run('deleteCrashes'));
  groups
    .command('remove-samples')
    .description('delete the sample crashes, and the sample firmware that nothing else needs')
    .addHelpText('after', examples('snout groups remove-samples'))
    .action(run('removeSamples'));
  groups
    .command('undo')
    .description('take back the last change to groups, notes or crashes, and say what it was')
    .argument('[change]', 'the id of an earlier change to take back instead', parseId)
    .option('--list', 'only list the changes that can be undone, the newest first')
    .addHelpText('after', examples('snout groups undo', 'snout groups undo --list'))
    .action(run('undo'));
}
