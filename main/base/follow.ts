import { closeSync, readSync } from 'node:fs';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { FileFollower } from './follower.ts';
import { createReadStream, openSync } from './guarded.ts';
import { fileError, onFile, plainBytes } from './read.ts';

const CHUNK_BYTES = 1 << 16;
export const FOLLOW_POLL_MS = 25;

export interface FollowOptions {
  /** Waits at the end for more, until the caller stops. */
  follow: boolean;
  /** Called when the next bytes do not continue the last ones, with a sentence that says why. */
  onBreak: (cause: string) => void;
}

/**
 * The bytes of a regular file, given by its path or as an open descriptor. Each chunk is
 * overwritten by the next. While following, an empty chunk says that nothing new has come.
 */
export async function* readChunks(
  file: string | number,
  { follow, onBreak }: FollowOptions,
): AsyncGenerator<Uint8Array> {
  const path = typeof file === 'string' ? file : undefined;
  const name = path ?? 'The input';
  const descriptor = typeof file === 'string' ? onFile(name, () => openSync(file, 'r')) : file;
  const follower = follow ? new FileFollower(descriptor, path, onBreak) : undefined;
  const buffer = new Uint8Array(CHUNK_BYTES);
  try {
    for (;;) {
      const size = onFile(name, () => follower?.read(buffer) ?? readSync(descriptor, buffer));
      if (size === 0 && !follow) return;
      yield buffer.subarray(0, size);
      await (size > 0 ? setImmediate() : setTimeout(FOLLOW_POLL_MS));
    }
  } finally {
    if (follower) follower.close();
    else if (path !== undefined) closeSync(descriptor);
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
