// What the window draws: the whole image as one bar, and a store sector by sector.
import { lastAtOrBefore } from '../../base/search.ts';
import { isFilled } from './erased.ts';
import { endOf, type KvsEntry, type FlashScan, type KeyStore, type FlashSpan } from './model.ts';

const BAR_CELLS = 1024;
const MAX_PIECES_PER_SECTOR = 256;

export interface FlashRegion extends FlashSpan {
  kind: 'store' | 'blob' | 'snapshot' | 'other';
  /** In the scan's list of that kind. */
  index: number;
}

export interface SectorPiece extends FlashSpan {
  kind: 'current' | 'older' | 'deletion' | 'damaged';
  /** Null if it is unreadable, or stands for several entries. */
  key: string | null;
}

export interface Sector extends FlashSpan {
  pieces: SectorPiece[];
}

/** In the order of drawing: what is known goes over the other data. The rest is erased. */
export function regionsOf({ image, erased, stores, blobs, snapshots }: FlashScan): FlashRegion[] {
  const regions: FlashRegion[] = [];
  const cell = Math.ceil(image.length / BAR_CELLS);
  for (let offset = 0; offset < image.length; offset += cell) {
    if (isFilled(image, erased.value, offset, offset + cell)) continue;
    const size = Math.min(cell, image.length - offset);
    const last = regions.at(-1);
    if (last && endOf(last) === offset) last.size += size;
    else regions.push({ kind: 'other', index: 0, offset, size });
  }
  stores.forEach(({ offset, size }, index) => regions.push({ kind: 'store', index, offset, size }));
  blobs.forEach(
    ({ offset, size }, index) =>
      offset && regions.push({ kind: 'blob', index, offset: offset.value, size }),
  );
  snapshots.forEach(
    ({ holder, offset, size }, index) =>
      holder !== 'key' && regions.push({ kind: 'snapshot', index, offset, size }),
  );
  return regions;
}

function joinAlike(pieces: SectorPiece[]): SectorPiece[] {
  const joined: SectorPiece[] = [];
  for (const piece of pieces) {
    const last = joined.at(-1);
    if (last?.kind === piece.kind && endOf(last) === piece.offset)
      Object.assign(last, { size: last.size + piece.size, key: null });
    else joined.push(piece);
  }
  return joined;
}

export const sectorCount = (store: KeyStore): number =>
  Math.ceil(store.size / store.sectorSize.value);

export function sectorsOf(store: KeyStore, first: number, count: number): Sector[] {
  const size = store.sectorSize.value;
  const newest = new Map(store.keys.map(({ name, current }) => [name, current.transactionId]));
  const ageOf = ({ key, transactionId, value }: KvsEntry): SectorPiece['kind'] =>
    newest.get(key) !== transactionId ? 'older' : value ? 'current' : 'deletion';
  const { table, end } = store.entries;
  const within = <Item extends FlashSpan>(items: Item[], offset: number): Item[] => {
    const indexOf = (at: number): number =>
      lastAtOrBefore(items, at - 1, (item) => item.offset) + 1;
    return items.slice(indexOf(offset), indexOf(offset + size));
  };
  return Array.from(
    { length: Math.max(0, Math.min(count, sectorCount(store) - first)) },
    (_, index) => {
      const offset = store.offset + (first + index) * size;
      const damaged = new Set(within(store.damaged, offset).map((entry) => entry.offset));
      const pieces: SectorPiece[] = [];
      const last = Math.min(end, table.firstFrom(offset + size));
      for (let id = table.firstFrom(offset); id < last; id++) {
        const entry = table.entry(id);
        const kind = damaged.has(entry.offset) ? 'damaged' : ageOf(entry);
        pieces.push({ kind, offset: entry.offset, size: entry.size, key: entry.key || null });
      }
      for (const span of within(store.unreadable, offset))
        pieces.push({ kind: 'damaged', ...span, key: null });
      return {
        offset,
        size,
        pieces: pieces.length > MAX_PIECES_PER_SECTOR ? joinAlike(pieces) : pieces,
      };
    },
  );
}
