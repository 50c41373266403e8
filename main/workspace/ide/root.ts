import { existsSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import { NEVER_SEARCHED } from '../../../app/base/folders.ts';
import { isForeignFolder } from '../../../app/workspace/ide/file-states.ts';
import {
  BAZEL_ROOTS,
  CMAKE_LISTS,
  OTHER_MARKS,
  PIGWEED_JSON,
  PROJECT_MARKS,
} from '../../../app/workspace/ide/root-marks.ts';
import type { BuildSystem, ProjectRoot } from '../../../app/workspace/ide/types.ts';
import { foldersAbove } from '../../base/places.ts';
import { onFile } from '../../base/read.ts';
import { isFile, isFolder, isLink, namesIn, realPath } from '../../base/stat.ts';

const MAKEFILE = 'Makefile';
const MAX_LEVELS_BELOW = 3;
const MAX_FOLDERS_BELOW = 5000;

const has = (folder: string, name: string): boolean => isFile(join(folder, name));

/** Whether it is the top of a checkout, rather than a folder of files to import. */
export const isProjectFolder = (folder: string): boolean =>
  PROJECT_MARKS.some((name) => has(folder, name));

/** Takes a folder as the root, without looking around it. */
export function describeRoot(folder: string, foundBy: string | null): ProjectRoot {
  const root = realFolder(folder);
  const systems: [BuildSystem, string[]][] = [
    ['bazel', BAZEL_ROOTS],
    ['gn', ['.gn']],
    ['cmake', [CMAKE_LISTS]],
  ];
  return {
    root,
    foundBy,
    isBootstrap: has(root, 'bootstrap.sh') || has(root, 'bootstrap.bat'),
    buildSystems: systems.flatMap(([system, marks]) =>
      marks.some((mark) => has(root, mark)) ? system : [],
    ),
  };
}

function realFolder(folder: string): string {
  const real = onFile(folder, () => realpathSync.native(folder));
  if (!isFolder(real)) throw new SnoutError('INVALID_ARGUMENT', `${folder}: This is not a folder.`);
  return real;
}

/** CIPD's list of packages has the same name as a project's file. */
const isPigweedRoot = (folder: string): boolean =>
  has(folder, PIGWEED_JSON) && !/(^|[\\/])cipd_setup([\\/]|$)/.test(folder);

/** The nearest project below, unless there are several to choose from. */
function onlyProjectBelow(folder: string): string | undefined {
  let level = [folder];
  for (let depth = 0; depth < MAX_LEVELS_BELOW && level.length <= MAX_FOLDERS_BELOW; depth++) {
    level = level.flatMap((parent) =>
      namesIn(parent)
        .filter((name) => name[0] !== '.' && !NEVER_SEARCHED.has(name) && !isForeignFolder(name))
        .map((name) => join(parent, name))
        .filter((path) => isFolder(path) && !isLink(path)),
    );
    const found = level.filter(isPigweedRoot);
    if (found.length > 0) return found.length === 1 ? found[0] : undefined;
  }
  return undefined;
}

/** The root of the project that holds `folder`, or that `folder` holds. */
export function findRoot(folder: string): ProjectRoot {
  const start = realFolder(folder);
  const ancestors = [start, ...foldersAbove(start)];
  const pigweed = ancestors.find(isPigweedRoot);
  if (pigweed) return describeRoot(pigweed, PIGWEED_JSON);

  // Weaker signs of a root count only inside the repository. Settings in the home folder are not a sign.
  const repository = ancestors.findIndex((one) => existsSync(join(one, '.git')));
  const home = realPath(homedir());
  const near = ancestors
    .slice(0, repository < 0 ? undefined : repository + 1)
    .filter((one) => one !== home);
  for (const one of near) {
    const mark = OTHER_MARKS.find((name) => has(one, name));
    if (mark) return describeRoot(one, mark);
  }
  // An application within an SDK's tree is a project of its own once it has been configured there.
  const lists = near.filter((one) => has(one, CMAKE_LISTS));
  const cmake = lists.find((one) => has(one, 'build/CMakeCache.txt')) ?? lists.at(-1);
  if (cmake) return describeRoot(cmake, CMAKE_LISTS);
  const used = near.find((one) => isFolder(join(one, '.pw_ide')));
  if (used) return describeRoot(used, '.pw_ide');
  const below = onlyProjectBelow(start);
  if (below) return describeRoot(below, PIGWEED_JSON);
  const make = repository < 0 ? undefined : near.findLast((one) => has(one, MAKEFILE));
  return make ? describeRoot(make, MAKEFILE) : describeRoot(start, null);
}

/** In an activated shell, a command works on that shell's project. */
export function rootForShell(folder: string, variables: NodeJS.ProcessEnv): ProjectRoot {
  const name = ['PW_PROJECT_ROOT', 'PW_ROOT'].find((one) => isFolder(variables[one] ?? ''));
  return name ? describeRoot(variables[name]!, name) : findRoot(folder);
}
