// The words before the body of a core dump, and the checksum after it.
import { startsWith, toHex, uint32At } from '../../../base/bytes.ts';
import { crc32 } from '../../../base/crc32.ts';
import { sha256 } from '../../../base/sha256.ts';
import { ELF_MAGIC } from '../../../firmware/elf/elf-file.ts';
import type { CpuFamily } from '../../../firmware/processors/processor.ts';

const [CRC_BYTES, SHA_BYTES] = [4, 32];
/** No chip has more memory to dump. */
const MAX_DUMP_BYTES = 64 << 20;
export const MAX_TASKS = 4096;

/** By version, the sizes of the header and of the checksum. */
const SIZES: Partial<Record<number, [header: number, checksum: number]>> = {
  0x0001: [16, CRC_BYTES],
  0x0002: [20, CRC_BYTES],
  0x0003: [24, CRC_BYTES],
  0x0100: [20, CRC_BYTES],
  0x0101: [20, SHA_BYTES],
  0x0102: [24, CRC_BYTES],
  0x0103: [24, SHA_BYTES],
  0x0104: [12, SHA_BYTES],
};

const CHIPS: Partial<Record<number, string>> = {
  0: 'ESP32',
  2: 'ESP32-S2',
  5: 'ESP32-C3',
  9: 'ESP32-S3',
  12: 'ESP32-C2',
  13: 'ESP32-C6',
  16: 'ESP32-H2',
  18: 'ESP32-P4',
  20: 'ESP32-C61',
  23: 'ESP32-C5',
  25: 'ESP32-H21',
  28: 'ESP32-H4',
  32: 'ESP32-S31',
};
const XTENSA_CHIPS = [0, 2, 9];

export interface DumpHeader {
  /** Of the whole dump, with its header and checksum. */
  length: number;
  size: number;
  checksumSize: number;
  version: number;
  chip: number;
  hasElfBody: boolean;
  /** These three count only for a binary body. */
  tasks: number;
  tcbSize: number;
  segments: number;
}

export const chipName = (chip: number | undefined): string | null => CHIPS[chip ?? -1] ?? null;

export const familyOfChip = (chip: number): CpuFamily =>
  XTENSA_CHIPS.includes(chip) ? 'xtensa' : 'riscv';

/** Undefined unless the bytes begin with a whole header that makes sense. */
export function readHeader(bytes: Uint8Array): DumpHeader | undefined {
  const word = (index: number): number => uint32At(bytes, 4 * index);
  const [length, version, chip] = [word(0), word(1) & 0xffff, word(1) >>> 16];
  const [size, checksumSize] = SIZES[version] ?? [Infinity, 0];
  if (bytes.length < size || chip > 0xff || length <= size || length > MAX_DUMP_BYTES)
    return undefined;
  const hasElfBody = version >= 0x100;
  const [tasks, tcbSize, segments] = [word(2), word(3), size > 16 ? word(4) : 0];
  const isSensible = hasElfBody
    ? bytes.length === size || startsWith(bytes.subarray(size), ELF_MAGIC)
    : length % 4 === 0 &&
      tasks > 0 &&
      tasks <= MAX_TASKS &&
      tcbSize > 0 &&
      tasks * tcbSize < length;
  const header = { length, size, checksumSize, version, chip, hasElfBody };
  return isSensible ? { ...header, tasks, tcbSize, segments } : undefined;
}

/** `dump` is whole, with nothing after it. */
export function checksumProblem(dump: Uint8Array, { checksumSize }: DumpHeader): string[] {
  const end = dump.length - checksumSize;
  const isRight =
    checksumSize === CRC_BYTES
      ? crc32(dump, 0, end) === uint32At(dump, end)
      : toHex(sha256(dump.subarray(0, end))) === toHex(dump.subarray(end));
  const name = checksumSize === CRC_BYTES ? 'CRC-32' : 'SHA-256';
  return isRight
    ? []
    : [`The core dump's ${name} checksum is wrong, so some of the values shown may be wrong too.`];
}
