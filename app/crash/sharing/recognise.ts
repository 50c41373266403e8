import { startsWith } from '../../base/bytes.ts';

export const MANIFEST_NAME = 'snout-bundle.json';
const FIRST_NAME_OFFSET = 30;

export const isZip = (head: Uint8Array): boolean => startsWith(head, 'PK\x03\x04');

/** A bundle that was unpacked and zipped again may have its manifest further on. */
export const beginsAsBundle = (head: Uint8Array): boolean =>
  isZip(head) && startsWith(head.subarray(FIRST_NAME_OFFSET), MANIFEST_NAME);
