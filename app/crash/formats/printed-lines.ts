// A printed crash is kept as an excerpt: its lines as plain UTF-8, without colours or line noise. So
// a file, a device and a paste give the same bytes, and no excerpt can pass for a binary format.
import { encodeUtf8, isUtf8 } from '../../base/bytes.ts';

// eslint-disable-next-line no-control-regex
const ESCAPES_AND_NOISE = /\x1b\[[0-?]*[ -/]*[@-~]|[\x00-\x08\x0b-\x1f\x7f-\x9f]/g;

export const plainLine = (line: string): string => line.replace(ESCAPES_AND_NOISE, '').trimEnd();

export const plainLines = (text: string): string[] => text.split(/\r+\n|\n\r?|\r/).map(plainLine);

export const excerptOf = (lines: string[]): Uint8Array => encodeUtf8(`${lines.join('\n')}\n`);

export const mayBeginExcerpt = (head: Uint8Array): boolean =>
  head.length > 0 && head.every((byte) => byte >= 0x20 || byte === 0x09 || byte === 0x0a);

export const isExcerpt = (bytes: Uint8Array): boolean => mayBeginExcerpt(bytes) && isUtf8(bytes);
