import { hex } from '../../base/address.ts';
import { DELIMITED, FieldReader } from '../../base/field-reader.ts';
import { crashLength, formatOf } from '../formats/list.ts';
import { PIGWEED } from '../formats/pigweed/pigweed.ts';
import { SNAPSHOT } from '../formats/pigweed/schema.ts';
import { MIN_CRASH_BYTES, NO_CRASH, soundnessOf } from '../wrappings/soundness.ts';
import type { DataMap } from './data-map.ts';
import { idsWhere } from './entry-table.ts';
import { bytesOf, collectKeys, versionsOf } from './keys.ts';
import type { FlashBlob, FoundSnapshot, KeyStore, FlashSpan } from './model.ts';

const MAX_RAW_FIELDS = 100_000;
/** No chip that these systems dump to has smaller pages. */
const PARTITION_STEP = 512;
const MAX_DUMP_TRIES = 256;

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
    soundnessOf(bytesOf(map.image, place), mayBeDamaged) > NO_CRASH && found.push(place) > 0;
  for (const { name, offset, size, state } of blobs)
    if (offset)
      consider({ holder: 'blob', name, offset: offset.value, size }, state === 'checksum-mismatch');
  // Most values are ruled out by their first byte, which must begin a field that holds a message.
  const mayHoldOne = (value: FlashSpan | null): boolean =>
    value !== null &&
    value.size >= MIN_CRASH_BYTES &&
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
  // A dump's partition may follow another's data directly, and begins with a magic number.
  for (
    let offset = 0, tries = 0;
    offset < map.image.length && tries < MAX_DUMP_TRIES;
    offset += PARTITION_STEP
  ) {
    if (!map.isFree({ offset, size: 1 }) || map.isErased(offset, offset + 8)) continue;
    if (formatOf(map.image.subarray(offset, offset + PARTITION_STEP)) === PIGWEED) continue;
    tries++;
    const span = { offset, size: crashLength(map.image.subarray(offset)) };
    if (consider({ holder: 'raw', name: hex(offset), ...span })) map.claim(span);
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
