import { memoize } from '../../base/memoize.ts';
import { baseName } from '../../base/text.ts';
import type { CompileCommands, CompileCommand } from './compile-commands.ts';
import { pathParts, sharedLength } from '../../base/paths.ts';

export const DEFAULT_INFERENCE = '?';

/** Folder names that say nothing about what is built there. */
export const GENERIC_NAME = /^[._]*(out|build|obj|objs|objects)$/i;

/** Where a database was found. All are absolute. */
export interface DatabasePlace {
  projectRoot: string;
  searchPath: string;
  folder: string;
  inference: string;
  /** A `CMakeCache.txt` lies beside it. */
  isCMakeTree: boolean;
  /** A folder with its links resolved, or as it is if it does not exist here. */
  realFolder: (path: string) => string;
}

/** What is wrong with a pattern such as `?/?`, if anything. */
export function inferenceError(pattern: string): string | undefined {
  const parts = pathParts(pattern);
  const literal = parts.find((part) => part !== '*' && part !== '?');
  if (literal !== undefined)
    return `The inference pattern "${pattern}" may hold only * and ?, joined by /, not "${literal}".`;
  return parts.includes('?')
    ? undefined
    : `The inference pattern "${pattern}" needs a ? for the folder that names the target.`;
}

function commonFolder(folders: string[][]): string[] {
  return folders.reduce((common, one) => common.slice(0, sharedLength(common, one)));
}

/** `arm-none-eabi-` for that toolchain's gcc, g++ and as. */
function prefixOf(compiler: string): string {
  return baseName(compiler).replace(/(clang|g?cc|[gc](?=\+\+)|as)(\+\+)?(-[\d.]+)?(\.exe)?$/, '');
}

/** The cross toolchains among these compilers by their prefixes, and `host` for any other. */
export function toolchainsOf(compilers: Iterable<string>): string[] {
  const names = [...new Set(compilers)].map((compiler) => /^(.+)-$/.exec(prefixOf(compiler))?.[1]);
  return [...new Set(names.map((name) => name ?? 'host'))].sort();
}

/** CMake and Meson keep a program's objects in a folder of this form. */
const OBJECT_FOLDER = /(^|[\\/])(CMakeFiles|[^\\/]+\.p)[\\/]/;

/** Whether an object's path mirrors its source's, as when Make compiles `lib/a.c` to `lib/a.o`. */
function followsSource({ file, directory }: CompileCommand, folders: string[]): boolean {
  if (folders.length === 0) return true;
  const source = pathParts(file, pathParts(directory)).slice(0, -1);
  return sharedLength(source.slice(-folders.length), folders) === folders.length;
}

export interface InferredTargets {
  /** For each entry, the name of its target. */
  names: string[];
  /** What the database is called if it is used whole. */
  wholeName: string;
}

export function inferTargets(commands: CompileCommands, place: DatabasePlace): InferredTargets {
  const realParts = memoize((path: string) => pathParts(place.realFolder(path)));
  const root = realParts(place.projectRoot);
  const [search, realSearch] = [pathParts(place.searchPath), realParts(place.searchPath)];
  const folder = pathParts(place.folder);
  const below = folder.slice(search.length);
  const directories = [...new Set(commands.entries.map((entry) => entry.directory))].map(realParts);
  const top = commonFolder(directories);
  const positions = pathParts(place.inference).flatMap((part, at) => (part === '?' ? [at] : []));

  /** The folders between the search path and an output. */
  const foldersTo = (output: string, directory: string[]): string[] => {
    const path = pathParts(output, directory).slice(0, -1);
    if (sharedLength(search, path) === search.length) return path.slice(search.length);
    const shared = sharedLength(realSearch, path);
    if (shared === realSearch.length) return path.slice(shared);
    if (sharedLength(root, path) === root.length && shared >= root.length)
      return path.slice(shared);
    // The build ran in a container or on another machine, so the search path has another prefix there.
    const twin = path.lastIndexOf(search.at(-1)!, directory.length);
    if (twin >= 0) return path.slice(twin + 1);
    return [...below, ...path.slice(sharedLength(top, path))];
  };

  const nameWhole = (inferred = ''): string => {
    if (below.length > 0) return below.join('_');
    const candidates = [inferred, folder.at(-1)];
    if (sharedLength(root, top) < root.length && sharedLength(realSearch, top) < realSearch.length)
      candidates.push(top.at(-1));
    return (
      candidates.find((name) => name && !GENERIC_NAME.test(name)) ?? folder.at(-1) ?? 'default'
    );
  };

  const foldersOf = ({ output, directory }: CompileCommand): string[] =>
    output ? foldersTo(output, realParts(directory)) : [];

  /** Whether the build is one target: it has one toolchain, and its folders only mirror the sources. */
  const isOneTree = ({ entries, compilers }: CompileCommands): boolean =>
    (entries.every((entry) => followsSource(entry, foldersOf(entry))) ||
      (entries.every(({ output = '' }) => OBJECT_FOLDER.test(output)) &&
        directories.some((directory) => directory.length === top.length))) &&
    new Set([...new Set(compilers)].map(prefixOf)).size === 1;

  if (place.inference === DEFAULT_INFERENCE && (place.isCMakeTree || isOneTree(commands))) {
    const wholeName = nameWhole();
    return { names: commands.entries.map(() => wholeName), wholeName };
  }
  const inferred = commands.entries.map((entry) => {
    const folders = foldersOf(entry);
    return positions.flatMap((at) => folders[at] ?? []).join('_');
  });
  const fallback = nameWhole();
  return { names: inferred.map((name) => name || fallback), wholeName: nameWhole(inferred[0]) };
}
