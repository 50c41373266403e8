import { baseName } from '../../../app/base/text.ts';
import { boundMap } from '../../../app/chips/sensors/binding.ts';
import { isFile } from '../../base/stat.ts';
import { loadChosenSensor, mapSourceOf } from '../sensors/files.ts';
import type { Store } from '../../store/store.ts';
import { importMap } from '../registers/import-map.ts';
import { shippedMaps } from '../registers/load-map.ts';
import { MapLibrary } from '../registers/map-library.ts';

/** The source of the map that a sensor file is bound to. A map that lies beside it is stored. */
export async function mapOfSensor(store: Store, file: string): Promise<string | null> {
  const sensor = loadChosenSensor(file);
  const named = boundMap(sensor);
  if (shippedMaps().has(named.toLowerCase())) return named.toLowerCase();
  const path = mapSourceOf(sensor);
  // A browser sends a copy of each file, with nothing beside it.
  const map = isFile(path)
    ? await importMap(store, path, path)
    : new MapLibrary(store).list().find(({ source }) => baseName(source) === baseName(named));
  return map ? String(map.id) : null;
}
