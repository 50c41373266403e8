import { uint32At } from './bytes.ts';
import { once } from './memoize.ts';

/** Four tables, so that a step takes four bytes. */
const tables = once(() => {
  const table = new Int32Array(1024);
  for (let byte = 0; byte < 256; byte++) {
    let crc = byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    table[byte] = crc;
  }
  for (let at = 256; at < 1024; at++) {
    const shorter = table[at - 256]!;
    table[at] = (shorter >>> 8) ^ table[shorter & 255]!;
  }
  return table;
});

/** The CRC-32 of zlib. `before` is that of any bytes that these follow. */
export function crc32(bytes: Uint8Array, start = 0, end = bytes.length, before = 0): number {
  const table = tables();
  let crc = ~before;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    crc ^= uint32At(bytes, at);
    crc =
      table[768 + (crc & 255)]! ^
      table[512 + ((crc >>> 8) & 255)]! ^
      table[256 + ((crc >>> 16) & 255)]! ^
      table[crc >>> 24]!;
  }
  for (; at < end; at++) crc = (crc >>> 8) ^ table[(crc ^ bytes[at]!) & 255]!;
  return ~crc >>> 0;
}
