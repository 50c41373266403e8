// Reads a file that may hold a crash. GDB's core files can be gigabytes of nothing, so a large one is
// read by its headers and in pieces, and is never in memory whole.
import { closeSync, fstatSync } from 'node:fs';
import { naming } from '../../../app/base/error.ts';
import { COMPACT_ABOVE_BYTES, compactCore } from '../../../app/crash/core-file/compact-core.ts';
import { isElfCore } from '../../../app/crash/formats/core-file/elf-notes.ts';
import { openSync, readFileSync } from '../../base/guarded.ts';
import { onFile, plainBytes, readAt } from '../../base/read.ts';

export const ELF_HEADER_BYTES = 64;

/** For an open file, such as standard input. */
export function readCrashFrom(descriptor: number, name: string): Uint8Array {
  return onFile(name, () => {
    const { size } = fstatSync(descriptor);
    const isLargeCore =
      size > COMPACT_ABOVE_BYTES && isElfCore(readAt(descriptor, 0, ELF_HEADER_BYTES));
    const read = (into: Uint8Array, at: number): Uint8Array =>
      readAt(descriptor, at, into.length, into);
    const compact = isLargeCore ? naming(name, () => compactCore(size, read)) : undefined;
    return compact ?? plainBytes(readFileSync(descriptor));
  });
}

/** The bytes of the file, or of a huge core file only those that were captured. */
export function readCrashFile(path: string): Uint8Array {
  const descriptor = onFile(path, () => openSync(path, 'r'));
  try {
    return readCrashFrom(descriptor, path);
  } finally {
    closeSync(descriptor);
  }
}
