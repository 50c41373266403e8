// The maps as the window names them: by the `source` that `listMaps` gives.
import { SnoutError, unlessDamaged } from '../../../app/base/error.ts';
import type { ListedMap, MapChoice } from '../../../app/chips/view/model.ts';
import { readBytesSync } from '../../base/read.ts';
import { typedPath } from '../../base/typed-path.ts';
import { sha256, type Store } from '../../store/store.ts';
import { MappedChip, type ChipHost } from '../mapped-chip.ts';
import { shippedMaps } from '../registers/load-map.ts';
import {
  hasSameFile,
  hasSameName,
  identityOf,
  knownMaps,
  storedId,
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

/** The choice of overrides is kept. Saved work moves to another map from the same file, if any. */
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

/** Changes whenever another overrides file applies to the map, or that file is edited. */
export function overridesStamp(store: Store, { source, overrides }: MapChoice): string {
  const file = overrides
    ? typedPath(overrides)
    : new OverrideChoices(store).fileOf(identityOf(store, source));
  if (file === undefined) return '';
  const bytes = unlessDamaged(() => readBytesSync(file));
  return `${file} ${bytes && sha256(bytes).toString('hex')}`;
}

/** An overrides file that the choice names takes the place of the saved one. */
export async function openChosen(
  store: () => Store,
  choice: MapChoice | null,
): Promise<MappedChip> {
  const host: ChipHost = {
    withStore: async (work) => work(store()),
    savedOverridesError: (name, { status, message }) =>
      new SnoutError(
        status,
        `${name} is not opened, because its overrides cannot be applied. ${message} Fix that file, or choose another under Overrides.`,
      ),
    inMemoryError: (name) =>
      new SnoutError(
        'FAILED_PRECONDITION',
        `The registers of ${name} are in memory, not on a bus. Simulate them, or decode a snapshot. If it is an I2C chip, choose the width of its register addresses.`,
      ),
    addressBitsError: (name) =>
      new SnoutError(
        'INVALID_ARGUMENT',
        `The width of register addresses is chosen only for an SVD. The map of ${name} gives its own.`,
      ),
  };
  if (!choice) return MappedChip.withoutMap(host);
  const { source, overrides } = choice;
  return MappedChip.open(
    host,
    { source },
    overrides ? { overrides: [typedPath(overrides)], savedOverrides: false } : {},
  );
}
