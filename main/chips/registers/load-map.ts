import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, join, parse } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import type { RegisterMap } from '../../../app/chips/registers/model.ts';
import { readMap } from '../../../app/chips/registers/read-map.ts';
import { SAMPLES } from '../../base/places.ts';
import { readBytesSync } from '../../base/read.ts';

const SHIPPED = join(dirname(SAMPLES), 'maps');

/** The paths of the maps that come with Snout, by their names in lower case. */
export function shippedMaps(): Map<string, string> {
  const files = readdirSync(SHIPPED).filter((file) => /\.(?:yaml|svd)$/.test(file));
  return new Map(files.sort().map((file) => [parse(file).name, join(SHIPPED, file)]));
}

/** A file wins over a shipped map of the same name. Undefined for a bare name that is neither. */
export function findMapFile(source: string): string | undefined {
  if (/[\\/]|\.(?:svd|xml|ya?ml)$/i.test(source)) return source;
  const isFile = existsSync(source) && !statSync(source).isDirectory();
  return isFile ? source : shippedMaps().get(source.toLowerCase());
}

/** Applies the files in order. */
export async function withOverrides(
  map: RegisterMap,
  files: readonly string[],
): Promise<RegisterMap> {
  if (files.length === 0) return map;
  const { applyOverrides } = await import('../../../app/chips/registers/yaml/overrides.ts');
  return files.reduce((changed, file) => applyOverrides(changed, readBytesSync(file), file), map);
}

export function noSuchMap(source: string): SnoutError {
  const names = [...shippedMaps().keys()].join(', ');
  return new SnoutError(
    'NOT_FOUND',
    `${source}: There is no such file or map. These come with Snout: ${names}.`,
  );
}

/** @param source A file, or the name of a map that comes with Snout. */
export async function loadMap(
  source: string,
  overrides: readonly string[] = [],
): Promise<RegisterMap> {
  const file = findMapFile(source);
  if (file === undefined) throw noSuchMap(source);
  return withOverrides(await readMap(readBytesSync(file), file), overrides);
}
