import { closeSync, fstatSync } from 'node:fs';
import { openSync } from '../../base/guarded.ts';
import { onFile, readAt } from '../../base/read.ts';
import type { Chunks } from './byte-stream.ts';

const CHUNK_BYTES = 1 << 20;

/** A file, or bytes in memory, of which any range can be read. */
export interface Ranged {
  size: number;
  read(start: number, size: number): Uint8Array;
}

export const rangedOf = (bytes: Uint8Array): Ranged => ({
  size: bytes.length,
  read: (start, size) => bytes.subarray(start, start + size),
});

export async function withRanged<T>(path: string, work: (file: Ranged) => Promise<T>): Promise<T> {
  const descriptor = onFile(path, () => openSync(path, 'r'));
  try {
    const { size } = fstatSync(descriptor);
    return await work({
      size,
      read: (start, wanted) =>
        onFile(path, () => readAt(descriptor, start, Math.max(0, Math.min(wanted, size - start)))),
    });
  } finally {
    closeSync(descriptor);
  }
}

export async function* chunksOf(file: Ranged, start = 0, size = file.size): Chunks {
  for (let at = start; at < Math.min(start + size, file.size); at += CHUNK_BYTES)
    yield await Promise.resolve(file.read(at, Math.min(CHUNK_BYTES, start + size - at)));
}
