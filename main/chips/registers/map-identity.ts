// The store gives each edit of a map a new id, so overrides and saved work are not keyed by id.
// Two maps describe one chip if they have the same name, or came from the same file.
import { SnoutError } from '../../../app/base/error.ts';
import type { Store } from '../../store/store.ts';
import { noSuchMap, shippedMaps } from './load-map.ts';
import { MapLibrary } from './map-library.ts';

export interface MapIdentity {
  name: string;
  /** Its path, or its file's name if a browser sent it. Empty for a map that comes with Snout. */
  file: string;
  /** What the window calls it: its id in the store, or its name if it comes with Snout. */
  source?: string;
}

export const hasSameName = (one: MapIdentity, other: MapIdentity): boolean =>
  one.name.toLowerCase() === other.name.toLowerCase();

export const hasSameFile = (one: MapIdentity, other: MapIdentity): boolean =>
  one.file !== '' && one.file === other.file;

/** The stored maps, the newest first, and then those that come with Snout. */
export function knownMaps(store: Store): Required<MapIdentity>[] {
  const stored = new MapLibrary(store).list();
  return [
    ...stored.map(({ id, name, source }) => ({ name, file: source, source: String(id) })),
    ...[...shippedMaps().keys()].map((source) => ({
      name: source.toUpperCase(),
      file: '',
      source,
    })),
  ];
}

/** The other names that the map has had in its file. */
export function formerNames(store: Store, map: MapIdentity): string[] {
  return knownMaps(store).flatMap((other) => (hasSameFile(map, other) ? other.name : []));
}

export function storedId(source: string): number {
  if (/^\d+$/.test(source)) return Number(source);
  throw noSuchMap(source);
}

export function identityOf(store: Store, source: string): Required<MapIdentity> {
  const found = knownMaps(store).find((map) => map.source === source);
  if (found) return found;
  throw new SnoutError('NOT_FOUND', `There is no register map ${storedId(source)} in the store.`);
}
