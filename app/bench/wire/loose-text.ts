// A link can carry both frames and plain text, and nothing marks which is which. These heuristics
// tell text from a damaged frame by how many of its bytes are printable, and by its line endings.
import { isUtf8 } from '../../base/bytes.ts';
import { BASE64_VALUES } from '../../firmware/tokens/base64.ts';

export const LINE_FEED = 0x0a;
const RETURN = 0x0d;
const SPACE = 0x20;
const TOKEN_PREFIX = 0x24;
const PADDING = 0x3d;
/** A shorter run of printable bytes is as likely to be a part of a frame. */
const CONVINCING_BYTES = 6;

const isControl = (byte: number): boolean =>
  byte < 0x20 && byte !== 0x1b && (byte < 7 || byte > 13);

/** UTF-8, or ASCII with the odd character of another encoding. */
export function isText(bytes: Uint8Array): boolean {
  let high = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at]!;
    if (byte > 0x7f) high++;
    else if (isControl(byte)) return false;
  }
  return high * 4 <= bytes.length || isUtf8(bytes);
}

/** Where the text at the end of `bytes` begins. */
function tailStart(bytes: Uint8Array): number {
  const start = bytes.findLastIndex(isControl) + 1;
  return isUtf8(bytes.subarray(start)) ? start : bytes.findLastIndex((byte) => byte > 0x7f) + 1;
}

/**
 * Finds where whole lines of text begin after damage, such as a frame cut by a reset. Gives the
 * length if there are none.
 */
export function textAfterDamage(bytes: Uint8Array): number {
  const start = tailStart(bytes);
  const tail = bytes.subarray(start);
  const hasLine =
    tail.at(-1) === LINE_FEED ||
    tail.some((byte, at) => byte === RETURN && tail[at + 1] === LINE_FEED);
  return hasLine && tail.length >= CONVINCING_BYTES ? start : bytes.length;
}

/**
 * A stricter test, for bytes that may be an unfinished frame. A name or a path followed by a
 * protobuf tag must not pass for text.
 */
export function endsInProse(bytes: Uint8Array): boolean {
  const tail = bytes.subarray(textAfterDamage(bytes));
  // The first two bytes of a field are its tag and its length.
  return tail.includes(RETURN, 2) || tail.subarray(2).filter((byte) => byte === SPACE).length > 1;
}

/**
 * Whether noise that ends in a line feed has given way to text. A protobuf tag is a line feed too,
 * and often follows a name, so it takes a whole line or a carriage return.
 */
export function endsInLine(bytes: Uint8Array): boolean {
  const tail = bytes.subarray(-CONVINCING_BYTES);
  if (tail.length < CONVINCING_BYTES || !isText(tail)) return false;
  const line = bytes.subarray(bytes.lastIndexOf(LINE_FEED, -2) + 1);
  return tail.at(-2) === RETURN || (line.length >= CONVINCING_BYTES && isText(line));
}

/** Whether the end may be the first part of a Base64 message. */
export function endsInToken(bytes: Uint8Array): boolean {
  const isDigit = (byte: number): boolean => BASE64_VALUES[byte]! >= 0 || byte === PADDING;
  const before = bytes.findLastIndex((byte) => !isDigit(byte));
  const isWhole = bytes.at(-1) === PADDING && (bytes.length - before - 1) % 4 === 0;
  return bytes[before] === TOKEN_PREFIX && !isWhole;
}

/** Each line with its ending; the last may have none. */
export function splitLines(bytes: Uint8Array): Uint8Array[] {
  const lines: Uint8Array[] = [];
  for (let start = 0; start < bytes.length;) {
    const end = bytes.indexOf(LINE_FEED, start) + 1 || bytes.length;
    lines.push(bytes.subarray(start, end));
    start = end;
  }
  return lines;
}
