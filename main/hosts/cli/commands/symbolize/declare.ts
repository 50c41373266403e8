import type { Command } from 'commander';
import { collect, examples } from '../../options.ts';

export interface SymbolizeOptions {
  elf: string[];
  json?: boolean;
}

export function declareSymbolize(program: Command): void {
  program
    .command('symbolize')
    .description('give the function, file and line of addresses, with inlined frames')
    .argument('[address...]', 'in hex, with or without 0x (default: read them from stdin)')
    .requiredOption(
      '--elf <file>',
      'the firmware; repeat it for a bootloader, a ROM or other images',
      collect,
    )
    .option('--json', 'print a line of JSON for each address')
    .addHelpText(
      'after',
      examples(
        'snout symbolize --elf firmware.elf 0x8001a2c 8001b04',
        'snout symbolize --elf firmware.elf --json < addresses.txt',
      ),
    )
    .action(async (addresses: string[], options: SymbolizeOptions) => {
      const { symbolize } = await import('./run.ts');
      await symbolize(addresses, options);
    });
}
