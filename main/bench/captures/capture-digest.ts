// An imported capture's records are made anew, so the hash of its file says nothing of what is
// stored. The import therefore also keeps a digest of the segments that it wrote.
import { createHash } from 'node:crypto';
import { unlessDamaged } from '../../../app/base/error.ts';
import { listSegments, recordsIn } from './segments.ts';
import { readBytesSync } from '../../base/read.ts';

/** The setting that holds the digest. */
export const digestKey = (captureId: number): string => `captureDigest:${captureId}`;

export function digestOfCapture(folder: string): string {
  const hash = createHash('sha256');
  for (const { path } of listSegments(folder)) hash.update(readBytesSync(path));
  return hash.digest('hex');
}

function isReadableToEnd(path: string): boolean {
  const records = recordsIn(path);
  for (;;) {
    const next = records.next();
    if (next.done) return next.value === 0;
  }
}

/** @param digest Release 0.1.0 kept none, so its captures can only be read through. */
export function isCaptureWhole(folder: string, digest: string | undefined): boolean {
  const verify = (): boolean =>
    digest === undefined
      ? listSegments(folder).every(({ path }) => isReadableToEnd(path))
      : digestOfCapture(folder) === digest;
  return unlessDamaged(verify) ?? false;
}
