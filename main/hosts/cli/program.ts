import { Command, CommanderError } from 'commander';
import { toFailure, type Status } from '../../../app/base/error.ts';
import { version } from '../../../package.json';
import { COMMANDS } from './commands/index.ts';
import { print, warn } from './output.ts';

/** Failures that mean wrong usage or unreadable input, rather than work that went wrong. */
const BAD_INPUT: Status[] = ['INVALID_ARGUMENT', 'NOT_FOUND', 'PERMISSION_DENIED', 'DATA_LOSS'];

function exitStatusFor(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  const { status, message } = toFailure(error);
  warn(message);
  if (process.env['SNOUT_DEBUG']) console.error(error);
  return BAD_INPUT.includes(status) ? 2 : 1;
}

const program = new Command('snout')
  .description('A workbench for Cortex-M, RISC-V and ESP32 firmware: crashes, logs and registers.')
  .version(version)
  .option('--home <folder>', "the store's folder (default: $SNOUT_HOME, or your application data)")
  .configureHelp({ showGlobalOptions: true })
  .configureOutput({ writeOut: print })
  .showHelpAfterError('Add --help to see the usage.')
  .exitOverride();
// Declaring every flag takes milliseconds, so it stops at the command that was asked for.
for (const declare of COMMANDS) {
  declare(program);
  if (program.commands.some((command) => command.name() === process.argv[2])) break;
}

process.on('uncaughtException', (error) => process.exit(exitStatusFor(error)));
// Commander would read the arguments differently under Electron's Node, which the packaged app serves with.
program.parseAsync(process.argv).catch((error: unknown) => {
  process.exitCode = exitStatusFor(error);
});
