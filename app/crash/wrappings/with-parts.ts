import { addressFromBigInt, type Address } from '../../base/address.ts';
import { parseInteger } from '../../base/parse-integer.ts';
import { SnoutError } from '../../base/error.ts';
import { decodeText, looksLikeText } from '../../base/text-encoding.ts';
import { readRegisters } from '../formats/list.ts';
import { isContainer, packParts, unpackParts, type CrashPart } from '../formats/parts/container.ts';
import { excerptOf, plainLines } from '../formats/printed-lines.ts';
import type { RamImage } from '../formats/ram-image/ram-image.ts';

const MAX_REGISTER_TEXT_BYTES = 16 << 20;

/** The excerpt of text that the user gave as registers. It fails if the text holds none. */
export function registerExcerpt(text: Uint8Array): Uint8Array {
  if (!looksLikeText(text) || text.length > MAX_REGISTER_TEXT_BYTES)
    throw new SnoutError(
      'INVALID_ARGUMENT',
      "This is not a printed register list, such as the output of GDB's `info registers`.",
    );
  const excerpt = excerptOf(plainLines(decodeText(text).trimEnd()));
  readRegisters(excerpt);
  return excerpt;
}

/** Debuggers print addresses as eight hex digits, so those are hex even without `0x`. */
export function parseRamAddress(text: string): Address {
  const value = parseInteger(/^[\da-f]{8}$/i.test(text) ? `0x${text}` : text);
  if (value !== undefined && value >= 0 && value < 2n ** 64n) return addressFromBigInt(value);
  throw new SnoutError(
    'INVALID_ARGUMENT',
    `"${text}" is not an address. Write one such as 0x20000000.`,
  );
}

export interface GivenParts {
  /** What `readCrash` takes. */
  crash?: Uint8Array;
  /** Each from `registerExcerpt`. */
  registers: Uint8Array[];
  ram: RamImage[];
}

/** One crash from all that the user has of it. */
export function withParts({ crash, registers, ram }: GivenParts): Uint8Array {
  const own: CrashPart[] = !crash
    ? []
    : isContainer(crash)
      ? unpackParts(crash).parts
      : [{ kind: 'crash', bytes: crash }];
  return packParts([
    ...own,
    ...registers.map((bytes): CrashPart => ({ kind: 'registers', bytes })),
    ...ram.map((image): CrashPart => ({ kind: 'ram', ...image })),
  ]);
}
