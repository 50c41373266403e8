import { encodeUtf8 } from '../../base/bytes.ts';

/** How many bytes of a string C firmware hashes, unless it is configured otherwise. */
export const C_HASH_BYTES = 128;

/** A string's token. C++ firmware hashes all of it; C firmware the first `limit` bytes. */
export function hashToken(text: string, limit = Infinity): number {
  const bytes = encodeUtf8(text);
  let sum = 0;
  for (let i = Math.min(bytes.length, limit) - 1; i >= 0; i--) {
    sum = Math.imul(sum + bytes[i]!, 65599);
  }
  return (sum + bytes.length) >>> 0;
}
