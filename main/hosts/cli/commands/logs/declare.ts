import { Option, type Command } from 'commander';
import { argparseCommand } from '../../argparse.ts';
import {
  withConnectionOptions,
  withSerialOptions,
  type ConnectionOptions,
} from '../../connection-options.ts';
import { withConsoleFlags } from '../../console-flags.ts';
import {
  examples,
  lazily,
  LIBRARY_TOKENS_HELP,
  parsePositive,
  TOKEN_SOURCES_HELP,
} from '../../options.ts';

export interface LogsOptions extends ConnectionOptions {
  file?: string;
  ticksPerSecond?: number;
  wait?: boolean;
  reconnect: boolean;
  elf?: string[];
  /** Whether to look for crashes, and whether to store them. */
  crashes: boolean;
  store?: boolean;
  /** Whether the channel was chosen, rather than the default. */
  hasChannel: boolean;
}

export interface SerialDetokenizerOptions extends ConnectionOptions {
  output?: string;
  prefix: string;
  show_errors?: boolean;
}

const WHAT_IS_SENT = `
What it sends:
  It asks a device for its logs with pw.log.Logs.Listen: a few dozen binary bytes on connecting,
  and again while no logs come. A device that only prints text is asked up to 8 times. A text shell
  takes these bytes for typed keys, Ctrl-C and Ctrl-D among them: give --no-rpc-logging, and
  nothing is sent to it.

The flags of pw-system-console are accepted, or say what to use instead. Its -f and
--ticks_per_second are taken as --ticks-per-second.`;

export function declareLogs(program: Command): void {
  const logs = argparseCommand(program, 'logs')
    .description('print the decoded logs of a device or a capture: plain text, Base64 or HDLC')
    .addOption(
      new Option('--file <capture>', 'a recording or a text log (-: stdin)').conflicts([
        'device',
        'socketAddr',
        'simulator',
        'record',
      ]),
    );
  withConsoleFlags(withConnectionOptions(logs))
    .option(
      '--elf <file...>',
      'firmware, for its tokens, to name code addresses and to diagnose crashes',
    )
    .option('--library', LIBRARY_TOKENS_HELP)
    .addOption(new Option('--store', 'store the crashes that the log holds').conflicts('crashes'))
    .option('--no-crashes', 'do not look for faults and dumps in the log')
    .option(
      '--ticks-per-second <rate>',
      "show times as a clock's, rather than as ticks",
      parsePositive,
    )
    .option('--wait', 'wait for a device that is not there yet')
    .option('--no-reconnect', 'end when the device goes away')
    .addHelpText('after', WHAT_IS_SENT)
    .addHelpText(
      'after',
      examples(
        'snout logs -d /dev/ttyACM0 --token-databases out/firmware.elf --record run.hdlc',
        'snout logs --file run.hdlc --token-databases tokens.csv --json',
        'snout logs --file uart.log --elf out/firmware.elf --store',
        'snout logs --simulator',
      ),
    )
    .action(async () => {
      const { printLogs } = await import('./run.ts');
      await printLogs({
        ...logs.optsWithGlobals<LogsOptions>(),
        hasChannel: logs.getOptionValueSource('channelId') === 'cli',
      });
    });
}

export function declareSerialDetokenizer(program: Command): void {
  const command = argparseCommand(program, 'serial_detokenizer')
    .description('replace the Base64 messages in what a serial port sends, and never write to it')
    .argument('<source...>', TOKEN_SOURCES_HELP)
    .requiredOption('-d, --device <port>', 'the serial port');
  withSerialOptions(command)
    .option('-o, --output <file>', 'where the text goes (default, or -: stdout)')
    .option('-p, --prefix <character>', 'what starts a token', '$')
    .option('-s, --show_errors', 'say why an argument is not shown, in place of its specifier')
    .addHelpText('after', examples('snout serial_detokenizer out/firmware.elf -d /dev/ttyACM0'))
    .action(
      lazily(
        () => import('./run.ts'),
        (module) => module.detokenizeSerial,
      ),
    );
}
