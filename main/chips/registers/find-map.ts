// Finds the map that a user names, without its overrides.
import { resolve } from 'node:path';
import type { RegisterMap } from '../../../app/chips/registers/model.ts';
import type { Store } from '../../store/store.ts';
import { findMapFile, loadMap, noSuchMap, shippedMaps } from './load-map.ts';
import type { MapIdentity } from './map-identity.ts';

/** Runs `work` on the store. Where there is no store it returns undefined, and makes none. */
export type WithStore = <T>(work: (store: Store) => T | Promise<T>) => Promise<T | undefined>;

/** `name` is a file or a map's name, as typed. `source` is that of a map in `listMaps`. */
export type MapReference = { name: string } | { source: string };

export interface FoundMap {
  map: RegisterMap;
  identity: MapIdentity;
}

export async function findMap(reference: MapReference, withStore: WithStore): Promise<FoundMap> {
  const typed = 'name' in reference ? reference.name : reference.source;
  const file = 'name' in reference ? findMapFile(typed) : undefined;
  if (file !== undefined) {
    const map = await loadMap(file);
    const isShipped = [...shippedMaps().values()].includes(file);
    return { map, identity: { name: map.name, file: isShipped ? '' : resolve(file) } };
  }
  // These load the store's code, which a map in a file does not need.
  const { identityOf, knownMaps } = await import('./map-identity.ts');
  const { MapLibrary } = await import('./map-library.ts');
  const found = await withStore(async (store) => {
    const identity =
      'name' in reference
        ? knownMaps(store).find(({ name }) => name.toLowerCase() === typed.toLowerCase())
        : identityOf(store, typed);
    if (!identity) return undefined;
    const shipped = shippedMaps().get(identity.source);
    const map = shipped ? loadMap(shipped) : new MapLibrary(store).open(Number(identity.source));
    return { map: await map, identity };
  });
  if (!found) throw noSuchMap(typed);
  return found;
}

/** The path of the overrides file that is saved for a map, if there is one. */
export async function savedOverrides(
  identity: MapIdentity,
  withStore: WithStore,
): Promise<string | undefined> {
  const { OverrideChoices } = await import('./override-choices.ts');
  return withStore((store) => new OverrideChoices(store).fileOf(identity));
}
