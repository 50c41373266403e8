import { crc32 } from '../../base/crc32.ts';
import { once } from '../../base/memoize.ts';

export interface Crc {
  name: 'crc16-ccitt' | 'crc32';
  bits: number;
  of(bytes: Uint8Array, start: number, end: number): number;
  /** The register after one more bit of zero. */
  step(register: number): number;
}

const step16 = (register: number): number =>
  ((register << 1) ^ (register & 0x8000 ? 0x1021 : 0)) & 0xffff;

/** Four tables, so that a step takes four bytes. */
const tables16 = once(() => {
  const table = new Uint16Array(1024);
  for (let at = 0; at < table.length; at++) {
    let register = at < 256 ? at << 8 : table[at - 256]!;
    for (let bit = 0; bit < 8; bit++) register = step16(register);
    table[at] = register;
  }
  return table;
});

/** CRC-16/CCITT-FALSE, the one algorithm that pw_kvs ships. */
export function crc16(bytes: Uint8Array, start = 0, end = bytes.length, before = 0xffff): number {
  const table = tables16();
  let crc = before;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    crc =
      table[768 + ((crc >> 8) ^ bytes[at]!)]! ^
      table[512 + ((crc & 255) ^ bytes[at + 1]!)]! ^
      table[256 + bytes[at + 2]!]! ^
      table[bytes[at + 3]!]!;
  }
  for (; at < end; at++) crc = ((crc << 8) & 0xffff) ^ table[(crc >> 8) ^ bytes[at]!]!;
  return crc;
}

const CRC16: Crc = { name: 'crc16-ccitt', bits: 16, of: crc16, step: step16 };
export const CRC32: Crc = {
  name: 'crc32',
  bits: 32,
  of: crc32,
  step: (register) => ((register >>> 1) ^ (register & 1 ? 0xedb88320 : 0)) >>> 0,
};
export const CRCS = [CRC16, CRC32];

export const isCrc = (name: string | null): name is Crc['name'] =>
  name === CRC16.name || name === CRC32.name;
