import type { Command } from 'commander';

/** Rewrites `--data` as `--database`, and `-d=x` as `-d x`. */
function respell(command: Command, args: string[]): string[] {
  const respelled: string[] = [];
  for (let i = 0; i < args.length; i++) {
    const arg = args[i]!;
    if (arg === '--') return [...respelled, ...args.slice(i)];
    const [, flag, value] = /^(--[^=]+|-[^-])(?:=([^]*))?$/.exec(arg) ?? [];
    const exact = command.options.find(
      ({ long, short }) => flag && (flag === long || flag === short),
    );
    const longer = command.options.filter(({ long }) => flag && long?.startsWith(flag));
    // A hidden flag does not make the short form of a listed one ambiguous.
    const candidates = longer.length > 1 ? longer.filter(({ hidden }) => !hidden) : longer;
    const option = exact ?? (candidates.length === 1 ? candidates[0] : undefined);
    if (!option) respelled.push(arg);
    else if (value !== undefined) respelled.push(`${option.long}=${value}`);
    else respelled.push(option.long!, ...(option.required ? args.slice(i + 1, ++i + 1) : []));
  }
  return respelled;
}

/** A subcommand that also takes the spellings of Python's argparse, which build scripts may use. */
export function argparseCommand(parent: Command, name: string): Command {
  const command = parent.command(name);
  const parseOptions = command.parseOptions.bind(command);
  command.parseOptions = (args) => parseOptions(respell(command, args));
  return command;
}
