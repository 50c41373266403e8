import { closeSync, fstatSync, readSync, statSync } from 'node:fs';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { createReadStream, openSync } from './guarded.ts';
import { fileError, onFile, plainBytes } from './read.ts';

const CHUNK_BYTES = 1 << 16;
export const FOLLOW_POLL_MS = 25;

export interface FollowOptions {
  /** Waits at the end for more, until the caller stops. */
  follow: boolean;
  /** Called when the file was cut short or replaced, before it is read from its start again. */
  onRestart: () => void;
}

/**
 * The bytes of a regular file, given by its path or as an open descriptor. Each chunk is
 * overwritten by the next. While following, an empty chunk says that nothing new has come.
 */
export async function* readChunks(
  file: string | number,
  { follow, onRestart }: FollowOptions,
): AsyncGenerator<Uint8Array> {
  const name = typeof file === 'string' ? file : 'The input';
  const open = (): number =>
    typeof file === 'string' ? onFile(name, () => openSync(file, 'r')) : file;
  const buffer = new Uint8Array(CHUNK_BYTES);
  let descriptor = open();
  let position = 0;
  // A descriptor is read from where it stands, until there is a reason to rewind it.
  let hasRestarted = false;
  try {
    for (;;) {
      // Asked before the read, so that the last bytes of a rotated file are not missed.
      const named = follow && typeof file === 'string' && statSync(file, { throwIfNoEntry: false });
      const size = onFile(name, () =>
        readSync(descriptor, buffer, 0, buffer.length, hasRestarted ? position : null),
      );
      if (size === 0 && !follow) return;
      position += size;
      yield buffer.subarray(0, size);
      await (size > 0 ? setImmediate() : setTimeout(FOLLOW_POLL_MS));
      if (!follow) continue;
      const opened = fstatSync(descriptor);
      const isReplaced = size === 0 && named && named.ino !== opened.ino && opened.size <= position;
      if (!isReplaced && opened.size >= position) continue;
      if (isReplaced) {
        const old = descriptor;
        descriptor = open();
        closeSync(old);
      }
      position = 0;
      hasRestarted = true;
      onRestart();
    }
  } finally {
    if (typeof file === 'string') closeSync(descriptor);
  }
}

/** The bytes of anything that can be read once, or of stdin without a path. */
export async function* readPipe(path: string | undefined): AsyncGenerator<Uint8Array> {
  try {
    for await (const chunk of path === undefined ? process.stdin : createReadStream(path)) {
      yield plainBytes(chunk as Buffer);
    }
  } catch (error) {
    throw fileError(path ?? 'stdin', error);
  }
}
