import { SnoutError, toFailure, unlessDamaged } from '../../../app/base/error.ts';
import type { ListedMap, MapChoice } from '../../../app/chips/view/model.ts';
import type { RegisterMap } from '../../../app/chips/registers/model.ts';
import { readBytesSync } from '../../base/read.ts';
import { typedPath } from '../../base/typed-path.ts';
import { sha256, type Store } from '../../store/store.ts';
import { loadMap, noSuchMap, shippedMaps, withOverrides } from '../registers/load-map.ts';
import {
  hasSameFile,
  hasSameName,
  knownMaps,
  type MapIdentity,
} from '../registers/map-identity.ts';
import { MapLibrary } from '../registers/map-library.ts';
import { OverrideChoices } from '../registers/override-choices.ts';
import { RegisterRecords } from '../registers/records.ts';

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

export function identityOf(store: Store, source: string): MapIdentity {
  const found = knownMaps(store).find((map) => map.source === source);
  if (found) return found;
  throw new SnoutError('NOT_FOUND', `There is no register map ${storedId(source)} in the store.`);
}

/** Its overrides are kept for its next import. What is saved under its name stays with its file. */
export function removeMap(store: Store, source: string): void {
  const id = storedId(source);
  const map = knownMaps(store).find((one) => one.source === source);
  if (!map) return;
  new OverrideChoices(store).keepThrough(map, () => {
    new MapLibrary(store).remove(id);
    const rest = knownMaps(store);
    const heir = rest.find((one) => hasSameFile(one, map));
    if (heir && !rest.some((one) => hasSameName(one, map)))
      new RegisterRecords(store).rename(map.name, heir.name);
  });
}

/** The overrides that apply to a map now: the file that is named, or else the saved one. */
export function overridesOf(store: Store, { source, overrides }: MapChoice): string | undefined {
  const file = overrides ?? new OverrideChoices(store).of(identityOf(store, source))?.file;
  return file && typedPath(file);
}

/** Changes whenever the rules that the overrides give may have. */
export function overridesStamp(file: string | undefined): string {
  if (file === undefined) return '';
  const bytes = unlessDamaged(() => readBytesSync(file));
  return `${file} ${bytes && sha256(bytes).toString('hex')}`;
}

/** Fails if its overrides cannot be read, since it is not safe to use without them. */
export async function loadChosen(
  store: Store,
  choice: MapChoice,
): Promise<{ map: RegisterMap; overrideProblems: string[] }> {
  const shipped = shippedMaps().get(choice.source);
  const bare = await (shipped
    ? loadMap(shipped)
    : new MapLibrary(store).open(storedId(choice.source)));
  const file = overridesOf(store, choice);
  try {
    const map = await withOverrides(bare, file ? [file] : []);
    const added = map.problems.slice(bare.problems.length);
    return { map, overrideProblems: added.map(({ message }) => message) };
  } catch (error) {
    if (choice.overrides) throw error;
    const { status, message } = toFailure(error);
    throw new SnoutError(
      status,
      `${bare.name} is not opened, because its overrides cannot be applied. ${message} Fix that file, or choose another under Overrides.`,
    );
  }
}
