import { Option, type Command } from 'commander';
import { examples, lazily, parseId } from '../../options.ts';

export function declareTokens(program: Command): void {
  program
    .command('tokens')
    .description("search the store's tokens by string or value, or compare two builds")
    .argument('[word...]', 'words of the string, or a token in hex, decimal or Base64')
    .option('--domain <name>', 'only this domain; "" is the default one')
    .addOption(
      new Option('--only <kind>', 'only such entries').choices(['collisions', 'removed', 'live']),
    )
    .option('--file <id>', 'only this file of `snout library`', parseId)
    .option(
      '--compare-with <id>',
      'with --file: list what it added and dropped since this one',
      parseId,
    )
    .option('--json', 'print JSON')
    .addHelpText(
      'after',
      examples('snout tokens battery low', 'snout tokens --file 4 --compare-with 3'),
    )
    .action(
      lazily(
        () => import('./run.ts'),
        (module) => module.tokens,
      ),
    );
}
