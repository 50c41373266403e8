import { Option, type Command } from 'commander';
import type { FilterRules } from '../../../../../app/firmware/tokens/filter.ts';
import type { DatabaseType } from '../../../../firmware/tokens/database-file.ts';
import { argparseCommand } from '../../argparse.ts';
import { collect, examples, lazily, TOKEN_SOURCES_HELP, verbsOf } from '../../options.ts';
import type * as Run from './run.ts';

export interface CreateOptions extends FilterRules {
  database: string;
  type: DatabaseType;
  force?: boolean;
}

export interface ChangeOptions {
  database: string;
  discardTemporary?: string;
  date?: string;
  before?: string;
}

const load = (): Promise<typeof Run> => import('./run.ts');

export function declareDatabase(program: Command): void {
  const database = program
    .command('database')
    .description('create, update and describe token databases')
    .addHelpText('after', examples('snout database create -d tokens.csv firmware.elf'));
  const subcommand = verbsOf(database, argparseCommand);
  const changing = (name: string, description: string, example: string): Command =>
    subcommand(name, description, `-d tokens.csv ${example}`).requiredOption(
      '-d, --database <path>',
      'the CSV, binary or directory database to update',
    );

  subcommand('create', 'write the merge of the sources', "-d tokens.csv 'out/**/*.elf'")
    .argument('[source...]', TOKEN_SOURCES_HELP)
    .requiredOption('-d, --database <path>', 'the database to write (-: stdout)')
    .addOption(
      new Option('-t, --type <type>', 'its format')
        .choices(['csv', 'binary', 'directory'])
        .default('csv'),
    )
    .option('-f, --force', 'overwrite it if it exists')
    .option('-i, --include <regex>', 'keep only strings that match one of these', collect)
    .option('-e, --exclude <regex>', 'drop strings that match one of these', collect)
    .option('--replace <regex/text>', 'rewrite strings; \\/ is a slash and \\1 a group', collect)
    .action(lazily(load, (run) => run.create));

  changing('add', 'add the entries of the sources', 'firmware.elf')
    .argument('[source...]', TOKEN_SOURCES_HELP)
    .option(
      '--discard-temporary <commit>',
      'in a directory under Git, replace the file that has not reached this commit',
    )
    .action(lazily(load, (run) => run.add));

  changing('mark_removed', 'date the entries that the sources no longer have', 'firmware.elf')
    .argument('[source...]', TOKEN_SOURCES_HELP)
    .option('--date <day>', 'YYYY-MM-DD or "today" (default: today)')
    .action(lazily(load, (run) => run.markRemoved));

  changing('purge', 'delete removed entries', '--before 2024-12-31')
    .option('-b, --before <day>', 'only those removed on or before YYYY-MM-DD or "today"')
    .action(lazily(load, (run) => run.purge));

  subcommand('report', 'give sizes and collisions as JSON', 'tokens.csv')
    .argument('<source...>', TOKEN_SOURCES_HELP)
    .option('-o, --output <file>', 'where the report goes (default, or -: stdout)')
    .action(lazily(load, (run) => run.report));
}
