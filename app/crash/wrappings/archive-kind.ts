import { startsWith } from '../../base/bytes.ts';

const TAR_MAGIC_OFFSET = 257;
export const ARCHIVE_HEAD_BYTES = 512;

export function archiveKindOf(head: Uint8Array): 'gzip' | 'zip' | 'tar' | undefined {
  if (startsWith(head, '\x1f\x8b\x08')) return 'gzip';
  if (startsWith(head, 'PK\x03\x04')) return 'zip';
  const magic = head.subarray(TAR_MAGIC_OFFSET);
  return startsWith(magic, 'ustar\0') || startsWith(magic, 'ustar  \0') ? 'tar' : undefined;
}

export const isArchive = (head: Uint8Array): boolean => archiveKindOf(head) !== undefined;
