import { existsSync, statSync } from 'node:fs';
import { onFile } from './read.ts';

/** Also through links. */
export function isSameFile(a: string | undefined, b: string): boolean {
  if (a === undefined || !existsSync(a) || !existsSync(b)) return false;
  const [one, other] = [a, b].map((path) => onFile(path, () => statSync(path, { bigint: true })));
  return one!.ino === other!.ino && one!.dev === other!.dev;
}
