import { Option, type Command } from 'commander';
import type { LibraryOptions } from './library.ts';
import { parseCount, TOKEN_SOURCES_HELP } from './options.ts';

export interface ConnectionOptions extends LibraryOptions {
  device?: string;
  baudrate: number;
  socketAddr?: string;
  simulator?: boolean;
  tokenDatabases?: string[];
  channelId: number;
  /** Undefined unless given. */
  rpcLogging?: boolean;
  hdlcEncoding?: boolean;
  dtr: boolean;
  rts: boolean;
  record?: string;
  serialDebug?: boolean;
  json?: boolean;
}

export function withSerialOptions(command: Command): Command {
  return command
    .option('-b, --baudrate <rate>', "the serial port's speed", parseCount, 115200)
    .option('--no-dtr', 'keep the DTR line off')
    .option('--no-rts', 'keep the RTS line off');
}

/** The flags of pw-system-console. */
export function withConnectionOptions(command: Command): Command {
  command
    .addOption(
      new Option('-d, --device <port>', 'a serial port').conflicts(['socketAddr', 'simulator']),
    )
    .option(
      '-s, --socket-addr <address>',
      'default (localhost:33000), HOST, HOST:PORT, [IPV6]:PORT or file:PATH',
    )
    .addOption(
      new Option('--simulator', 'a simulated board, which lasts for this command').conflicts(
        'socketAddr',
      ),
    );
  return withSerialOptions(command)
    .option('--token-databases <source...>', TOKEN_SOURCES_HELP)
    .option('--channel-id <id>', 'the RPC channel', parseCount, 1)
    .option('--rpc-logging', 'ask the device for its logs (the default of `snout logs`)')
    .option('--no-rpc-logging', 'do not ask for them')
    .option('--hdlc-encoding', 'RPC packets travel in HDLC frames (default)')
    .option('--no-hdlc-encoding', 'they travel bare')
    .option(
      '--record <file>',
      'also write the bytes from the device to a file, for `snout logs --file`',
    )
    .option('--serial-debug', 'print every byte that is read or written, in hex on stderr')
    .option('--json', 'print JSON');
}
