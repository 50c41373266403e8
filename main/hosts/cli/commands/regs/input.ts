import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { messageOf, naming, SnoutError } from '../../../../../app/base/error.ts';
import { dumpMemory, type RegisterDump } from '../../../../../app/chips/registers/dump.ts';
import type { RegisterMap } from '../../../../../app/chips/registers/model.ts';
import { countRegisters, describeProblems } from '../../../../../app/chips/registers/read-map.ts';
import type { RegisterIndex } from '../../../../../app/chips/registers/register-index.ts';
import { findHome } from '../../../../base/places.ts';
import { readBytesSync } from '../../../../base/read.ts';
import { typedPath } from '../../../../base/typed-path.ts';
import {
  findMapFile,
  loadMap,
  noSuchMap,
  shippedMaps,
  withOverrides,
} from '../../../../chips/registers/load-map.ts';
import type { MapIdentity } from '../../../../chips/registers/map-identity.ts';
import type { MapLibrary } from '../../../../chips/registers/map-library.ts';
import type { Store } from '../../../../store/store.ts';
import { tell, warn } from '../../output.ts';
import type { MapOptions } from './declare.ts';

const MAX_PROBLEMS_SHOWN = 5;

/** Undefined where there is no store, which is then not made. */
export async function withStore<T>(
  { home }: MapOptions,
  work: (store: Store) => T | Promise<T>,
): Promise<T | undefined> {
  const { Store, STORE_FILE } = await import('../../../../store/store.ts');
  if (!existsSync(join(findHome(home), STORE_FILE))) return undefined;
  const store = new Store(findHome(home));
  try {
    return await work(store);
  } finally {
    store.close();
  }
}

export async function withMapLibrary<T>(
  options: MapOptions,
  work: (library: MapLibrary) => T | Promise<T>,
): Promise<T | undefined> {
  const { MapLibrary } = await import('../../../../chips/registers/map-library.ts');
  return withStore(options, (store) => work(new MapLibrary(store)));
}

/** The map that a command names, with no overrides. */
export async function findMap(
  source: string,
  options: MapOptions,
): Promise<{ map: RegisterMap; identity: MapIdentity }> {
  const file = findMapFile(source);
  if (file !== undefined) {
    const map = await loadMap(file);
    const isShipped = [...shippedMaps().values()].includes(file);
    return { map, identity: { name: map.name, file: isShipped ? '' : resolve(file) } };
  }
  const imported = await withMapLibrary(options, async (library) => {
    const found = library.list().find((one) => one.name.toLowerCase() === source.toLowerCase());
    if (!found) return undefined;
    const identity = { name: found.name, file: found.source, source: String(found.id) };
    return { map: await library.open(found.id), identity };
  });
  if (!imported) throw noSuchMap(source);
  return imported;
}

export async function savedOverrides(
  identity: MapIdentity,
  options: MapOptions,
): Promise<string | undefined> {
  const { OverrideChoices } = await import('../../../../chips/registers/override-choices.ts');
  const saved = await withStore(options, (store) => new OverrideChoices(store).of(identity));
  return saved ? typedPath(saved.file) : undefined;
}

/** With the overrides that are saved for it, and then those of `--overrides`. */
export async function loadWithOverrides(source: string, options: MapOptions): Promise<RegisterMap> {
  const { map, identity } = await findMap(source, options);
  const named = options.overrides ?? [];
  if (options.savedOverrides === false) return withOverrides(map, named);
  // A map that is a file needs no store, so one that cannot be opened does not stop the command.
  const saved = await savedOverrides(identity, options).catch((error: unknown) =>
    warn(`Any overrides that are saved for ${map.name} are not applied. ${messageOf(error)}`),
  );
  if (!saved || named.some((file) => resolve(file) === saved)) return withOverrides(map, named);
  const changed = await withOverrides(map, [saved]).catch((error: unknown) => {
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `The overrides that are saved for ${map.name} cannot be applied. ${messageOf(error)} Fix that file, or add --no-saved-overrides.`,
    );
  });
  tell(`Applied the overrides that are saved for ${map.name}: ${saved}`);
  return withOverrides(changed, named);
}

/** Loads the map that a command names, and says what is wrong with it. */
export async function openMap(
  source: string,
  options: MapOptions,
  maxProblems = MAX_PROBLEMS_SHOWN,
): Promise<RegisterMap> {
  const map = await loadWithOverrides(source, options);
  // Those with no line are of the user's overrides, and must not drown among a vendor's.
  const problems = describeProblems(map, source);
  const shown = problems.filter((_, i) => i < maxProblems || map.problems[i]!.line === null);
  shown.forEach(warn);
  if (shown.length < problems.length)
    warn(`${source}: \`snout regs show\` lists all ${problems.length} faults.`);
  if (countRegisters(map) === 0)
    throw new SnoutError('INVALID_ARGUMENT', `${source}: This map has no registers.`);
  return map;
}

export async function dumpSnapshot(
  index: RegisterIndex,
  file: string,
  names: string[],
): Promise<RegisterDump> {
  const { allCores, readSnapshot } =
    await import('../../../../../app/crash/snapshot/read-snapshot.ts');
  if (index.map.chip)
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `${index.map.name} is a chip on a bus, so a snapshot's memory does not hold its registers.`,
    );
  const bytes = readBytesSync(file);
  const { snapshot, problems } = naming(file, () => readSnapshot(bytes));
  for (const problem of problems) warn(`${file}: ${problem}`);
  const regions = allCores(snapshot).flatMap(({ memoryRegions = [] }) => memoryRegions);
  const dump = dumpMemory(index, regions, file, names);
  if (dump.registers.length === 0)
    warn(`${file}: Its memory regions hold no register of ${index.map.name}.`);
  return dump;
}
