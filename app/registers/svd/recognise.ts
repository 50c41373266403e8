import { decodeText } from '../../base/text-encoding.ts';

const DEVICE = /<device[\s>]/;
const SVD_SIGNS =
  /CMSIS[-_]SVD|<(?:peripherals|addressUnitBits|cpu)\s*>|<device[^<>]*schemaVersion/i;

/** How much of a file's beginning `looksLikeSvd` needs: licences can be long. */
export const SVD_HEAD_BYTES = 64 << 10;

export function looksLikeXml(bytes: Uint8Array): boolean {
  return /^\s*</.test(decodeText(bytes.subarray(0, SVD_HEAD_BYTES)));
}

export function looksLikeSvd(bytes: Uint8Array): boolean {
  if (!looksLikeXml(bytes)) return false;
  const head = decodeText(bytes.subarray(0, SVD_HEAD_BYTES));
  return DEVICE.test(head) && SVD_SIGNS.test(head);
}
