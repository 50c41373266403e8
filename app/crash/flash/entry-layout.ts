// The layout of a pw_kvs entry: magic (4), checksum (4), alignment units (1), key length (1), value
// length (2), transaction id (4), then the key, the value and zeros up to the alignment.
import { decodeUtf8, isUtf8, uint32At } from '../../base/bytes.ts';
import { crc32 } from '../../base/crc32.ts';
import { crc16 } from './checksums.ts';
import type { ChecksumName } from './model.ts';

export const HEADER_BYTES = 16;
export const MAX_KEY_BYTES = 63;
export const TOMBSTONE = 0xffff;

export const storedChecksumAt = (image: Uint8Array, at: number): number => uint32At(image, at + 4);
export const alignmentAt = (image: Uint8Array, at: number): number => (image[at + 8]! + 1) * 16;
export const keyLengthAt = (image: Uint8Array, at: number): number => image[at + 9]!;
export const valueLengthAt = (image: Uint8Array, at: number): number =>
  image[at + 10]! | (image[at + 11]! << 8);
export const transactionAt = (image: Uint8Array, at: number): number => uint32At(image, at + 12);

/** Without the padding. */
export function contentSizeAt(image: Uint8Array, at: number): number {
  const valueLength = valueLengthAt(image, at);
  return HEADER_BYTES + keyLengthAt(image, at) + (valueLength === TOMBSTONE ? 0 : valueLength);
}

export function sizeAt(image: Uint8Array, at: number): number {
  const alignment = alignmentAt(image, at);
  const last = contentSizeAt(image, at) + alignment - 1;
  // Nearly every alignment is a power of two, which needs no division.
  return (alignment & (alignment - 1)) === 0 ? last & -alignment : last - (last % alignment);
}

/** Keys may hold any bytes, but nearly all are names. */
export function hasTextKey(image: Uint8Array, at: number): boolean {
  const start = at + HEADER_BYTES;
  const end = start + keyLengthAt(image, at);
  let isAscii = true;
  for (let i = start; i < end; i++) {
    const byte = image[i]!;
    // A C array's terminator is sometimes passed as part of the key.
    if (byte === 0 && i === end - 1 && i > start) continue;
    if (byte < 0x20 || byte === 0x7f) return false;
    if (byte > 0x7f) isAscii = false;
  }
  return isAscii || isUtf8(image.subarray(start, end));
}

/** A name that is not UTF-8 gets `\xNN` for its other bytes, so that two such stay apart. */
export function nameOf(bytes: Uint8Array): string {
  if (isUtf8(bytes)) return decodeUtf8(bytes);
  const spell = (byte: number): string =>
    byte < 0x20 || byte > 0x7e || byte === 0x5c
      ? `\\x${byte.toString(16).padStart(2, '0')}`
      : String.fromCharCode(byte);
  return Array.from(bytes, spell).join('');
}

/** The magic, and the checksum field as it is summed: zero. */
const head = new Uint8Array(8);

/**
 * The algorithm that the entry's checksum field agrees with.
 * @param magicAt Where to take the magic from, to see whether only the magic is damaged.
 */
export function checkAt(image: Uint8Array, at: number, magicAt = at): ChecksumName {
  const end = at + sizeAt(image, at);
  for (let i = 0; i < 4; i++) head[i] = image[magicAt + i]!;
  const stored = storedChecksumAt(image, at);
  const isLong = stored > 0xffff;
  if (isLong && crc32(image, at + 8, end, crc32(head)) === stored) return 'crc32';
  // The device does not compare the upper half.
  if (crc16(image, at + 8, end, crc16(head)) === (stored & 0xffff)) return 'crc16-ccitt';
  if (!isLong && crc32(image, at + 8, end, crc32(head)) === stored) return 'crc32';
  return stored === 0 ? 'none' : 'unknown';
}
