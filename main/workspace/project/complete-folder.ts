import { readdirSync } from 'node:fs';
import { join, sep } from 'node:path';
import { statsOf } from '../../base/stat.ts';
import { typedPath } from '../../base/typed-path.ts';

export const MAX_COMPLETIONS = 50;

/** The folders that complete `text`, in its own spelling. Hidden ones are listed only after a typed dot. */
export function completeFolder(text: string): string[] {
  const typed = text === '' || text === '~' ? `~${sep}` : text;
  const cut = Math.max(typed.lastIndexOf('/'), typed.lastIndexOf(sep)) + 1;
  const [head, start] = [typed.slice(0, cut), typed.slice(cut).toLowerCase()];
  const parent = typedPath(head || '.');
  try {
    return readdirSync(parent, { withFileTypes: true })
      .filter(
        ({ name }) => name.toLowerCase().startsWith(start) && (start !== '' || name[0] !== '.'),
      )
      .filter((one) =>
        (one.isSymbolicLink() ? statsOf(join(parent, one.name)) : one)?.isDirectory(),
      )
      .map(({ name }) => head + name + sep)
      .sort()
      .slice(0, MAX_COMPLETIONS);
  } catch {
    // A half-typed path often does not exist, which is not an error.
    return [];
  }
}
