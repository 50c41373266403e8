import { concatBytes } from '../../base/bytes.ts';
import { fromHex } from '../../base/codecs/hex-records.ts';
import { unlessDamaged } from '../../base/error.ts';
import { fromBase64 } from '../../firmware/tokens/base64.ts';
import { parseBytes } from '../../firmware/written-bytes/parse-bytes.ts';

const HEAD_CHARACTERS = 4096;
/** Prose and source code have about 0.3, and a C array of bytes 0.5. */
const LEAST_DIGIT_SHARE = 0.38;

/** A printer that encodes each line alone pads each line. Null if the text is not Base64. */
export function fromPaddedBase64(digits: string): Uint8Array | null {
  const parts = digits.split(/=+/).map((part) => fromBase64(part) ?? fromBase64(part.slice(0, -1)));
  return parts.every((part) => part !== null) ? concatBytes(parts) : null;
}

/** The bytes that a whole text may spell, the likeliest first. Plain hex and Base64 have no size limit. */
export function* spelledBy(text: string): Generator<Uint8Array> {
  const head = text.slice(0, HEAD_CHARACTERS);
  if (/^[\da-fx\s,]+$/i.test(head)) {
    const digits = text.replace(/0x|[\s,]+/gi, '');
    if (!/[^\da-f]/i.test(digits)) yield fromHex(digits);
  }
  if (/^\s*[\w+/=-]{16}[\w+/=\r\n-]*\s*$/.test(head)) {
    const bytes = fromPaddedBase64(text.replace(/\s+/g, ''));
    if (bytes) yield bytes;
  }
  const dense = head.replace(/\s+/g, ' ');
  if (dense.replace(/[^\da-f]/gi, '').length < LEAST_DIGIT_SHARE * dense.length) return;
  const parsed = unlessDamaged(() => parseBytes(text));
  if (!parsed) return;
  yield parsed.bytes;
  for (const notation of parsed.alternatives) yield parseBytes(text, notation).bytes;
}
