import type { Command } from 'commander';
import type { PartFiles } from '../../../../crash/wrappings/crash-input.ts';
import { examples, withPartOptions } from '../../options.ts';

export interface ImportCommandOptions extends PartFiles {
  home?: string;
  json?: boolean;
  samples?: boolean;
}

export function declareImport(program: Command): void {
  withPartOptions(program.command('import'))
    .description(
      'store crashes, ELFs, token databases, captures, register maps, .proto files, bundles and the crashes in logs and flash images, each recognised by its content',
    )
    .argument('[path...]', 'files, or folders and archives to search')
    .option('--samples', 'store the sample crashes')
    .option('--json', 'print what was stored and skipped as JSON')
    .addHelpText(
      'after',
      examples(
        'snout import field-crashes/ out/firmware.elf',
        'snout import --ram ram.bin@0x20000000 --registers registers.txt',
      ),
    )
    .action(async (paths: string[], options: ImportCommandOptions, command: Command) => {
      if (paths.length === 0 && !(options.samples ?? options.ram ?? options.registers))
        command.error('error: name a file or folder to import');
      const { runImport } = await import('./run.ts');
      await runImport(paths, command.optsWithGlobals());
    });
}
