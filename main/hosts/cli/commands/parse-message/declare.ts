import type { Command } from 'commander';
import { argparseCommand } from '../../argparse.ts';
import { examples, lazily, wholeNumber } from '../../options.ts';

export interface ParseMessageOptions {
  /** True if the flag has no values. */
  specs?: string[] | true;
  maxArgs?: number;
  showFailures?: boolean;
}

export function declareParseMessage(program: Command): void {
  argparseCommand(program, 'parse_message')
    .description("guess a tokenized message's arguments without a database")
    .argument('[message...]', 'in Base64, with or without $ (default: one on each line of stdin)')
    .option('--specs [specifier...]', 'the printf specifiers to try (default: %s %d %f)')
    .option('--max-args <count>', 'the most arguments to try (default: 8)', wholeNumber(0))
    .option('--show-failures', 'also list the sequences that do not fit')
    .addHelpText(
      'after',
      examples(
        "snout parse_message '$yM5giq4BLbJtQA=='",
        'snout parse_message yM5giq4BLbJtQA== --max-args 2 --specs %u %.2f',
      ),
    )
    .action(
      lazily(
        () => import('./run.ts'),
        (run) => run.parseMessages,
      ),
    );
}
