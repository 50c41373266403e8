// A pw_blob_store's metadata is the value of a key: checksum (4), size (4), and from version 2 on a
// marker (4), the length of the file name (1) and that name.
import { hex } from '../../base/address.ts';
import { uint32At } from '../../base/bytes.ts';
import { SnoutError } from '../../base/error.ts';
import { memoize } from '../../base/memoize.ts';
import { CRCS, isCrc } from './checksums.ts';
import type { DataMap } from './data-map.ts';
import { nameOf } from './entry-layout.ts';
import { bytesOf, lastValueOf } from './keys.ts';
import { BlobLocator, MAX_TRIES, type WantedBlob } from './locate-blob.ts';
import {
  given,
  type BlobState,
  type FlashBlob,
  type FlashSettings,
  type KvsKey,
  type KeyStore,
} from './model.ts';

const VERSION_1_BYTES = 8;
const VERSION_2_BYTES = 13;
const VERSION_2_MARKER = 0x1197851d;
const MIN_UNPROVEN_BYTES = 32;

interface Lead extends WantedBlob {
  blob: FlashBlob;
  isDeleted: boolean;
  /** Its data could be at several offsets, or may belong to another blob. */
  isInDoubt?: boolean;
  /** Its offset was chosen only because there is enough room there. */
  lacksShape?: boolean;
}

type Metadata = Pick<FlashBlob, 'storedChecksum' | 'size' | 'fileName' | 'metadataVersion'>;

export function readMetadata(value: Uint8Array): Metadata | undefined {
  const isVersion2 = value.length >= VERSION_2_BYTES && uint32At(value, 8) === VERSION_2_MARKER;
  if (!isVersion2 && value.length !== VERSION_1_BYTES) return undefined;
  const name = value.subarray(VERSION_2_BYTES, VERSION_2_BYTES + (value[12] ?? 0));
  return {
    storedChecksum: uint32At(value, 0),
    size: uint32At(value, 4),
    fileName: name.length > 0 ? nameOf(name) : null,
    metadataVersion: isVersion2 ? 2 : 1,
  };
}

function leadOf(image: Uint8Array, store: KeyStore, index: number, key: KvsKey): Lead[] {
  const { name, current } = key;
  const value = lastValueOf(key);
  const metadata = value && readMetadata(bytesOf(image, value));
  if (!metadata) return [];
  const { size, storedChecksum, metadataVersion } = metadata;
  const blob: FlashBlob = {
    name,
    store: index,
    state: 'missing',
    ...metadata,
    checksum: null,
    offset: null,
  };
  const isDeleted = current.value === null;
  return [{ blob, size, storedChecksum, store, isSurelyBlob: metadataVersion === 2, isDeleted }];
}

function stateOf(
  { blob, store, isDeleted, isInDoubt }: Lead,
  isAlgorithmKnown: boolean,
): BlobState {
  if (isDeleted) return 'deleted';
  if (blob.offset === null && blob.size > 0) return 'missing';
  if (blob.checksum === 'none' && isInDoubt) return 'unverified';
  if (blob.checksum !== null || blob.size === 0) return 'ok';
  // The metadata that describes this data may lie beyond the cut.
  return isAlgorithmKnown && !store.isCut ? 'checksum-mismatch' : 'unverified';
}

/**
 * Whether the place that was guessed holds other data, and not a damaged copy of the blob.
 * @param largestLost The size of the largest blob that has no place.
 */
function isMisplaced(
  { blob, lacksShape = false }: Lead,
  isAlgorithmKnown: boolean,
  imageSize: number,
  largestLost: number,
): boolean {
  const { offset, size, checksum } = blob;
  if (!offset || offset.certainty === 'given' || isCrc(checksum ?? 'none')) return false;
  // What ends with the image may be the start of a larger blob, which the dump cuts through.
  if (offset.value + size === imageSize && largestLost > size) return true;
  return lacksShape && isAlgorithmKnown && checksum === null;
}

/** If several blobs all fail their checksums, an unknown algorithm is likelier than damage. */
function usesCrc32(store: KeyStore, leads: Lead[]): boolean {
  const own = leads.filter((lead) => lead.store === store && !lead.isDeleted);
  if (own.some(({ blob }) => blob.checksum === 'crc32')) return true;
  return own.length === 1 && store.formats.some(({ checksum }) => checksum.value === 'crc32');
}

