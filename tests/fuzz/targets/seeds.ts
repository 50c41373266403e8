import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { TokenDatabase } from '../../../app/firmware/tokens/database.ts';
import { readDatabase } from '../../../app/firmware/tokens/read-database.ts';
import { readBytes, root } from '../../support/paths.ts';

/** The files of one of the project's folders whose names match, in a fixed order. */
export const filesIn = (folder: string, pattern: RegExp) =>
  readdirSync(join(root, folder))
    .filter((name) => pattern.test(name))
    .sort()
    .map((name) => readBytes(join(root, folder, name)));

export const fileAt = (path: string) => readBytes(join(root, path));

export const tokensAt = (...paths: string[]) =>
  new TokenDatabase(paths.flatMap((path) => readDatabase(fileAt(path), path).entries));

export const linesOf = (bytes: Uint8Array) => Buffer.from(bytes).toString().trimEnd().split('\n');
