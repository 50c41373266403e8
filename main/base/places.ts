import { homedir } from 'node:os';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';

/** This file is two folders down, both in the source and once built. */
export const PACKAGE_ROOT = resolve(import.meta.dirname, '../..');
export const SAMPLES = join(PACKAGE_ROOT.replace(/app\.asar$/, '$&.unpacked'), 'resources/samples');
export const BUILT = join(PACKAGE_ROOT, 'out');

/** The store's folder: the one given, or SNOUT_HOME, or the system's place for application data. */
export function findHome(given?: string): string {
  const { env, platform } = process;
  const chosen = given || env['SNOUT_HOME'];
  if (chosen) return resolve(chosen);
  if (platform === 'darwin') return join(homedir(), 'Library/Application Support/Snout');
  if (platform === 'win32')
    return join(env['LOCALAPPDATA'] || join(homedir(), 'AppData/Local'), 'Snout');
  return join(env['XDG_DATA_HOME'] || join(homedir(), '.local/share'), 'snout');
}

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '' && way.split(sep)[0] !== '..' && !isAbsolute(way);
}

/** The folders that hold a path, from the nearest. */
export function foldersAbove(path: string): string[] {
  const parent = dirname(path);
  return parent === path ? [] : [parent, ...foldersAbove(parent)];
}
