import type { Command } from 'commander';
import { numberIn, withDataOptions, type DataOptions } from '../../bus-options.ts';
import { examples, lazily, parseCount, parsePositive } from '../../options.ts';
import type * as Run from './run.ts';

export interface SpiOptions extends DataOptions {
  device?: string;
  freq: number;
  mode: 0 | 1 | 2 | 3;
  bits: number;
  timeout?: number;
}

const run = (name: keyof typeof Run): (() => Promise<void>) =>
  lazily(
    () => import('./run.ts'),
    (module) => module[name],
  );

export function declareSpi(program: Command): void {
  const spi = program
    .command('spi')
    .description('exchange bytes on an SPI bus, as its initiator or as a responder')
    .option('-D, --device <path>', 'the bus and chip select, such as /dev/spidev0.0')
    .option('-F, --freq <hz>', 'the clock rate', parseCount, 1_000_000)
    .option('-m, --mode <mode>', 'clock polarity times 2, plus clock phase', numberIn(0, 3), 0)
    .option('-b, --bits <count>', 'the bits in a word', numberIn(1, 32), 8);
  withDataOptions(
    spi,
    'how many bytes to receive, counted from the first (default: as many as are sent)',
  )
    .option('--json', 'print JSON')
    .addHelpText('after', examples('snout spi -D /dev/spidev0.0 -w 9f -r 4 --hex'));
  spi
    .command('transfer', { isDefault: true })
    .description('send and receive at once, under one chip select')
    .addHelpText('after', examples('snout spi transfer -D /dev/spidev0.0 -m 3 -w "80 00" --json'))
    .action(run('transfer'));
  spi
    .command('respond')
    .description('queue a reply on a controller in target mode, and wait for the initiator')
    .option('--timeout <seconds>', 'give up after this long (default: never)', parsePositive)
    .addHelpText('after', examples('snout spi respond -D /dev/spidev1.0 -w "ca fe" -r 4 --hex'))
    .action(run('respond'));
  spi
    .command('list')
    .description("list this machine's SPI buses")
    .addHelpText('after', examples('snout spi list --json'))
    .action(run('list'));
}
