import type { Command } from 'commander';
import { collectIds, examples, lazily } from '../../options.ts';

export interface ShareOptions {
  home?: string;
  html?: string;
  bundle?: string;
  notes: boolean;
  source: boolean;
  variables: boolean;
  firmware: boolean;
  json?: boolean;
}

export function declareShare(program: Command): void {
  const share = program
    .command('share')
    .description(
      'export stored crashes or groups as one HTML file, or as a bundle that `snout import` reads',
    )
    .addHelpText(
      'after',
      examples(
        'snout share group 3 --bundle stale-route.zip',
        'snout share crash 41 --html crash.html',
      ),
    );

  const kinds = [
    ['group', 'shareGroups', '`snout groups`', '3 7 --bundle bugs.zip'],
    ['crash', 'shareCrashes', '`snout groups show`', '41 --html crash.html'],
  ] as const;
  for (const [kind, action, listedBy, example] of kinds) {
    share
      .command(kind)
      .description(`export a ${kind}, or several`)
      .argument('<id...>', `from ${listedBy}`, collectIds)
      .option('--html <file>', 'write a page that needs no network, or - for stdout')
      .option('--bundle <file>', 'write a zip file with the snapshots, firmware, tokens and notes')
      .option('--no-notes', 'leave out the notes')
      .option('--no-source', 'leave the source lines around the fault out of the page')
      .option('--no-variables', 'leave the values of variables out of the page')
      .option('--no-firmware', 'leave the ELFs out of the bundle')
      .option('--json', 'print what was written as JSON')
      .addHelpText('after', examples(`snout share ${kind} ${example}`))
      .action(
        lazily(
          () => import('./run.ts'),
          (module) => module[action],
        ),
      );
  }
}
