import { hex } from '../../base/address.ts';
import { unlessDamaged } from '../../base/error.ts';
import { DELIMITED, FieldReader } from '../../base/field-reader.ts';
import { MAX_SNAPSHOT_BYTES } from '../formats/list.ts';
import { readSnapshot } from '../formats/pigweed/read-snapshot.ts';
import { SNAPSHOT } from '../formats/pigweed/schema.ts';
import type { DataMap } from './data-map.ts';
import { idsWhere } from './entry-table.ts';
import { bytesOf, collectKeys, versionsOf } from './keys.ts';
import type { FlashBlob, FoundSnapshot, KeyStore, FlashSpan } from './model.ts';

const MIN_SNAPSHOT_BYTES = 16;
const MAX_RAW_FIELDS = 100_000;

/** Stricter than opening a file, since nobody has said that these bytes are a snapshot. */
function isSnapshot(bytes: Uint8Array, mayBeDamaged: boolean): boolean {
  if (bytes.length < MIN_SNAPSHOT_BYTES || bytes.length > MAX_SNAPSHOT_BYTES) return false;
  const read = unlessDamaged(() => readSnapshot(bytes));
  if (!read) return false;
  const { metadata, threads, cpuState } = read.snapshot;
  const parts = [metadata, threads?.[0], cpuState].filter((part) =>
    Object.keys(part ?? {}).some((name) => name !== 'unknown'),
  ).length;
  return read.problems.length === 0 ? parts >= 1 : parts >= (mayBeDamaged ? 1 : 2);
}

/** How far whole fields go on from `offset`, up to erased flash. */
function rawSpanAt(map: DataMap, offset: number): FlashSpan {
  const reader = new FieldReader();
  reader.open(map.image, offset, map.image.length);
  let end = offset;
  for (
    let count = 0;
    count < MAX_RAW_FIELDS && !map.isErased(end, end + 2) && reader.next();
    count++
  ) {
    const field = reader.key >>> 3;
    if (field in SNAPSHOT ? (reader.key & 7) !== DELIMITED : count === 0) break;
    end = reader.at;
  }
  return { offset, size: map.isErased(end, end + 2) ? end - offset : 0 };
}

/** In blobs, in the values of keys, and written straight to a sector. Claims the last in `map`. */
export function findSnapshots(
  map: DataMap,
  stores: KeyStore[],
  blobs: FlashBlob[],
): FoundSnapshot[] {
  const found: FoundSnapshot[] = [];
  const consider = (place: FoundSnapshot, mayBeDamaged = false): boolean =>
    isSnapshot(bytesOf(map.image, place), mayBeDamaged) && found.push(place) > 0;
  for (const { name, offset, size, state } of blobs)
    if (offset)
      consider({ holder: 'blob', name, offset: offset.value, size }, state === 'checksum-mismatch');
  // Most values are ruled out by their first byte, which must begin a field that holds a message.
  const mayHoldOne = (value: FlashSpan | null): boolean =>
    value !== null &&
    value.size >= MIN_SNAPSHOT_BYTES &&
    (map.image[value.offset]! & 7) === DELIMITED &&
    rawFieldsFit(map, value);
  for (const { entries, damaged } of stores) {
    const { table, first, end } = entries;
    const rejected = new Set(damaged.map(({ offset }) => offset));
    const ids = idsWhere(
      first,
      end,
      (id) => mayHoldOne(table.value(id)) && !rejected.has(table.offsets[id]!),
    );
    for (const key of collectKeys(table, ids))
      for (const { value } of versionsOf(map.image, key, 0, Infinity))
        consider({ holder: 'key', name: key.name, ...value! });
  }
  for (const offset of map.starts) {
    if (!map.isFree({ offset, size: 1 })) continue;
    const span = rawSpanAt(map, offset);
    if (consider({ holder: 'raw', name: hex(offset), ...span })) map.claim(span);
  }
  return found;
}

function rawFieldsFit({ image }: DataMap, { offset, size }: FlashSpan): boolean {
  const reader = new FieldReader();
  reader.open(image, offset, offset + size);
  while (reader.at < offset + size) if (!reader.next()) return false;
  return true;
}
