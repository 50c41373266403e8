import { statSync } from 'node:fs';
import { SnoutError } from '../../app/base/error.ts';
import { onFile, readBytesSync } from './read.ts';

export function requireAtMost(path: string, limit: number): void {
  if (onFile(path, () => statSync(path)).size > limit)
    throw new SnoutError(
      'RESOURCE_EXHAUSTED',
      `${path}: The file is larger than the limit of ${limit >> 20} MiB.`,
    );
}

export function readAtMost(path: string, limit: number): Uint8Array {
  requireAtMost(path, limit);
  return readBytesSync(path);
}

/** For a file that came with a checkout: reading a pipe or a device might never end. */
export function requirePlainFile(path: string): void {
  if (!onFile(path, () => statSync(path)).isFile())
    throw new SnoutError('INVALID_ARGUMENT', `${path}: This is not a file.`);
}

export function readPlainFile(path: string, limit: number): Uint8Array {
  requirePlainFile(path);
  return readAtMost(path, limit);
}
