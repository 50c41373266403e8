import { readdirSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import { boundMap } from '../../../app/chips/sensors/binding.ts';
import { readSensor, type Sensor } from '../../../app/chips/sensors/sensor.ts';
import { foldersAbove, SAMPLES } from '../../base/places.ts';
import { readBytesSync } from '../../base/read.ts';
import { isFile } from '../../base/stat.ts';
import { typedPath } from '../../base/typed-path.ts';
import { shippedMaps } from '../registers/load-map.ts';

const SHIPPED = join(dirname(SAMPLES), 'sensors');

export function shippedSensorNames(): string[] {
  const files = readdirSync(SHIPPED).filter((name) => name.endsWith('.yaml'));
  return files.map((name) => basename(name, '.yaml')).sort();
}

function readWithDeps(file: string, candidates: (dep: string) => string[]): Sensor {
  return readSensor(readBytesSync(file), file, (dep) => {
    const found = candidates(dep).find(isFile);
    return found === undefined ? undefined : { file: found, bytes: readBytesSync(found) };
  });
}

/** Whatever the working folder holds, these use their own definitions. */
export function loadShippedSensor(name: string): Sensor {
  const names = shippedSensorNames();
  if (!names.includes(name.toLowerCase()))
    throw new SnoutError(
      'NOT_FOUND',
      `${name}: There is no such file, and the sensors that come with Snout are ${names.join(', ')}.`,
    );
  return readWithDeps(join(SHIPPED, `${name.toLowerCase()}.yaml`), (dep) => [join(SHIPPED, dep)]);
}

/**
 * @param source A file, or the name of a sensor that comes with Snout.
 * @param includes Where `deps` are looked for, after the working folder.
 */
export function loadSensor(source: string, includes: string[] = []): Sensor {
  if (/^\w+$/.test(source) && !isFile(source)) return loadShippedSensor(source);
  return readWithDeps(source, (dep) => [dep, ...includes.map((folder) => join(folder, dep))]);
}

/** A file that was chosen in the window. Its `deps` may lie above it, or come with Snout. */
export function loadChosenSensor(typed: string): Sensor {
  const path = typedPath(typed);
  return loadSensor(path, [...foldersAbove(path), SHIPPED]);
}

/** The names of the shipped sensors that are bound to the map of this name. */
export function shippedSensorsFor(mapName: string): string[] {
  const wanted = mapName.toLowerCase();
  return shippedSensorNames().filter((name) => boundMap(loadShippedSensor(name)) === wanted);
}

/** The file of the map that a sensor is bound to. */
export function mapSourceOf(sensor: Sensor): string {
  const named = boundMap(sensor);
  return shippedMaps().get(named.toLowerCase()) ?? resolve(dirname(sensor.document.file), named);
}
