import { decodeText } from '../text-encoding.ts';

/** How much of a file's beginning tells whether it is a map: licences can be long. */
export const MAP_HEAD_BYTES = 64 << 10;

const SVD_SIGNS = /CMSIS[-_]SVD|<(?:peripherals|addressUnitBits|cpu)\s*>|schemaVersion/i;

const headOf = (bytes: Uint8Array): string => decodeText(bytes.subarray(0, MAP_HEAD_BYTES));

export function looksLikeXml(bytes: Uint8Array): boolean {
  return /^\s*</.test(headOf(bytes));
}

/** `yaml` is only a guess until the file has been read. */
export function guessMapFormat(bytes: Uint8Array): 'svd' | 'yaml' | null {
  const head = headOf(bytes);
  if (looksLikeXml(bytes)) return /<device[\s>]/.test(head) && SVD_SIGNS.test(head) ? 'svd' : null;
  return /^["']?(?:registers|pageSelect)["']? *:/m.test(head) ? 'yaml' : null;
}
