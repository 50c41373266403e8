import type { Command } from 'commander';
import type { LooseFiles } from '../../../../crash/triage/loose-files.ts';
import { collect, examples, lazily, wholeNumber } from '../../options.ts';

export interface CompareOptions extends LooseFiles {
  home?: string;
  json?: boolean;
  differences?: boolean;
  width?: number;
  leftCore?: number;
  rightCore?: number;
}

export function declareCompare(program: Command): void {
  program
    .command('compare')
    .description('show two crashes side by side; | marks a change, < and > what only one has')
    .argument('<left>', "a stored crash's id, or a snapshot file")
    .argument('<right>', 'the same for the other')
    .option(
      '--elf <file>',
      "firmware for the files (repeatable; default: the store's library)",
      collect,
    )
    .option('--token-db <source>', 'a token database for the files (repeatable)', collect)
    .option('--artifacts-dir <folder>', 'search this for ELFs with the right build id', collect)
    .option(
      '--left-core <n>',
      'which of several cores, from 0 (default: the one that failed)',
      wholeNumber(0, 1e6),
    )
    .option('--right-core <n>', 'the same for the other', wholeNumber(0, 1e6))
    .option('--differences', 'leave out the rows that are the same')
    .option(
      '--width <columns>',
      "of the text (default: the terminal's, or 160)",
      wholeNumber(60, 1000),
    )
    .option('--json', 'print JSON')
    .addHelpText(
      'after',
      examples(
        'snout compare 41 57 --differences',
        'snout compare a.bin b.bin --artifacts-dir out',
      ),
    )
    .action(
      lazily(
        () => import('./run.ts'),
        (module) => module.compare,
      ),
    );
}
