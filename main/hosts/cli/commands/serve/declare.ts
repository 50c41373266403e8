import { InvalidArgumentError, type Command } from 'commander';
import { examples, lazily } from '../../options.ts';

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65535)
    throw new InvalidArgumentError('A port is a number from 0 to 65535.');
  return Number(text);
}

export function declareServe(program: Command): void {
  program
    .command('serve')
    .description('serve the workbench on loopback, and print its address')
    .argument('[file...]', 'files to open in it')
    .option('--port <number>', 'the port; 0 picks a free one', parsePort, 0)
    .option('--no-open', 'do not open a browser')
    .addHelpText(
      'after',
      examples('snout serve --port 8400 --no-open   # then: ssh -L 8400:127.0.0.1:8400 BOARD'),
    )
    .action(
      lazily(
        () => import('./run.ts'),
        (module) => module.serve,
      ),
    );
}

export function declareOpen(program: Command): void {
  program
    .argument('[file...]', 'snapshots, firmware, token databases or logs to open in the workbench')
    .helpCommand(true)
    .addHelpText(
      'after',
      examples('snout snapshot.bin firmware.elf', 'snout crash snapshot.bin --elf firmware.elf'),
    )
    .action(
      lazily(
        () => import('./open.ts'),
        (module) => module.open,
      ),
    );
}
