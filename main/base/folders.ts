import { existsSync, mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { onFile } from './read.ts';

/** Node's `recursive` never returns in /proc, or in a working folder that was deleted. */
function makeWithParents(path: string, mode?: number): void {
  const parent = dirname(path);
  if (parent !== path && !existsSync(parent)) makeWithParents(parent, mode);
  try {
    mkdirSync(path, mode);
  } catch (error) {
    if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw error;
  }
}

/** Makes a folder and those above it, unless they are there. */
export function makeFolder(path: string, mode?: number): void {
  onFile(path, () => makeWithParents(path, mode));
}
