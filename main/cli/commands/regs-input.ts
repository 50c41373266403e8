import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { naming, SnoutError } from '../../../app/base/error.ts';
import { dumpMemory, type Dump } from '../../../app/registers/dump.ts';
import type { RegisterMap } from '../../../app/registers/model.ts';
import { countRegisters, describeProblems } from '../../../app/registers/read-map.ts';
import type { RegisterIndex } from '../../../app/registers/register-index.ts';
import { findHome } from '../../files/places.ts';
import { readBytesSync } from '../../files/read.ts';
import { findMapFile, loadMap, noSuchMap, withOverrides } from '../../registers/load-map.ts';
import type { MapLibrary } from '../../registers/map-library.ts';
import { warn } from '../output.ts';
import type { MapOptions } from './regs.ts';

const MAX_PROBLEMS_SHOWN = 5;

/** Undefined where there is no store, which is then not made. */
export async function withMapLibrary<T>(
  { home }: MapOptions,
  work: (library: MapLibrary) => T | Promise<T>,
): Promise<T | undefined> {
  const { Store, STORE_FILE } = await import('../../store/store.ts');
  const { MapLibrary } = await import('../../registers/map-library.ts');
  if (!existsSync(join(findHome(home), STORE_FILE))) return undefined;
  const store = new Store(findHome(home));
  try {
    return await work(new MapLibrary(store));
  } finally {
    store.close();
  }
}

async function loadImported(name: string, options: MapOptions): Promise<RegisterMap> {
  const map = await withMapLibrary(options, (library) => {
    const found = library.list().find((one) => one.name.toLowerCase() === name.toLowerCase());
    return found && library.open(found.id);
  });
  if (!map) throw noSuchMap(name);
  return withOverrides(map, options.overrides ?? []);
}

/** Loads the map that a command names, and says what is wrong with it. */
export async function openMap(
  source: string,
  options: MapOptions,
  maxProblems = MAX_PROBLEMS_SHOWN,
): Promise<RegisterMap> {
  const map = await (findMapFile(source)
    ? loadMap(source, options.overrides)
    : loadImported(source, options));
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
): Promise<Dump> {
  const { allCores, readSnapshot } = await import('../../../app/snapshot/read-snapshot.ts');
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
