import { closeSync, readSync } from 'node:fs';
import { messageOf, SnoutError, type Status } from '../../app/base/error.ts';
import { openSync, readFileSync } from './guarded.ts';

const CAUSES: Record<string, [Status, string]> = {
  ENOENT: ['NOT_FOUND', 'There is no such file or folder.'],
  ENOTDIR: ['NOT_FOUND', 'A part of this path is not a folder.'],
  EISDIR: ['INVALID_ARGUMENT', 'This is a folder, not a file.'],
  EEXIST: ['ALREADY_EXISTS', 'Something of this name is in the way.'],
  EACCES: ['PERMISSION_DENIED', 'Permission denied. Check its owner and mode.'],
  EPERM: ['PERMISSION_DENIED', 'Permission denied. Check its owner and mode.'],
  EROFS: ['PERMISSION_DENIED', 'The file system is read-only.'],
  ENOSPC: ['RESOURCE_EXHAUSTED', 'The disk is full. Free some space and try again.'],
  EDQUOT: ['RESOURCE_EXHAUSTED', 'Your disk quota is used up. Free some space and try again.'],
  ERR_FS_FILE_TOO_LARGE: ['RESOURCE_EXHAUSTED', 'The file is larger than the limit of 2 GiB.'],
};

/** Turns the system's error about `path` into a sentence. */
export function fileError(path: string, error: unknown): SnoutError {
  if (error instanceof SnoutError) return error;
  const code = (error as NodeJS.ErrnoException).code ?? '';
  const [status, cause] = CAUSES[code] ?? ['UNKNOWN', messageOf(error)];
  return new SnoutError(status, `${path}: ${cause}`);
}

/** Runs a file operation on `path`, failing as `fileError` says. */
export function onFile<T>(path: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    throw fileError(path, error);
  }
}

/** Not a Buffer, so that the core's hot code sees one kind of array. */
export function plainBytes(bytes: Uint8Array): Uint8Array {
  return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function readBytesSync(path: string): Uint8Array {
  return onFile(path, () => plainBytes(readFileSync(path)));
}

/**
 * Fewer bytes if the file ends first.
 * @param room Is read into if it is large enough, which spares a long scan its allocations.
 */
export function readAt(
  descriptor: number,
  start: number,
  size: number,
  room?: Uint8Array,
): Uint8Array {
  const bytes = room && room.length >= size ? room : new Uint8Array(size);
  return bytes.subarray(0, readSync(descriptor, bytes, 0, size, start));
}

export function readRangeSync(path: string, start: number, size: number): Uint8Array {
  return onFile(path, () => {
    const descriptor = openSync(path, 'r');
    try {
      return readAt(descriptor, start, size);
    } finally {
      closeSync(descriptor);
    }
  });
}

export const readHeadSync = (path: string, size: number): Uint8Array =>
  readRangeSync(path, 0, size);
