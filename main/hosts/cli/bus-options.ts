import { InvalidArgumentError, Option, type Command } from 'commander';
import { withConnectionOptions, type ConnectionOptions } from './connection-options.ts';
import { parsePositive } from './options.ts';

export interface BusOptions extends ConnectionOptions {
  /** The path after `-D`. */
  D?: string;
  bus?: number;
  force?: boolean;
  timeout?: number;
}

/** The flags that Pigweed's I2C and SPI tools share, and two of ours. */
export interface DataOptions {
  input?: string;
  write?: string;
  rxCount?: number;
  output?: string;
  human?: boolean;
  hex?: boolean;
  lsb?: boolean;
  json?: boolean;
}

/** A parser for a number written as in C. */
export function numberIn(least: number, most: number): (text: string) => number {
  return (text) => {
    const isValid = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)$/i.test(text);
    const value = /^0\d/.test(text) ? parseInt(text, 8) : Number(text);
    if (isValid && value >= least && value <= most) return value;
    const limit = `${most} (0x${most.toString(16)})`;
    throw new InvalidArgumentError(`It is a whole number from ${least} to ${limit}.`);
  };
}

export const parseUint32 = numberIn(0, 0xffffffff);

/** A bus of this machine, or of a connected device. `busAddressOf` reads these. */
export function withBusOptions(command: Command): Command {
  command
    .addOption(
      new Option(
        '-D <path>',
        'a bus of this machine, such as /dev/i2c-1 (also as --device)',
      ).conflicts(['device', 'socketAddr', 'simulator', 'bus']),
    )
    .option('--force', 'also reach an I2C chip that a kernel driver owns')
    .option('--bus <index>', "which of a connected device's I2C buses (default: 0)", parseUint32)
    .option(
      '--timeout <seconds>',
      'the wait for a contended bus (default: 0.5) or for a device (default: 5)',
      parsePositive,
    );
  return withConnectionOptions(command);
}

/** This takes `-h` from the help. */
export function withDataOptions(command: Command, rxCountHelp: string): Command {
  return command
    .helpOption('--help')
    .option('-i, --input <file>', 'the bytes to send, or - for stdin')
    .addOption(new Option('-w, --write <hex>', 'the bytes to send, as hex').conflicts('input'))
    .option('-r, --rx-count <count>', rxCountHelp, parseUint32)
    .option('-o, --output <file>', 'where the received bytes go (default: stdout)')
    .option('-h, --human', 'print them as a quoted string (default on a terminal)')
    .addOption(new Option('-x, --hex', 'print them as hex').conflicts('human'))
    .option('-l, --lsb', "each word's least significant bit goes first");
}
