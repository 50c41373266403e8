import { safeFileName } from '../../base/file-name.ts';
import type { FlashBlob, FlashScan, FoundSnapshot, FlashSpan } from './model.ts';

export interface RecoveredFile extends FlashSpan {
  /** One harmless path component. */
  name: string;
}

const SUFFIXES = {
  ok: '',
  unverified: '',
  missing: '',
  deleted: '.deleted',
  'checksum-mismatch': '.damaged',
};

/** Null if its data was not found. */
export function blobFile({ name, fileName, state, offset, size }: FlashBlob): RecoveredFile | null {
  if (!offset && size > 0) return null;
  const safe = safeFileName(fileName ?? name, safeFileName(name, 'blob'));
  return { name: safe + SUFFIXES[state], offset: offset?.value ?? 0, size };
}

function snapshotFile({ name, offset, size }: FoundSnapshot): RecoveredFile {
  return { name: `${safeFileName(name, 'crash')}.snapshot`, offset, size };
}

/** Every blob, and the snapshots that lie elsewhere. Two may have the same name. */
export function recoveredFiles({ blobs, snapshots }: FlashScan): RecoveredFile[] {
  return [
    ...blobs.flatMap((blob) => blobFile(blob) ?? []),
    ...snapshots.filter(({ holder }) => holder !== 'blob').map(snapshotFile),
  ];
}
