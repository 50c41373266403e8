import { SnoutError } from '../../base/error.ts';
import { quoteWord } from '../ide/shell.ts';
import type { ProjectTask } from './types.ts';

const MAX_SUGGESTIONS = 8;

type Details = Pick<ProjectTask, 'kind' | 'description' | 'commands'> &
  Partial<Pick<ProjectTask, 'aliases' | 'pythonPackage'>>;

export type MakeTask = (name: string, details: Details) => ProjectTask;

export function tasksIn(system: ProjectTask['system'], place: string): MakeTask {
  return (name, details) => ({
    id: `${name}@${place}`,
    name,
    aliases: [],
    place,
    system,
    pythonPackage: null,
    ...details,
  });
}

/** A relative path that no program can take for a flag. */
export const asArgument = (path: string): string => (path.startsWith('-') ? `./${path}` : path);

/** A command on one line, as it would be typed. */
export const showCommand = (words: string[]): string =>
  words.map((word) => quoteWord(word, 'posix')).join(' ');

/** The one task that an id, a name or an alias stands for. A GN label may lack its `//`. */
export function findTask(tasks: ProjectTask[], wanted: string): ProjectTask {
  const named = (text: string): ProjectTask[] =>
    tasks.filter(({ name, aliases, place }) =>
      [name, ...aliases].some((one) => text === one || text === `${one}@${place}`),
    );
  const exact = named(wanted);
  const matches = exact.length > 0 ? exact : [...named(`//${wanted}`), ...named(`//:${wanted}`)];
  if (matches.length === 1) return matches[0]!;
  const list = (some: ProjectTask[]): string =>
    some
      .slice(0, MAX_SUGGESTIONS)
      .map(({ id }) => id)
      .join(', ') + (some.length > MAX_SUGGESTIONS ? ' and more' : '');
  if (matches.length > 1)
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `Several tasks are called "${wanted}". Name one of ${list(matches)}.`,
    );
  const near = tasks.filter(({ id }) => id.toLowerCase().includes(wanted.toLowerCase()));
  const hint =
    near.length > 0 ? `These are close: ${list(near)}.` : '`snout project tasks` lists them.';
  throw new SnoutError('NOT_FOUND', `The project has no task "${wanted}". ${hint}`);
}
