import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { SnoutError } from '../../app/base/error.ts';

/** A path as typed into the window, where no shell expands `~` or takes off the quotes of "Copy as path". */
export function typedPath(text: string): string {
  return resolve(text.replace(/^(["'])(.+)\1$/, '$2').replace(/^~(?=[/\\]|$)/, homedir));
}

/** The same, for a file that must not replace another. */
export function newFilePath(text: string): string {
  const path = typedPath(text);
  if (existsSync(path))
    throw new SnoutError(
      'ALREADY_EXISTS',
      `${path}: This file exists already. Choose another name.`,
    );
  return path;
}
