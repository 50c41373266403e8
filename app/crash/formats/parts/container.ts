// The file in which Snout keeps a crash that came in several parts. Stores and bundles hold these
// bytes, so version 1 never changes. Numbers are little-endian.
//
//   Header:    00 "SNOUT" "P", the version (1 byte), the count of parts (4)
//   Each part: its kind (2), flags (2; bit 0: it has an address), size (4), address (8), its bytes
import { addressFromBigInt, type Address } from '../../../base/address.ts';
import { concatBytes, encodeUtf8, startsWith, uint32At } from '../../../base/bytes.ts';
import { SnoutError } from '../../../base/error.ts';

/** No protobuf message begins with a zero, so this is never a Pigweed snapshot. */
const MAGIC = '\0SNOUTP';
const VERSION = 1;
const HEADER_BYTES = 12;
const PART_HEADER_BYTES = 16;
const HAS_ADDRESS = 1;
export const MAX_PARTS = 64;

/** A kind's number in the file is its index plus 1. */
const KINDS = ['crash', 'registers', 'ram'] as const;

export interface CrashPart {
  /** A crash is anything that `readCrash` takes. Registers are printed lines. */
  kind: (typeof KINDS)[number];
  bytes: Uint8Array;
  /** Where a raw RAM image begins. */
  address?: Address;
}

export const isContainer = (bytes: Uint8Array): boolean => startsWith(bytes, MAGIC);

export function packParts(parts: CrashPart[]): Uint8Array {
  if (parts.length > MAX_PARTS)
    throw new SnoutError('INVALID_ARGUMENT', `One crash can have at most ${MAX_PARTS} parts.`);
  const pieces = parts.flatMap(({ kind, bytes, address }) => {
    const header = new DataView(new ArrayBuffer(PART_HEADER_BYTES));
    header.setUint16(0, KINDS.indexOf(kind) + 1, true);
    header.setUint16(2, address === undefined ? 0 : HAS_ADDRESS, true);
    header.setUint32(4, bytes.length, true);
    header.setBigInt64(8, BigInt(address ?? 0), true);
    return [new Uint8Array(header.buffer), bytes];
  });
  return concatBytes([encodeUtf8(MAGIC), Uint8Array.of(VERSION, parts.length, 0, 0, 0), ...pieces]);
}

export interface Unpacked {
  parts: CrashPart[];
  /** Where the container ends. */
  length: number;
  problems: string[];
}

export function unpackParts(bytes: Uint8Array): Unpacked {
  const version = bytes[MAGIC.length] ?? VERSION;
  if (version !== VERSION)
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `This crash is saved in version ${version} of Snout's format, which needs a newer Snout.`,
    );
  const count = uint32At(bytes, MAGIC.length + 1);
  if (count > MAX_PARTS)
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `This crash claims ${count} parts, and the limit is ${MAX_PARTS}.`,
    );
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const parts: CrashPart[] = [];
  const problems: string[] = [];
  let at = HEADER_BYTES;
  for (let number = 1; number <= count; number++) {
    const header = at;
    const start = header + PART_HEADER_BYTES;
    at = start + uint32At(bytes, header + 4);
    if (start > bytes.length) break;
    const kind = KINDS[view.getUint16(header, true) - 1];
    const hasAddress = view.getUint16(header + 2, true) & HAS_ADDRESS;
    const address = hasAddress ? addressFromBigInt(view.getBigInt64(header + 8, true)) : undefined;
    if (kind) parts.push({ kind, address, bytes: bytes.subarray(start, at) });
    else problems.push(`Part ${number} of this crash is of an unknown kind, and is left out.`);
  }
  if (at > bytes.length)
    problems.push(
      `The file is cut short: it ends at byte ${bytes.length}. What came before is shown.`,
    );
  return { parts, length: Math.min(at, bytes.length), problems };
}
