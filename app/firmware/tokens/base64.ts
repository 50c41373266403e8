const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

/** The value of each byte as a Base64 digit, in the standard or the URL-safe alphabet, or -1. */
export const BASE64_VALUES = new Int8Array(256).fill(-1);
for (let value = 0; value < 64; value++) BASE64_VALUES[ALPHABET.charCodeAt(value)] = value;
BASE64_VALUES['-'.charCodeAt(0)] = 62;
BASE64_VALUES['_'.charCodeAt(0)] = 63;

export function toBase64(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += 3) {
    const group = (bytes[at]! << 16) | ((bytes[at + 1] ?? 0) << 8) | (bytes[at + 2] ?? 0);
    for (let digit = 0; digit < 4; digit++) {
      text += at + digit <= bytes.length ? ALPHABET[(group >> (18 - 6 * digit)) & 63] : '=';
    }
  }
  return text;
}

/** Takes either alphabet, with or without padding. Null if the text is not Base64. */
export function fromBase64(text: string): Uint8Array | null {
  const digits = text.length % 4 === 0 ? text.replace(/==?$/, '') : text;
  if (digits.length % 4 === 1 || /[^\w+/-]/.test(digits)) return null;
  const valueAt = (at: number): number => BASE64_VALUES[digits.charCodeAt(at)]!;
  return Uint8Array.from({ length: Math.floor((digits.length * 3) / 4) }, (_, index) => {
    const at = index + Math.floor(index / 3);
    return ((valueAt(at) << 6) | valueAt(at + 1)) >> (4 - 2 * (index % 3));
  });
}
