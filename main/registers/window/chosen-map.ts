import type { ListedMap, MapChoice } from '../../../app/contract/registers.ts';
import type { RegisterMap } from '../../../app/registers/model.ts';
import { typedPath } from '../../files/typed-path.ts';
import type { Store } from '../../store/store.ts';
import { loadMap, noSuchMap, shippedMaps, withOverrides } from '../load-map.ts';
import { MapLibrary } from '../map-library.ts';

/** A stored map's source is its id, and a shipped one's is its name. */
export function listMaps(store: Store): ListedMap[] {
  const stored = new MapLibrary(store).list();
  return [
    ...stored.map(({ id, name, source, importedAt }) => ({
      source: String(id),
      name: stored.some((other) => other.id !== id && other.name === name)
        ? `${name} (${source}, ${new Date(importedAt).toLocaleString()})`
        : name,
      isShipped: false,
    })),
    ...[...shippedMaps().keys()].map((source) => ({
      source,
      name: source.toUpperCase(),
      isShipped: true,
    })),
  ];
}

export function storedId(source: string): number {
  if (/^\d+$/.test(source)) return Number(source);
  throw noSuchMap(source);
}

export async function loadChosen(
  store: Store,
  { source, overrides }: MapChoice,
): Promise<RegisterMap> {
  const file = shippedMaps().get(source);
  const map = await (file ? loadMap(file) : new MapLibrary(store).open(storedId(source)));
  return withOverrides(map, overrides ? [typedPath(overrides)] : []);
}
