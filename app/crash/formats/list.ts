import { decodeUtf8 } from '../../base/bytes.ts';
import { SnoutError, unlessDamaged } from '../../base/error.ts';
import type { Crash, CrashContent, FormatName } from '../model/crash.ts';
import { CORE_FILE } from './core-file/core-file.ts';
import { CRASHCATCHER_HEX } from './crashcatcher/crashcatcher-hex.ts';
import { CRASHCATCHER } from './crashcatcher/crashcatcher.ts';
import { FAULT_TEXT, readRegisterList } from './fault-text/fault-text.ts';
import { ESP_IDF_BASE64 } from './esp-idf/base64.ts';
import { ESP_IDF } from './esp-idf/esp-idf.ts';
import type { CrashFormat, PrintedFormat } from './format.ts';
import { endOfPadding } from './padding.ts';
import { isContainer, unpackParts } from './parts/container.ts';
import { readParts, storedParts } from './parts/read-parts.ts';
import { PIGWEED } from './pigweed/pigweed.ts';
import { snapshotLength } from './pigweed/snapshot-length.ts';
import { isExcerpt, mayBeginExcerpt, plainLines } from './printed-lines.ts';
import { RAM_IMAGE } from './ram-image/ram-image.ts';
import { ZEPHYR_LOG } from './zephyr/zephyr-log.ts';
import { ZEPHYR } from './zephyr/zephyr.ts';

export const MAX_SNAPSHOT_BYTES = 256 << 20;

/** What it reads is named by the format of its main part. */
const PARTS: CrashFormat = {
  id: 'parts',
  title: 'Crash in several parts',
  mayBegin: isContainer,
  read: (bytes) => readParts(bytes, { crash: readCrash, registers: readRegisters }),
  lengthOf: (bytes) => unpackParts(bytes).length,
};

/** Tried in order. Pigweed's snapshot has no magic number, so it stays last. */
export const FORMATS: CrashFormat[] = [
  // One to a line.
  PARTS,
  RAM_IMAGE,
  ZEPHYR,
  CRASHCATCHER,
  // It begins with a length, which another format's magic number can pass for. A bare one is also a core file.
  ESP_IDF,
  CORE_FILE,
  PIGWEED,
];

/** Where two claim the same lines, the earlier one reads them. */
export const PRINTED_FORMATS: PrintedFormat[] = [
  // One to a line.
  ESP_IDF_BASE64,
  ZEPHYR_LOG,
  CRASHCATCHER_HEX,
  FAULT_TEXT,
];

/** The last format also takes the bytes that none claims, and says what they are instead. */
export const formatOf = (bytes: Uint8Array): CrashFormat =>
  FORMATS.find((format) => format.mayBegin(bytes)) ?? FORMATS.at(-1)!;

const hasMagic = (bytes: Uint8Array): boolean => formatOf(bytes) !== PIGWEED;

/** Where the binary crash that begins these bytes ends. */
export function crashLength(bytes: Uint8Array): number {
  const format = formatOf(bytes);
  if (format === PIGWEED) return snapshotLength(bytes, hasMagic);
  return Math.min(unlessDamaged(() => format.lengthOf?.(bytes)) ?? Infinity, bytes.length);
}

/** False only if no file that begins with these bytes is a crash. */
export const mayBeginCrash = (head: Uint8Array): boolean =>
  FORMATS.some((format) => format.mayBegin(head)) || mayBeginExcerpt(head);

function printedIn(bytes: Uint8Array): { format: PrintedFormat; lines: string[] } | undefined {
  if (!isExcerpt(bytes)) return undefined;
  const lines = plainLines(decodeUtf8(bytes));
  for (const format of PRINTED_FORMATS) {
    const span = format.find(lines).at(-1);
    if (span) return { format, lines: lines.slice(span.first, span.last + 1) };
  }
  return undefined;
}

/** Whether `readCrash` takes these bytes for a Pigweed snapshot. A printed crash has no magic number either. */
export const isReadAsSnapshot = (bytes: Uint8Array): boolean =>
  !hasMagic(bytes) && !printedIn(bytes);

const named = ({ id, title }: FormatName, content: CrashContent): Crash => ({
  format: { id, title },
  ...content,
});

/** Reads one crash: a binary file with no wrapping, or the excerpt of a printed one. */
export function readCrash(bytes: Uint8Array): Crash {
  if (bytes.length > MAX_SNAPSHOT_BYTES)
    throw new SnoutError(
      'INVALID_ARGUMENT',
      'This is larger than the limit of 256 MiB for a crash.',
    );
  const printed = printedIn(bytes);
  if (printed) return named(printed.format, printed.format.read(printed.lines));
  const format = formatOf(bytes);
  return named(format, format.read(bytes));
}

/** Reads an excerpt that the user gave as registers. */
export function readRegisters(bytes: Uint8Array): Crash {
  const list = readRegisterList(plainLines(decodeUtf8(bytes)));
  if (list) return named(FAULT_TEXT, list);
  throw new SnoutError(
    'INVALID_ARGUMENT',
    'This text names no register. Snout looks for names and values, such as "psp = 0x20001ef8".',
  );
}

/**
 * What a store keeps, which has no padding. An undamaged dump that was printed is the same crash as
 * its binary file.
 */
export function storedFormOf(bytes: Uint8Array): Uint8Array {
  const printed = printedIn(bytes);
  const binary = printed ? printed.format.decode?.(printed.lines) : bytes;
  if (!binary) return bytes;
  const format = formatOf(binary);
  if (format === PARTS || format === RAM_IMAGE) return storedParts(binary, storedFormOf);
  const bare = format.bare?.(binary);
  if (bare) return storedFormOf(bare);
  const length = crashLength(binary);
  const isPadded =
    length > 0 && length < binary.length && endOfPadding(binary, length) === binary.length;
  return isPadded ? binary.subarray(0, length) : binary;
}
