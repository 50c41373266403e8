import { baseName } from '../../base/text.ts';
import { splitWords } from './shell.ts';
import type { IdeSettings, ProjectCommand } from './types.ts';

/** What follows `ide` in a step such as `pw --no-banner ide cpp --process`. Null for any other step. */
export function ideArguments(step: string): string[] | null {
  const [program = '', ...rest] = splitWords(step, 'posix');
  const at = rest.findIndex((word) => !word.startsWith('-'));
  const isOurs = /^(pw|snout)(\.exe|\.bat)?$/.test(baseName(program)) && rest[at] === 'ide';
  return isOurs ? rest.slice(at + 1) : null;
}

export function projectCommands({ compdbGenCmd, sync }: IdeSettings): ProjectCommand[] {
  const command = (key: ProjectCommand['key'], text: string): ProjectCommand => ({
    key,
    text,
    words: splitWords(text, 'posix'),
  });
  return [
    ...(compdbGenCmd ? [command('compdb_gen_cmd', compdbGenCmd)] : []),
    ...sync.filter((step) => !ideArguments(step)).map((step) => command('sync', step)),
  ].filter(({ words }) => words.length > 0);
}
