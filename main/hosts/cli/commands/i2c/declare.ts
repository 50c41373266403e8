import { Option, type Command } from 'commander';
import {
  numberIn,
  withBusOptions,
  withDataOptions,
  type BusOptions,
  type DataOptions,
} from '../../bus-options.ts';
import { examples, lazily } from '../../options.ts';
import type * as Run from './run.ts';

export interface I2cOptions extends BusOptions, DataOptions {
  address?: number;
  addr10?: number;
}

export interface ScanCommandOptions extends BusOptions {
  first?: number;
  last?: number;
  skip?: number[];
}

const run = (name: keyof typeof Run): (() => Promise<void>) =>
  lazily(
    () => import('./run.ts'),
    (module) => module[name],
  );

const parseAddress = numberIn(0, 0x7f);

/** `0x1e,0x60-0x6f`. */
function collectAddresses(text: string, earlier: number[] = []): number[] {
  const addresses = text.split(',').flatMap((range) => {
    const [, from = '', to = from] = /^(.*?)(?:-(.*))?$/.exec(range.trim()) ?? [];
    const first = parseAddress(from);
    const length = numberIn(first, 0x7f)(to) - first + 1;
    return Array.from({ length }, (_, index) => first + index);
  });
  return [...earlier, ...addresses];
}

export function declareI2c(program: Command): void {
  const i2c = program
    .command('i2c')
    .description('write to and read from an I2C chip, or scan a bus')
    .option('-a, --address <address>', "the chip's 7-bit address", parseAddress)
    .addOption(
      new Option('-A, --addr10 <address>', "the chip's 10-bit address")
        .argParser(numberIn(0, 0x3ff))
        .conflicts('address'),
    );
  withDataOptions(
    i2c,
    'how many bytes to read, after a repeated start (default: as many as -i sends)',
  );
  withBusOptions(i2c)
    .addHelpText(
      'after',
      examples(
        'snout i2c -D /dev/i2c-1 -a 0x48 -w 00 -r 2 --hex',
        'printf "\\x09\\x50" | snout i2c -D /dev/i2c-2 -a 0x09 -i - -r 1',
        'snout i2c -d /dev/ttyACM0 --bus 1 -a 0x48 -w "01 60"',
      ),
    )
    .action(run('transfer'));
  i2c
    .command('scan')
    .description('probe the addresses from 0x08 to 0x77')
    .option('--first <address>', 'begin here', parseAddress)
    .option('--last <address>', 'end here', parseAddress)
    .option('--skip <addresses>', 'leave these alone, such as 0x1e,0x60-0x6f', collectAddresses)
    .addHelpText('after', examples('snout i2c scan -D /dev/i2c-1 --skip 0x69'))
    .action(
      lazily(
        () => import('./scan.ts'),
        (module) => module.scan,
      ),
    );
  i2c
    .command('list')
    .description("list this machine's I2C buses")
    .addHelpText('after', examples('snout i2c list --json'))
    .action(run('list'));
}
