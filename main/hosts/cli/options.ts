import { InvalidArgumentError, type Command } from 'commander';

/** Gathers the values of an option that can be repeated. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** The closing part of a command's help. */
export function examples(...lines: string[]): string {
  return `\nExample${lines.length > 1 ? 's' : ''}:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

/** Gives the function that adds a subcommand to `parent`, with an example for each of `uses`. */
export function verbsOf(
  parent: Command,
  create = (within: Command, name: string): Command => within.command(name),
): (name: string, description: string, ...uses: string[]) => Command {
  return (name, description, ...uses) => {
    const lines = uses.map((use) => `snout ${parent.name()} ${name} ${use}`.trim());
    return create(parent, name)
      .description(description)
      .addHelpText('after', examples(...lines));
  };
}

/** A parser for a number in decimal. */
export function wholeNumber(least: number, most = Infinity): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    const range = most < Infinity ? `${least} to ${most}` : least;
    throw new InvalidArgumentError(`It is a whole number from ${range}.`);
  };
}

export const parseCount = wholeNumber(1, 0xffffffff);

export function parsePositive(text: string): number {
  if (!(Number(text) > 0 && Number.isFinite(Number(text))))
    throw new InvalidArgumentError('It is a number above 0.');
  return Number(text);
}

export function parseId(text: string): number {
  if (!/^[1-9]\d{0,14}$/.test(text))
    throw new InvalidArgumentError('An id is a whole number from 1.');
  return Number(text);
}

/** Gathers the ids of a variadic argument. */
export function collectIds(text: string, earlier: number[] = []): number[] {
  return [...earlier, parseId(text)];
}

/** An action that loads its module only when it runs, and gets its parents' options as well as its own. */
export function lazily<Module>(
  load: () => Promise<Module>,
  pick: (module: Module) => (...args: never[]) => unknown,
): (this: Command) => Promise<void> {
  return async function () {
    const run = pick(await load()) as (...args: unknown[]) => unknown;
    await run(...(this.processedArgs as unknown[]), this.optsWithGlobals());
  };
}

export const TOKEN_SOURCES_HELP =
  'a token database (CSV, binary, JSON or directory), an ELF file, an archive or a glob; PATH#REGEX picks domains';

export const LIBRARY_TOKENS_HELP = "also use the tokens of the library's ELFs and databases";

/** Undefined for `-`, which stands for stdin or stdout. */
export const fileOf = (path: string | undefined): string | undefined =>
  path === '-' ? undefined : path;

/** The flags with which `snout crash` and `snout import` take the other parts of one crash. */
export const withPartOptions = (command: Command): Command =>
  command
    .option(
      '--ram <file[@address]>',
      'a RAM image, raw or Intel HEX; without an address, the ELF gives a guess (repeatable)',
      collect,
    )
    .option('--registers <file>', "a printed register list, such as GDB's `info registers`");
