// A blob's address is stored nowhere. Its data begins a sector, and erased flash follows it to the
// end of that sector.
import { plural } from '../../base/text.ts';
import type { Crc } from './checksums.ts';
import type { DataMap } from './data-map.ts';
import { sectorStart } from './geometry.ts';
import { endOf, type Inferred, type KeyStore } from './model.ts';
import { RangeCrc } from './range-crc.ts';

/** Bounds the search over all blobs of an image. */
export const MAX_TRIES = 20_000_000;
/** In the search's budget, one checksum costs as much as checking this many offsets. */
const TRIES_PER_CHECKSUM = 16;
const FINE_SECTOR = 256;
/** Among more places than this, a CRC-16 fits one by chance too often. */
const MAX_PLACES_FOR_CRC16 = 1000;
/** Any 8-byte value may be taken for version 1 metadata, so a chance fit must be rarer still. */
const MAX_PLACES_FOR_VERSION_1 = 128;
/** How much of a blob's start or end may look erased, if no checksum finds it. */
const MAX_PADDING = 4096;
/** Data may end in a few bytes that equal erased flash. */
const MAX_ERASED_TAIL = 2;

export interface WantedBlob {
  size: number;
  storedChecksum: number;
  store: KeyStore;
  /** False for an 8-byte value, which may be anything, and needs clearer evidence. */
  isSurelyBlob: boolean;
}

export interface BlobCandidate {
  offset: Inferred<number>;
  /** Whether nothing else in the image has the blob's shape. */
  isOnlyPlace: boolean;
  /** Whether the data there begins and ends as the blob would, rather than merely having room for it. */
  hasShape: boolean;
}

const isOnGrid = (store: KeyStore, offset: number): boolean =>
  sectorStart(offset, store.sectorSize.value, store.offset) === offset;

export class BlobLocator {
  private readonly ranges: RangeCrc[];
  private tries = 0;

  constructor(
    private readonly map: DataMap,
    crcs: Crc[],
  ) {
    this.ranges = crcs.map((crc) => new RangeCrc(map.image, crc));
  }

  get isExhausted(): boolean {
    return this.tries > MAX_TRIES;
  }

  /** The algorithm by which the data at `offset` has the stored checksum. */
  verify({ size, storedChecksum }: WantedBlob, offset: number): Crc | undefined {
    // The narrowest that can hold it: only one CRC-32 in 65,536 is as small as a CRC-16.
    const range = this.ranges.find(({ crc }) => storedChecksum < 2 ** crc.bits);
    this.tries += TRIES_PER_CHECKSUM;
    return range?.of(offset, size) === storedChecksum ? range.crc : undefined;
  }

  byChecksum(wanted: WantedBlob): { offset: Inferred<number>; crc: Crc } | undefined {
    const { map } = this;
    const fits = (offset: number): boolean => this.verify(wanted, offset) !== undefined;
    const isClear = (at: number): boolean =>
      map.followsEdge(at) &&
      !map.isErased(at + Math.max(0, wanted.size - FINE_SECTOR), at + wanted.size);
    let places = this.atEdges(wanted).filter((at) => wanted.isSurelyBlob || isClear(at));
    let found = places.filter(fits);
    if (found.length === 0)
      found = (places = wanted.isSurelyBlob ? this.atSectors(wanted) : this.filled(wanted)).filter(
        fits,
      );
    const [value] = this.ranked(wanted, found);
    if (value === undefined) return undefined;
    const crc = this.verify(wanted, value)!;
    if (crc.bits === 16 && places.length > MAX_PLACES_FOR_CRC16 && !map.followsEdge(value)) {
      const shaped = this.byShape(wanted)?.offset;
      if (shaped && (shaped.certainty === 'likely' || !isOnGrid(wanted.store, value)))
        return undefined;
      const why = `The size and checksum fit there, but among ${plural(places.length, 'place')} a CRC-16 can fit by chance.`;
      return { offset: { value, certainty: 'guess', why }, crc };
    }
    const others = found.length - 1;
    const why = `The size and checksum fit there${others > 0 ? `, and at ${plural(others, 'other place')}` : ''}.`;
    return { offset: { value, certainty: others > 0 ? 'likely' : 'sure', why }, crc };
  }

