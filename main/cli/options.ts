import { InvalidArgumentError, type Command } from 'commander';

/** Gathers the values of an option that can be repeated. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** The closing part of a command's help. */
export function examples(...lines: string[]): string {
  return `\nExample${lines.length > 1 ? 's' : ''}:\n${lines.map((line) => `  ${line}`).join('\n')}`;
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
