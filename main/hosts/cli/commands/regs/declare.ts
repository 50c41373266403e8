import { Option, type Command } from 'commander';
import { numberIn, withBusOptions, type BusOptions } from '../../bus-options.ts';
import { collect, examples, lazily, parseCount } from '../../options.ts';
import type * as Chip from './chip.ts';
import type * as Run from './run.ts';

export interface MapOptions {
  home?: string;
  overrides?: string[];
  savedOverrides?: boolean;
  json?: boolean;
}

export interface ChipOptions extends MapOptions, BusOptions {
  simulate?: boolean;
  address?: number;
  address10?: number;
  addressBits?: string;
  freq?: number;
  selectPages?: boolean;
  history?: string;
}

const run = (name: keyof typeof Run): (() => Promise<void>) =>
  lazily(
    () => import('./run.ts'),
    (module) => module[name],
  );
const runOnChip = (name: keyof typeof Chip): (() => Promise<void>) =>
  lazily(
    () => import('./chip.ts'),
    (module) => module[name],
  );

const BUS_FLAGS = ['D', 'device', 'socketAddr', 'simulator'];
const MAP_HELP = 'an SVD or YAML file, or a name from `snout regs list`';
const NAMES_HELP = 'registers, clusters or peripherals';

export function withChipOptions(command: Command): Command {
  return withBusOptions(command)
    .addOption(
      new Option('--simulate', 'a chip built from the map, which lasts for this command').conflicts(
        BUS_FLAGS,
      ),
    )
    .option(
      '-a, --address <address>',
      "the chip's I2C address (default: the map's first)",
      numberIn(0, 0x7f),
    )
    .addOption(
      new Option('-A, --address10 <address>', 'the same, in 10 bits')
        .argParser(numberIn(0, 0x3ff))
        .conflicts('address'),
    )
    .addOption(
      new Option(
        '--address-bits <count>',
        "of a register's address, where an SVD describes an I2C chip",
      ).choices(['8', '16', '24', '32']),
    )
    .option(
      '-F, --freq <hz>',
      "the SPI clock rate (default: 1 MHz, or the map's limit)",
      parseCount,
    )
    .option('--select-pages', 'allow writes to the page select register, to read other pages')
    .option('--history <file>', 'save the transactions as a bring-up script');
}

export function noSavedOverrides(): Option {
  return new Option('--no-saved-overrides', 'leave out the overrides that are saved for the map');
}

function snapshotOption(): Option {
  return new Option(
    '--snapshot <file>',
    "take the values from a snapshot's memory, not from a chip",
  ).conflicts([...BUS_FLAGS, 'simulate']);
}

export function declareRegs(program: Command): void {
  const regs = program
    .command('regs')
    .description('registers by name, from an SVD or YAML map')
    .addHelpText(
      'after',
      examples('snout regs show tmp105', 'snout regs read tmp105 TEMP -D /dev/i2c-1'),
    );
  const verb = (name: string, description: string, ...uses: string[]): Command =>
    regs
      .command(name)
      .description(description)
      .argument('<map>', MAP_HELP)
      .option(
        '--overrides <file>',
        'side effects and access that the map leaves out (repeatable)',
        collect,
      )
      .addOption(noSavedOverrides())
      .addHelpText('after', examples(...uses.map((use) => `snout regs ${name} ${use}`)));

  regs
    .command('list')
    .description('list the maps that come with Snout, and the imported ones')
    .option('--json', 'print JSON')
    .addHelpText('after', examples('snout regs list'))
    .action(run('list'));
  regs
    .command('overrides')
    .description('show or set the overrides that always apply to a map, here and in the window')
    .argument('<map>', MAP_HELP)
    .argument('[file]', 'save this file for the map')
    .option('--clear', 'save none for it')
    .option('--json', 'print JSON')
    .addHelpText(
      'after',
      examples('snout regs overrides tmp105', 'snout regs overrides rp2040.svd side-effects.yaml'),
    )
    .action(run('overrides'));
  verb('show', "print a map's registers and fields", 'tmp105', 'nrf52840.svd UARTE0 --json')
    .argument('[name...]', `only these ${NAMES_HELP}`)
    .option('--json', 'print JSON')
    .action(run('show'));
  verb(
    'decode',
    'split a value into its fields, with no chip attached',
    'tmp105 CONFIG 0x62',
    'cortex-m-scb CFSR 0x8200',
    'cortex-m-scb --snapshot crash.snapshot',
  )
    .argument('[register]', 'its name or address')
    .argument('[value]', 'decimal, 0x… or 0b…')
    .option('--snapshot <file>', "take the values from a snapshot's memory")
    .option('--json', 'print JSON')
    .action(run('decode'));
  withChipOptions(
    verb(
      'read',
      'read registers or fields',
      'tmp105 TEMP CONFIG.R -D /dev/i2c-1',
      'adxl345 INT_SOURCE --once --simulate',
    ),
  )
    .argument('<name...>', `fields, ${NAMES_HELP}`)
    .option('--once', 'also read the named registers that have a side effect')
    .addOption(snapshotOption())
    .action(runOnChip('read'));
  withChipOptions(
    verb(
      'write',
      'write fields or a whole register, showing the bytes first',
      'tmp105 CONFIG "R=12 bits" SD=0 -D /dev/i2c-1',
      'tmp105 T_LOW.T=-10.5 --simulate',
      'tmp105 CONFIG 0x60 --dry-run',
    ),
  )
    .argument('<edit...>', 'REGISTER VALUE, REGISTER FIELD=VALUE… or REGISTER.FIELD=VALUE…')
    .option('-n, --dry-run', 'show the bytes and write nothing; it needs no bus')
    .option('--no-read-back', 'do not read the register afterwards')
    .action(runOnChip('write'));
  withChipOptions(
    verb(
      'dump',
      'read all that is safe to read',
      'bme280 -D /dev/spidev0.0 -o before.json',
      'rp2040.svd --snapshot crash.snapshot',
    ),
  )
    .argument('[name...]', `only these ${NAMES_HELP}`)
    .option('-o, --output <file>', 'save the dump as JSON, for `snout regs diff`')
    .addOption(snapshotOption())
    .action(runOnChip('dump'));
  withChipOptions(
    verb(
      'diff',
      'compare two dumps, or a dump and the chip',
      'bme280 before.json after.json',
      'bme280 reset -D /dev/i2c-1',
    ),
  )
    .argument('<before>', "a dump, a snapshot, or `reset` for the map's reset values")
    .argument('[after]', 'the same (default: the chip as it is now)')
    .action(runOnChip('diff'));
  withChipOptions(
    verb(
      'run',
      'replay a bring-up script, reporting each line',
      'tmp105 bring-up.txt -D /dev/i2c-1',
    ),
  )
    .argument('<script>', 'as `--history` and the window save it')
    .option('-n, --dry-run', 'check the script and send nothing')
    .option('-k, --keep-going', 'carry on after a line that fails')
    .action(runOnChip('run'));
}
