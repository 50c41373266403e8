// The samples are known by their content, so it does not matter which release stored them, or how.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { once } from '../../../app/base/memoize.ts';
import { baseName } from '../../../app/base/text.ts';
import type { SourceFolder } from '../../../app/firmware/library.ts';
import { Firmware } from '../../../app/firmware/firmware.ts';
import { SAMPLES } from '../../base/places.ts';
import { readBytesSync } from '../../base/read.ts';
import * as tools from '../../firmware/tools/tools.ts';
import { sha256, type Store } from '../../store/store.ts';
import type { Library } from '../../firmware/library/library.ts';
import { sourceFolders } from '../../firmware/library/source-files.ts';

export const SAMPLE_CRASHES = join(SAMPLES, 'crashes');
/** The prefix is the folder in which the sample firmware was built. */
export const SAMPLE_SOURCE: SourceFolder = { folder: join(SAMPLES, 'source'), prefix: '/firmware' };

/**
 * The simulated board's crashes get new uuids, so they are found by their source. An index has
 * exactly this condition.
 */
const IS_SIMULATED = "source GLOB 'Simulated board:*'";

/** What was removed beside the crashes. */
export interface RemovedSamples {
  firmware: { name: string; contextLayout: string | null }[];
  sourceFolders: SourceFolder[];
}

export const sampleFiles = (extension: string): string[] =>
  readdirSync(SAMPLE_CRASHES).flatMap((name) =>
    name.endsWith(extension) ? join(SAMPLE_CRASHES, name) : [],
  );

/** Each is stored byte for byte, so the printed fault has only its own lines. */
export const sampleCrashFiles = (): string[] => ['.snapshot', '.core', '.txt'].flatMap(sampleFiles);

const crashHashes = once(() => sampleCrashFiles().map((path) => sha256(readBytesSync(path))));

export function sampleCrashIds(store: Store): number[] {
  const hashes = crashHashes();
  const rows = store.all<{ id: number }>(
    `SELECT id FROM snapshots WHERE sha256 IN (${hashes.map(() => '?').join()})
     UNION SELECT id FROM snapshots WHERE ${IS_SIMULATED}`,
    ...hashes,
  );
  return rows.map(({ id }) => id);
}

/** Removes the sample firmware that no crash, device rule or project needs, and then its source folder. */
export function removeSampleFirmware(store: Store, library: Library): RemovedSamples {
  const { files, rules } = library.contents();
  const stored = sampleFiles('.elf').flatMap((path) => {
    const id = library.idOf(readBytesSync(path));
    return files.flatMap((file) => (file.id === id ? { ...file, name: baseName(path) } : []));
  });
  const spare = stored.filter(
    ({ id, crashCount }) =>
      crashCount === 0 &&
      !rules.some(({ firmwareId }) => firmwareId === id) &&
      !store.get('SELECT 1 FROM watched_paths WHERE file_id = ?', id),
  );
  for (const { id } of spare) library.remove(id);

  // An earlier release may have been installed in another place.
  const isSpare = ({ folder, prefix }: SourceFolder): boolean =>
    spare.length === stored.length &&
    prefix === SAMPLE_SOURCE.prefix &&
    /resources[/\\]samples[/\\]source$/.test(folder);
  const folders = sourceFolders(store);
  if (folders.some(isSpare))
    store.setSetting(
      'sourceFolders',
      folders.filter((one) => !isSpare(one)),
    );
  return {
    firmware: spare.map(({ name, contextLayout }) => ({ name, contextLayout })),
    sourceFolders: folders.filter(isSpare),
  };
}

export function restoreSampleFirmware(
  store: Store,
  library: Library,
  removed: RemovedSamples,
): void {
  for (const path of sampleFiles('.elf')) {
    const name = baseName(path);
    const file = removed.firmware.find((one) => one.name === name);
    if (!file) continue;
    const bytes = readBytesSync(path);
    const isNew = library.addFirmware(new Firmware(name, bytes, tools), path);
    if (isNew && file.contextLayout)
      library.setContextLayout(library.idOf(bytes)!, file.contextLayout);
  }
  const folders = sourceFolders(store);
  const missing = removed.sourceFolders.filter((one) =>
    folders.every(({ folder, prefix }) => folder !== one.folder || prefix !== one.prefix),
  );
  store.setSetting('sourceFolders', [...folders, ...missing]);
}
