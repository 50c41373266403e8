import type { Command } from 'commander';
import { withConnectionOptions, type ConnectionOptions } from '../../connection-options.ts';
import {
  collect,
  examples,
  lazily,
  LIBRARY_TOKENS_HELP,
  parsePositive,
  verbsOf,
} from '../../options.ts';
import type * as Files from './files.ts';
import type * as Run from './run.ts';

export interface DeviceCommandOptions extends ConnectionOptions {
  timeout?: number;
}

const run = (name: keyof typeof Run): (() => Promise<void>) =>
  lazily(
    () => import('./run.ts'),
    (module) => module[name],
  );
const runOnFiles = (name: keyof typeof Files): (() => Promise<void>) =>
  lazily(
    () => import('./files.ts'),
    (module) => module[name],
  );

const LEGACY_HELP = 'skip the handshake of transfer version 2';
const REMOTE_HELP = "the file's path on the device, or a resource id";

export function declareDevice(program: Command): void {
  const device = withConnectionOptions(program.command('device'))
    .option('--library', LIBRARY_TOKENS_HELP)
    .description('make one request to a device')
    .option(
      '--timeout <seconds>',
      'the wait for an answer (default: 5); for a stream of `call`, how long it runs (default: no limit)',
      parsePositive,
    )
    .addHelpText(
      'after',
      examples('snout device threads -d /dev/ttyACM0', 'snout device files --simulator'),
    );
  const request = verbsOf(device);

  request('ports', 'list the serial ports', '--json').action(run('ports'));
  request('echo', 'have the device send a text back', 'hello -d /dev/ttyACM0')
    .argument('[text]', 'a stock device takes 64 bytes at most', 'hello')
    .action(run('echo'));
  request(
    'threads',
    "show each thread's state and stack: current and peak use, limit and a suggested size",
    '-s default',
  )
    .argument('[name]', 'only this thread')
    .action(run('threads'));
  request('metrics', 'print the metrics', '-s default --token-databases out/firmware.elf').action(
    run('metrics'),
  );
  request('files', 'list the files', '-d /dev/ttyACM0').action(runOnFiles('files'));
  request('pull', 'copy a file from the device', '/trace/0.bin trace.bin -d /dev/ttyACM0')
    .argument('<remote>', REMOTE_HELP)
    .argument('[local]', "where it goes (default: the path's last part; -: stdout)")
    .option('-o, --output <local>', 'where it goes, as a flag')
    .option('--legacy', LEGACY_HELP)
    .action(runOnFiles('pull'));
  request('push', 'copy a file to the device', 'update.bin 8 -d /dev/ttyACM0')
    .argument('<local>', 'the file to send')
    .argument('<remote>', REMOTE_HELP)
    .option('--legacy', LEGACY_HELP)
    .action(runOnFiles('push'));
  request('rm', 'delete a file on the device', '/trace/0.bin -d /dev/ttyACM0')
    .argument('<path>', "the file's path on the device")
    .action(runOnFiles('rm'));
  request(
    'crashes',
    "fetch the device's crash snapshots into the store",
    '--delete -d /dev/ttyACM0',
  )
    .option('--delete', 'delete each from the device, once it is stored')
    .action(
      lazily(
        () => import('./crashes.ts'),
        (module) => module.crashes,
      ),
    );
  request(
    'snapshot',
    'take a snapshot of the running device, store it and print its report',
    '-d /dev/ttyACM0',
    '-o hang.snapshot -d /dev/ttyACM0',
  )
    .option('-o, --output <file>', 'also write it to a file')
    .action(
      lazily(
        () => import('./snapshot.ts'),
        (module) => module.snapshot,
      ),
    );
  request('reboot', 'ask the firmware to reboot', '-d /dev/ttyACM0', '--reset -d /dev/ttyUSB0')
    .option('--reset', 'reset the board through DTR and RTS instead')
    .action(run('reboot'));
  request(
    'call',
    'call any method, with requests and answers as JSON',
    `EchoService.Echo '{"msg": "hi"}' -s default`,
    `acme.Motor.SetSpeed '{"rpm": 900}' --proto motor.proto -d /dev/ttyACM0`,
    '--proto motor.proto',
  )
    .argument('[method]', 'its name, or an ending of it; without one, the methods are listed')
    .argument('[request...]', 'one, or any number for a client stream')
    .option(
      '--proto <file>',
      "a .proto file; a stock device's services need none (repeatable)",
      collect,
    )
    .option('-I, --proto-path <folder>', 'an import folder (repeatable)', collect)
    .action(
      lazily(
        () => import('./call.ts'),
        (module) => module.call,
      ),
    );
}
