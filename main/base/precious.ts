// Keeps a command's output from overwriting a firmware file or a store.
import { SnoutError } from '../../app/base/error.ts';
import { startsWith } from '../../app/base/bytes.ts';
import { refuseStoreFile } from './guarded.ts';
import { readHeadSync } from './read.ts';
import { isFile, resolvedPath } from './stat.ts';

const ELF_TYPE_OFFSET = 16;
const ELF_TYPE_CORE = 4;

const headOf = (path: string): Uint8Array =>
  isFile(path) ? readHeadSync(path, ELF_TYPE_OFFSET + 2) : new Uint8Array();

function whatItIs(path: string): string | undefined {
  refuseStoreFile(path);
  if (startsWith(headOf(resolvedPath(path).replace(/-(wal|shm)$/, '')), 'SQLite format 3'))
    return 'the store itself, or another database';
  const head = headOf(path);
  const isCoreFile = head.subarray(ELF_TYPE_OFFSET).includes(ELF_TYPE_CORE);
  return startsWith(head, '\x7fELF') && !isCoreFile ? 'firmware' : undefined;
}

/** Takes the outputs of a command, of which some may be unset or `-`. */
export function refusePrecious(...outputs: (string | undefined)[]): void {
  for (const path of outputs) {
    const what = path && path !== '-' && whatItIs(path);
    if (what)
      throw new SnoutError('INVALID_ARGUMENT', `${path}: This is ${what}. Choose another name.`);
  }
}
