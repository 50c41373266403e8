import { hex } from '../../base/address.ts';
import { SnoutError } from '../../base/error.ts';
import { findBlobs } from './blobs.ts';
import { isCrc } from './checksums.ts';
import { DataMap } from './data-map.ts';
import { findMagics, MAX_MAGICS, SMALLEST_SECTOR, type FoundMagic } from './find-magics.ts';
import { gcd } from './geometry.ts';
import {
  given,
  type FlashBlob,
  type FlashScan,
  type FlashSettings,
  type KeyStore,
  type FlashSpan,
} from './model.ts';
import { readEntries } from './read-entries.ts';
import { findSnapshots } from './snapshots.ts';
import { buildStores, inferErased } from './stores.ts';

export const MAX_IMAGE_BYTES = 512 << 20;
const MAX_BLOB_HINTS = 64;

export const SCAN_STEPS = [
  'Reading the file',
  'Looking for stores',
  'Checking their entries',
  'Finding the sectors',
  'Looking for blobs and snapshots',
] as const;
export type OnScanStep = (title: (typeof SCAN_STEPS)[number]) => void;

function rangeOf(
  image: Uint8Array,
  { offset = 0, size = image.length - offset }: FlashSettings,
): FlashSpan {
  if (size > 0 && offset + size <= image.length) return { offset, size };
  throw new SnoutError(
    'INVALID_ARGUMENT',
    `The image ends at ${hex(image.length)}, so it cannot hold a store from ${hex(offset)}${size > 0 ? ` to ${hex(offset + size)}` : ''}. An offset counts from the start of the file, not from the chip's address.`,
  );
}

function chooseMagics(
  image: Uint8Array,
  range: FlashSpan,
  settings: FlashSettings,
  problems: string[],
): FoundMagic[] {
  const found = findMagics(image, range);
  if (!settings.magics?.length && found.length > MAX_MAGICS)
    problems.push(`The image has more than ${MAX_MAGICS} magics. Name those that are left out.`);
  const chosen = settings.magics?.length ? settings.magics : found.slice(0, MAX_MAGICS);
  return chosen.map(({ magic }) => {
    const checksum =
      settings.magics?.find((one) => one.magic === magic)?.checksum ?? settings.checksum;
    const isProven = found.some((one) => one.magic === magic && one.isProven);
    return { magic, isProven: isProven && (checksum === undefined || isCrc(checksum)) };
  });
}

function mapData(image: Uint8Array, erased: number, stores: KeyStore[]): DataMap {
  const step = Math.max(8, gcd(SMALLEST_SECTOR, stores[0]?.sectorSize.value ?? 0));
  const map = new DataMap(image, erased, step, (stores[0]?.offset ?? 0) % step);
  // A store's bounds are a guess, so only its entries are sure not to be a blob.
  for (const { entries } of stores) {
    const { table, first, end } = entries;
    for (let id = first; id < end; id++) {
      const offset = table.offsets[id]!;
      while (id + 1 < end && table.offsets[id + 1] === table.end(id)) id++;
      map.claim({ offset, size: table.end(id) - offset });
    }
  }
  return map;
}

function unusedMagics({ magics = [] }: FlashSettings, stores: KeyStore[]): string[] {
  const used = new Set(stores.flatMap(({ formats }) => formats.map(({ magic }) => magic.value)));
  return magics
    .filter(({ magic }) => !used.has(magic))
    .map(
      ({ magic }) =>
        `No entry begins with the magic ${hex(magic, 8)}. It is the number as the firmware's source has it, not its bytes in order.`,
    );
}

/** Finds the key-value stores, blobs and snapshots of a little-endian flash image. */
export function scanFlash(
  image: Uint8Array,
  settings: FlashSettings = {},
  onStep?: OnScanStep,
): FlashScan {
  const problems: string[] = [];
  const range = rangeOf(image, settings);
  onStep?.('Looking for stores');
  const magics = chooseMagics(image, range, settings, problems);
  onStep?.('Checking their entries');
  const table = readEntries(image, range, magics, problems);
  onStep?.('Finding the sectors');
  const erased = settings.erased === undefined ? inferErased(table) : given(settings.erased);
  const read = (blobStarts?: number[]): FlashScan => {
    const noted = [...problems];
    const stores = buildStores(
      { table, erased: erased.value, range, magics, settings, blobStarts },
      noted,
    );
    onStep?.('Looking for blobs and snapshots');
    const map = mapData(image, erased.value, stores);
    const blobs = findBlobs(map, stores, settings, noted);
    noted.push(...unusedMagics(settings, stores));
    return {
      image,
      erased,
      stores,
      blobs,
      snapshots: findSnapshots(map, stores, blobs),
      problems: noted,
    };
  };
  // A blob begins a sector, which can correct a sector size that the entries leave open.
  const scan = read();
  const placed = scan.blobs.filter(({ offset }) => offset?.certainty === 'sure');
  const isOffGrid = ({ offset, store }: FlashBlob): boolean => {
    const { sectorSize, offset: start } = scan.stores[store]!;
    return (
      !['sure', 'given'].includes(sectorSize.certainty) &&
      (offset!.value - start) % sectorSize.value !== 0
    );
  };
  return placed.some(isOffGrid)
    ? read(placed.slice(0, MAX_BLOB_HINTS).map(({ offset }) => offset!.value))
    : scan;
}
