import { Option, type Command } from 'commander';
import { argparseCommand } from '../../argparse.ts';
import { collect, examples, lazily, parseCount, parsePositive } from '../../options.ts';
import { noSavedOverrides, withChipOptions, type ChipOptions } from '../regs/declare.ts';
import type * as Run from './run.ts';

export interface SensorOptions {
  includePath?: string[];
  output?: string;
  json?: boolean;
  strict?: boolean;
  package?: string;
}

export interface WatchOptions extends ChipOptions, SensorOptions {
  map?: string;
  set?: string[];
  count?: number;
  interval: number;
  csv?: boolean;
}

const run = (name: keyof typeof Run): (() => Promise<void>) =>
  lazily(
    () => import('./run.ts'),
    (module) => module[name],
  );

const SENSOR_HELP = 'a pw_sensor YAML file, or a name from `snout sensor list`';

export function declareSensor(program: Command): void {
  const sensor = program
    .command('sensor')
    .description('check pw_sensor descriptions, generate their header, and watch readings')
    .addHelpText('after', examples('snout sensor watch tmp105 --simulate'));
  const verb = (name: string, description: string, ...uses: string[]): Command =>
    argparseCommand(sensor, name)
      .description(description)
      .option('-I, --include-path <folder>', 'where `deps` are looked for (repeatable)', collect)
      .option('-o, --output <file>', 'where the result goes (default: stdout)')
      .addHelpText('after', examples(...uses.map((use) => `snout sensor ${name} ${use}`)));

  sensor
    .command('list')
    .description('list the sensors that come with Snout')
    .argument('[map]', 'only those bound to this map')
    .option('--json', 'print JSON')
    .addHelpText('after', examples('snout sensor list'))
    .action(run('list'));
  verb('check', 'check sensors and their bindings', '-I third_party/pigweed imu.yaml')
    .argument('<sensor...>', SENSOR_HELP)
    .option('--strict', "refuse the older forms, as today's Pigweed does")
    .option('--json', 'print the resolved sensors and definitions')
    .action(run('check'));
  verb('header', 'generate the C++ constants', 'imu.yaml --package acme.sensors -o constants.h')
    .argument('<sensor...>', SENSOR_HELP)
    .option('--package <name>', 'the namespace, with dots (default: pw.sensor)')
    .addOption(new Option('--language <language>', 'of the constants').choices(['cpp']))
    .action(run('header'));
  withChipOptions(
    verb(
      'watch',
      'print readings in real units until interrupted',
      'tmp105 -D /dev/i2c-1 --set resolution=0.0625',
      'mpu6050 --simulate --interval 0.1 --count 50 --csv -o motion.csv',
    ),
  )
    .argument('<sensor>', SENSOR_HELP)
    .option('--map <map>', 'the register map, in place of the one that the sensor names')
    .option('--overrides <file>', 'side effects that the map leaves out (repeatable)', collect)
    .addOption(noSavedOverrides())
    .option('--set <attribute=value>', 'first write an attribute (repeatable)', collect)
    .option('-n, --count <samples>', 'stop after this many', parseCount)
    .option('--interval <seconds>', 'between samples', parsePositive, 1)
    .addOption(new Option('--csv', 'print CSV').conflicts('json'))
    .action(
      lazily(
        () => import('./watch.ts'),
        (module) => module.watch,
      ),
    );
}