function placeAsGiven(leads: Lead[], name: string, offset: number, imageSize: number): Lead {
  const lead = leads.find(({ blob }) => blob.name === name);
  if (!lead)
    throw new SnoutError('INVALID_ARGUMENT', `No key named "${name}" holds a blob's metadata.`);
  if (offset + lead.size > imageSize)
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `The blob "${name}" has ${lead.size} bytes, which do not fit between ${hex(offset)} and the image's end at ${hex(imageSize)}.`,
    );
  lead.blob.offset = given(offset);
  lead.isSurelyBlob = true;
  return lead;
}

/** Claims their data in `map`. They come in the order of their offsets, those with none last. */
export function findBlobs(
  map: DataMap,
  stores: KeyStore[],
  { blobChecksum, blobOffsets = [] }: FlashSettings,
  problems: string[],
): FlashBlob[] {
  const { image } = map;
  const leads = stores.flatMap((store, index) =>
    store.keys.flatMap((key) => leadOf(image, store, index, key)),
  );
  const locator = new BlobLocator(
    map,
    CRCS.filter(({ name }) => name === (blobChecksum ?? name)),
  );
  for (const { name, offset } of blobOffsets) {
    const lead = placeAsGiven(leads, name, offset, image.length);
    lead.blob.checksum = locator.verify(lead, offset)?.name ?? null;
    map.claim({ offset, size: lead.size });
  }

  // The most certain blob is placed first, so that no other can claim its data.
  const doubt = (lead: Lead): number => 2 * Number(!lead.isSurelyBlob) + Number(lead.isDeleted);
  const unplaced = (bySize: 1 | -1 = 1): Lead[] =>
    leads
      .filter(({ blob, size }) => blob.offset === null && size > 0 && size <= image.length)
      .sort((a, b) => doubt(a) - doubt(b) || bySize * (a.size - b.size));
  for (const lead of unplaced()) {
    const found = lead.storedChecksum === 0 ? undefined : locator.byChecksum(lead);
    if (!found) continue;
    Object.assign(lead.blob, { offset: found.offset, checksum: found.crc.name });
    map.claim({ offset: found.offset.value, size: lead.size });
  }
  for (const mayGuess of [false, true]) {
    // A blob also fits data that is a little shorter, so small blobs are placed first. Guesses come last.
    const waiting = unplaced(mayGuess ? -1 : 1);
    const hasRivals = mayGuess && waiting.filter(({ isSurelyBlob }) => isSurelyBlob).length > 1;
    for (const lead of waiting) {
      // Small numbers fit some scrap of data by chance.
      if (!lead.isSurelyBlob && (mayGuess || lead.size < MIN_UNPROVEN_BYTES)) continue;
      const { offset, isOnlyPlace, hasShape } = locator.byShape(lead) ?? {};
      if (!offset || (offset.certainty === 'guess' && !mayGuess)) continue;
      lead.blob.offset = offset;
      lead.isInDoubt = !isOnlyPlace || hasRivals;
      lead.lacksShape = !hasShape;
      map.claim({ offset: offset.value, size: lead.size });
    }
  }
  if (locator.isExhausted)
    problems.push(
      `The search for blobs reached its limit of ${MAX_TRIES} tries. Set the offsets of those that are missing.`,
    );

  const isListed = (lead: Lead): boolean => lead.isSurelyBlob || lead.blob.offset !== null;
  const hasCrc32 = memoize((store: KeyStore) => usesCrc32(store, leads.filter(isListed)));
  const largestLost = leads.reduce(
    (most, { blob, isSurelyBlob }) =>
      isSurelyBlob && !blob.offset ? Math.max(most, blob.size) : most,
    0,
  );
  for (const lead of leads.filter(isListed)) {
    const { blob, storedChecksum, store } = lead;
    if (blobChecksum ? blobChecksum === 'none' : storedChecksum === 0) blob.checksum ??= 'none';
    const isKnown = blobChecksum
      ? isCrc(blobChecksum)
      : storedChecksum <= 0xffff || hasCrc32(store);
    if (isMisplaced(lead, isKnown, image.length, largestLost)) blob.offset = null;
    blob.state = stateOf(lead, isKnown);
  }
  const blobs = leads.filter(isListed);
  if (
    !stores.at(-1)?.isCut &&
    map.runsToEnd(image.length - 1) &&
    map.isFree({ offset: image.length - 1, size: 1 }) &&
    blobs.some(({ blob }) => blob.state === 'missing')
  )
    problems.push(
      `The image ends in the middle of data, at ${hex(image.length)}. If the dump was cut short, the missing blobs may lie beyond its end.`,
    );
  const place = ({ offset }: FlashBlob): number => offset?.value ?? image.length;
  return blobs.map(({ blob }) => blob).sort((a, b) => place(a) - place(b));
}