  /** For data that no checksum confirms. */
  byShape(wanted: WantedBlob): BlobCandidate | undefined {
    const { map } = this;
    const { size } = wanted;
    const holdsData = (offset: number): boolean =>
      !map.isErased(offset, offset + Math.min(size, 16)) &&
      !map.isErased(offset + Math.max(0, size - 1 - MAX_ERASED_TAIL), offset + size) &&
      map.isFree({ offset, size });
    const ending = this.atEdges(wanted).filter((at) => this.endsAtEdge(at, size) && holdsData(at));
    const clear = ending.filter((offset) => map.followsEdge(offset));
    // Any stretch of whole sectors looks like a blob that fills its partition.
    if (
      clear.length === 1 &&
      size % FINE_SECTOR !== 0 &&
      (wanted.isSurelyBlob || isOnGrid(wanted.store, clear[0]!))
    ) {
      const why =
        'Only there does data of just this size lie, with nothing unknown before or after it.';
      return {
        offset: { value: clear[0]!, certainty: 'likely', why },
        isOnlyPlace: true,
        hasShape: true,
      };
    }
    if (!wanted.isSurelyBlob) return undefined;
    const beginning = (): number[] =>
      this.atSectors(wanted).filter(
        (at) =>
          map.followsEdge(at) && holdsData(at) && (size % FINE_SECTOR === 0 || !map.runsToEnd(at)),
      );
    const filled = [...new Set([...ending, ...beginning()])];
    const found = filled.length > 0 ? filled : this.padded(wanted);
    const [value] = this.ranked(wanted, found);
    const why = `Data of this size could lie at ${plural(found.length, 'place')}; this is the likeliest.`;
    if (value === undefined) return undefined;
    const beginsSector = isOnGrid(wanted.store, value);
    const hasShape = this.endsAtEdge(value, size) && (beginsSector || map.followsEdge(value));
    return {
      offset: { value, certainty: 'guess', why },
      isOnlyPlace: found.length === 1 && filled.length === 1 && beginsSector && hasShape,
      hasShape,
    };
  }

  /** Unused sectors whose data ends just where the blob would, if they are few enough for a CRC-16 to tell. */
  private filled(wanted: WantedBlob): number[] {
    const { map } = this;
    const { size, store } = wanted;
    const starts =
      size % FINE_SECTOR === 0
        ? this.atSectors(wanted)
        : this.atEdges(wanted).filter((offset) => isOnGrid(store, offset));
    const places = starts.filter(
      (offset) =>
        !map.isErased(offset + Math.max(0, size - 1 - MAX_ERASED_TAIL), offset + size) &&
        map.isFree({ offset, size }),
    );
    return places.length > MAX_PLACES_FOR_VERSION_1 ? [] : places;
  }

  /** Where unused data lies that would have this size with a little padding before or after it. */
  private padded(wanted: WantedBlob): number[] {
    const { map } = this;
    const { size } = wanted;
    const reach = Math.min(MAX_PADDING, Math.ceil(size / 2));
    return this.atSectors(wanted).filter(
      (offset) =>
        map.followsEdge(offset) &&
        this.endsAtEdge(offset, size) &&
        !map.isErased(offset, offset + reach) &&
        !map.isErased(offset + size - reach, offset + size) &&
        map.isFree({ offset, size }),
    );
  }

  private endsAtEdge(offset: number, size: number): boolean {
    const end = offset + size;
    // A dump may be cut anywhere, so its end says little of where the data ends.
    if (end === this.map.image.length) return this.map.followsEdge(offset);
    return (
      this.map.isErased(end, end + 4) || !this.map.isFree({ offset: this.map.align(end), size: 1 })
    );
  }

  private isPossible(offset: number, size: number): boolean {
    const { map } = this;
    const end = offset + size;
    this.tries++;
    return end <= map.image.length && map.isErased(end, map.align(end));
  }

  /** The places that begin or end where data does. */
  private atEdges({ size }: WantedBlob): number[] {
    const { map } = this;
    if (this.isExhausted) return [];
    const offsets = new Set<number>();
    for (const start of map.starts) if (this.isPossible(start, size)) offsets.add(start);
    for (const end of map.ends) {
      const start = map.align(end - size);
      if (end > size - map.step && this.isPossible(start, size)) offsets.add(start);
    }
    return [...offsets];
  }

  /** A blob that fills its partition, between others that do, has no edge. */
  private atSectors({ size, store }: WantedBlob): number[] {
    const { map } = this;
    const { value, certainty } = store.sectorSize;
    const isKnown = certainty === 'sure' || certainty === 'given';
    const step = isKnown || value % FINE_SECTOR !== 0 ? value : FINE_SECTOR;
    const offsets: number[] = [];
    let blanks = 0;
    for (let at = store.offset % step; at < map.image.length && !this.isExhausted; at += step) {
      // All erased ranges have the same checksum, so only one is tried.
      const isBlank = (): boolean =>
        map.isErased(at, at + 16) && map.isErased(at + size - 16, at + size);
      if (this.isPossible(at, size) && !(isBlank() && ++blanks > 1)) offsets.push(at);
    }
    return offsets;
  }

  /** The likeliest first: unused, at a sector start, after an edge, and soon after its store. */
  private ranked({ size, store }: WantedBlob, offsets: number[]): number[] {
    const { map } = this;
    const merit = (offset: number): number =>
      4 * Number(map.isFree({ offset, size })) +
      2 * Number(isOnGrid(store, offset)) +
      // Data that ends at the right place within a sector is good evidence, since other data seldom has just that size.
      Number(size % FINE_SECTOR === 0 ? map.followsEdge(offset) : this.endsAtEdge(offset, size));
    const distance = (offset: number): number =>
      offset < store.offset ? map.image.length + store.offset - offset : offset - endOf(store);
    return offsets
      .map((offset) => ({ offset, merit: merit(offset) }))
      .sort((a, b) => b.merit - a.merit || distance(a.offset) - distance(b.offset))
      .map(({ offset }) => offset);
  }
}
