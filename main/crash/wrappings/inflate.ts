import { createGunzip, createInflateRaw } from 'node:zlib';
import { SnoutError } from '../../../app/base/error.ts';
import { plainBytes } from '../../base/read.ts';
import type { Chunks } from './byte-stream.ts';

/** Deflate packs about 1,000 to 1 at best, so one step gives at most 16 MiB. */
const STEP_BYTES = 1 << 14;

/** Gives all that can be unpacked before it fails. A pipeline would drop its buffer at an error. */
export async function* inflate(kind: 'gzip' | 'raw', packed: Chunks): Chunks {
  const zlib = (kind === 'gzip' ? createGunzip : createInflateRaw)({ chunkSize: 1 << 16 });
  const ready: Uint8Array[] = [];
  let outcome: 'ended' | 'damaged' | undefined;
  let wake = (): void => {};
  const finish = (how: typeof outcome) => (): void => {
    outcome ??= how;
    wake();
  };
  zlib.on('data', (chunk: Buffer) => ready.push(plainBytes(chunk)));
  zlib.on('end', finish('ended')).on('error', finish('damaged'));
  const step = (work: () => void): Promise<void> =>
    new Promise((resolve) => {
      wake = resolve;
      if (outcome) resolve();
      else work();
    });
  try {
    for await (const chunk of packed) {
      for (let at = 0; at < chunk.length && !outcome; at += STEP_BYTES) {
        await step(() => zlib.write(chunk.subarray(at, at + STEP_BYTES), wake));
        yield* ready.splice(0);
      }
      if (outcome) break;
    }
    await step(() => zlib.end());
    yield* ready;
    if (outcome === 'damaged')
      throw new SnoutError('DATA_LOSS', 'Its compressed data is damaged or cut short.');
  } finally {
    zlib.destroy();
  }
}
