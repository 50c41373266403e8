import { basename, dirname, join, resolve } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import { DATABASE_NAME } from '../../../app/workspace/ide/compile-commands.ts';
import type { IdeSettings, SearchPath } from '../../../app/workspace/ide/types.ts';
import { expandGlob, fixedStart, matchPaths } from '../../base/glob.ts';
import { isInside } from '../../base/places.ts';
import { isFile, isFolder, isLink, landingPlace, realPath, statsOf } from '../../base/stat.ts';
import { walkSync } from '../../base/walk.ts';
import { GROUPS_FOLDER } from './bazel-groups.ts';

export const USUAL_FOLDERS = [
  'out',
  'out[-_]*',
  'build',
  '_build',
  'build[-_]*',
  'builddir',
  'cmake-build-*',
];
/** Without settings, the first of these rows that finds anything counts. */
const USUAL_PLACES = [USUAL_FOLDERS, [DATABASE_NAME]];

export interface FoundDatabase {
  path: string;
  searchPath: string;
  inference: string;
}

function searchRows({ compdbSearchPaths, targetInference }: IdeSettings): SearchPath[][] {
  if (compdbSearchPaths) return [compdbSearchPaths];
  return USUAL_PLACES.map((row) => row.map((path) => ({ path, inference: targetInference })));
}

/** A database counts once, and under its own path rather than that of a link to it. */
function distinct(found: FoundDatabase[]): FoundDatabase[] {
  const byFile = new Map<string, FoundDatabase>();
  for (const one of found) {
    const real = realPath(one.path) ?? one.path;
    const known = byFile.get(real);
    if (!known || (isLink(known.path) && !isLink(one.path))) byFile.set(real, one);
  }
  return [...byFile.values()];
}

export function findDatabases(
  root: string,
  settings: IdeSettings,
  warn: (message: string) => void,
): FoundDatabase[] {
  // The databases in these folders are already split by target.
  const passedOver = [settings.workingDir, join(root, GROUPS_FOLDER)].map(landingPlace);
  const isSource = ({ path }: FoundDatabase): boolean =>
    !passedOver.some((folder) => isInside(folder, landingPlace(path)));

  const search = (searchPath: string, inference: string): FoundDatabase[] => {
    if (!isFolder(searchPath))
      return searchPath.endsWith('.json')
        ? [{ path: searchPath, searchPath: dirname(searchPath), inference }]
        : [];
    const real = landingPlace(searchPath);
    if (real === passedOver[0] || isInside(passedOver[0]!, real))
      throw new SnoutError(
        'INVALID_ARGUMENT',
        `${searchPath}: This search path lies in the working directory, where its databases could be overwritten. Change working_dir.`,
      );
    // A build folder often has a link back to the sources.
    const seen = new Set(real === root ? passedOver : [...passedOver, root]);
    const found: FoundDatabase[] = [];
    for (const path of walkSync(searchPath, (_, error) => warn(error.message), seen))
      if (path.endsWith(DATABASE_NAME) && basename(path) === DATABASE_NAME)
        found.push({ path, searchPath, inference });
    return found.sort((a, b) => a.path.split(/[\\/]/).length - b.path.split(/[\\/]/).length);
  };

  /** A usual place such as `build-*` also fits a working directory called `build-ide`. */
  const isGuessedWrongly = (pattern: string, match: string): boolean =>
    !settings.compdbSearchPaths && pattern.includes('*') && match === settings.workingDir;

  for (const row of searchRows(settings)) {
    const found = row
      .flatMap(({ path, inference }) =>
        matchPaths(settings.workspaceRoot, path)
          .filter((one) => !isGuessedWrongly(path, one))
          .flatMap((one) => search(one, inference)),
      )
      .filter(isSource);
    if (found.length > 0) return distinct(found);
  }
  return [];
}

/** Files, folders that hold a database, or globs, as given on a command line. */
export function namedDatabases(names: string[], inference: string): FoundDatabase[] {
  const paths = names.flatMap((name) => {
    if (isFolder(name) && isFile(join(name, DATABASE_NAME))) return join(name, DATABASE_NAME);
    const matches = statsOf(name) ? [] : expandGlob(name);
    return matches.length > 0 ? matches : name;
  });
  return distinct(
    paths.map((path) => ({ path: resolve(path), searchPath: dirname(resolve(path)), inference })),
  );
}

/** The folders in which a new database would be found. */
export function searchFolders(settings: IdeSettings): string[] {
  const patterns = searchRows(settings)
    .flat()
    .map(({ path }) => path)
    .filter((path) => !path.endsWith('.json'));
  const folders = patterns.flatMap((pattern) => {
    const start = fixedStart(settings.workspaceRoot, pattern);
    const isWholeWorkspace = start === settings.workspaceRoot;
    return isWholeWorkspace ? matchPaths(settings.workspaceRoot, pattern).filter(isFolder) : start;
  });
  return [...new Set(folders)];
}
