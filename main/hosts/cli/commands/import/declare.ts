import type { Command } from 'commander';
import { examples } from '../../options.ts';

export interface ImportCommandOptions {
  home?: string;
  json?: boolean;
  samples?: boolean;
}

export function declareImport(program: Command): void {
  program
    .command('import')
    .description(
      'store snapshots, ELFs, token databases, captures, register maps, .proto files, bundles and the snapshots in flash images, each recognised by its content',
    )
    .argument('[path...]', 'files, or folders to search')
    .option('--samples', 'store the sample crashes')
    .option('--json', 'print what was stored and skipped as JSON')
    .addHelpText('after', examples('snout import field-crashes/ out/firmware.elf'))
    .action(async (paths: string[], options: ImportCommandOptions, command: Command) => {
      if (paths.length === 0 && !options.samples)
        command.error('error: name a file or folder to import');
      const { runImport } = await import('./run.ts');
      await runImport(paths, command.optsWithGlobals());
    });
}
