// The flags of pw-system-console that `snout logs` has no use for, or spells in another way.
import { Option, type Command } from 'commander';
import { SnoutError } from '../../../app/base/error.ts';
import { parsePositive } from './options.ts';
import { warn } from './output.ts';

const NO_CONSOLE = '`snout logs` has no interactive console. The Devices view of `snout` is one.';
const NO_HOST_LOG = 'Snout keeps no log of its own, and prints its messages on stderr.';
const NO_DEBUGGER = 'Snout runs no Python to debug.';
const NO_TRACING = '`snout logs` reads no trace events.';

/** The logs come out the same without these. */
const IGNORED = {
  '--config-file <file>': "It sets the windows and colours of Pigweed's console.",
  '--browser': NO_CONSOLE,
  '-v, --verbose': NO_HOST_LOG,
  '--host-log-level <level>': NO_HOST_LOG,
  '--host-logfile <file>': NO_HOST_LOG,
  '--merge-device-and-host-logs': NO_HOST_LOG,
  '--device-tracing': NO_TRACING,
  '--no-device-tracing': NO_TRACING,
  '--debugger-listen': NO_DEBUGGER,
  '--no-debugger-listen': NO_DEBUGGER,
  '--debugger-wait-for-client': NO_DEBUGGER,
  '--no-debugger-wait-for-client': NO_DEBUGGER,
};

/** To ignore one of these would leave out a file or a filter that the user counts on. */
const REFUSED = {
  '--logfile <file>': 'Logs go to stdout: redirect it with "> FILE".',
  '--device-logfile <file>': 'Logs go to stdout: redirect it with "> FILE".',
  '--json-logfile <file>': 'Use "--json > FILE".',
  '--device-log-level <level>': 'Use --json, whose rows have a level, or filter in the Logs view.',
};

export function withConsoleFlags(command: Command): Command {
  const add = (option: Option, onUse: (value: string) => void): void => {
    command.addOption(option.hideHelp()).on(`option:${option.name()}`, onUse);
  };
  for (const [flags, reason] of Object.entries(IGNORED)) {
    const option = new Option(flags);
    add(option, () => warn(`${option.long} of pw-system-console is ignored. ${reason}`));
  }
  for (const [flags, advice] of Object.entries(REFUSED)) {
    const option = new Option(flags);
    add(option, () => {
      const message = `${option.long} of pw-system-console is not supported. ${advice}`;
      throw new SnoutError('INVALID_ARGUMENT', message);
    });
  }
  add(new Option('-f, --ticks_per_second <rate>').argParser(parsePositive), (rate) => {
    command.setOptionValue('ticksPerSecond', Number(rate));
    warn(
      `Log times are read as ${rate} ticks a second. In pw-system-console, -f is the rate of trace events only.`,
    );
  });
  return command;
}
