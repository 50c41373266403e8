import { decodeUtf8, isUtf8 } from '../../base/bytes.ts';
import { Missing, orMissing } from './missing.ts';
import type { Storage } from './storage.ts';

/** Longer strings end in an ellipsis. */
export const MAX_STRING_BYTES = 1024;

const ESCAPES: Partial<Record<string, string>> = {
  '\n': '\\n',
  '\r': '\\r',
  '\t': '\\t',
  '"': '\\"',
  '\\': '\\\\',
};

/** In quotes, with all that is not visible spelled out, so that it can be nothing but text. */
export function quoted(bytes: Uint8Array): string {
  const isText = isUtf8(bytes);
  const text = isText ? decodeUtf8(bytes) : String.fromCharCode(...bytes);
  const spelled = text.replace(isText ? /["\\\p{C}\p{Zl}\p{Zp}]/gu : /["\\]|[^ -~]/g, (one) => {
    const code = one.codePointAt(0)!;
    const digits = code.toString(16).padStart(2, '0');
    return ESCAPES[one] ?? (isText && code > 0x7f ? `\\u{${digits}}` : `\\x${digits}`);
  });
  return `"${spelled}"`;
}

/** Without a character that was cut in two, for which all the rest would be spelled as bytes. */
function wholeCharacters(bytes: Uint8Array): Uint8Array {
  const lead = bytes.findLastIndex((byte) => (byte & 0xc0) !== 0x80);
  const needed = Math.clz32(~((bytes[lead] ?? 0) << 24));
  const before = bytes.subarray(0, lead);
  return lead > 0 && needed <= 4 && lead + needed > bytes.length && isUtf8(before) ? before : bytes;
}

/** The characters up to `size`, or to a NUL if `isTerminated`. Throws if not even one is known. */
export function stringIn(
  storage: Storage,
  size: number,
  isTerminated: boolean,
): { text: string; note?: string } {
  const bytes: number[] = [];
  const cut = (note: string): { text: string; note: string } => ({
    text: `${quoted(wholeCharacters(Uint8Array.from(bytes)))}…`,
    note,
  });
  while (bytes.length < size) {
    if (bytes.length === MAX_STRING_BYTES)
      return cut(`Only the first ${MAX_STRING_BYTES} bytes are shown.`);
    const byte = orMissing(() => storage.slice(8 * bytes.length).bits(8));
    if (byte instanceof Missing) {
      if (bytes.length === 0) throw byte;
      return cut(`The rest is ${byte.state.replace('-', ' ')}.`);
    }
    if (byte === 0n && isTerminated) break;
    bytes.push(Number(byte));
  }
  return { text: quoted(Uint8Array.from(bytes)) };
}
