import { readdirSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import { NEVER_SEARCHED } from '../../../app/base/folders.ts';
import { memoize } from '../../../app/base/memoize.ts';
import type { CompileCommand } from '../../../app/workspace/ide/compile-commands.ts';
import {
  fileState,
  isForeignFolder,
  isHeader,
  isMarkedKind,
} from '../../../app/workspace/ide/file-states.ts';
import type { FileState, IdeTarget, TargetFiles } from '../../../app/workspace/ide/types.ts';
import { isInside } from '../../base/places.ts';
import { isFile, realPath } from '../../base/stat.ts';
import type { IdeProject } from './project.ts';
import { readCompilationDatabase } from './read-database.ts';

export const MAX_SOURCE_FILES = 500_000;

/** Gives the project's own files that these commands compile, as paths from its root. */
function fileResolver(root: string): (entries: CompileCommand[]) => Set<string> {
  const realDirectory = memoize((directory: string) => realPath(directory) ?? directory);
  const locate = memoize((path: string) => {
    const real = realPath(path);
    if (real === undefined || !isInside(root, real)) return null;
    const parts = relative(root, real).split(sep);
    return parts.length > 1 && isForeignFolder(parts[0]!) ? null : parts.join('/');
  });
  return (entries) =>
    new Set(
      entries.flatMap(
        ({ directory, file }) => locate(resolve(realDirectory(directory), file)) ?? [],
      ),
    );
}

/**
 * Every path from the root under which an editor may open a file that these commands compile: through
 * a link or not, and other people's code too.
 */
export function builtPaths(root: string, entries: CompileCommand[]): Set<string> {
  const real = memoize((path: string) => realPath(path) ?? path);
  /** The root itself may have been reached through a link. */
  const fromRoot: (path: string) => string[] | null = memoize((path: string): string[] | null => {
    if (isInside(root, path)) return relative(root, path).split(sep);
    if (real(path) === root) return [];
    const above = dirname(path) === path ? null : fromRoot(dirname(path));
    return above && [...above, basename(path)];
  });
  const paths = entries.flatMap(({ directory, file }) => {
    const spelt = resolve(real(directory), file);
    const landed = realPath(spelt);
    return landed === undefined ? [] : [spelt, landed];
  });
  return new Set(paths.flatMap((path) => fromRoot(path)?.join('/') ?? []));
}

export function classifyFiles(root: string, targets: IdeTarget[]): TargetFiles {
  const filesOf = fileResolver(root);
  const [active, inactive] = [new Set<string>(), new Set<string>()];
  for (const { database, commandCount, origin, isCurrent } of targets) {
    if (!isFile(database)) continue;
    const { entries } = readCompilationDatabase(database);
    // After a target's own commands come those that cascade from the others.
    const own = origin === 'split' ? entries.slice(0, commandCount ?? undefined) : entries;
    for (const path of filesOf(own)) (isCurrent ? active : inactive).add(path);
  }
  for (const path of active) inactive.delete(path);
  return { active, inactive, listsHeaders: [...active, ...inactive].some(isHeader) };
}

/** The project's C and C++ files, without build trees, hidden folders and other people's code. */
export function listSources({ root, environment, settings }: IdeProject): string[] {
  const passedOver = new Set([
    environment.folder,
    settings.workingDir,
    join(settings.workspaceRoot, 'out'),
  ]);
  const paths: string[] = [];
  const visit = (folder: string, prefix: string): void => {
    let entries;
    try {
      entries = readdirSync(folder, { withFileTypes: true });
    } catch {
      return;
    }
    if (prefix && entries.some(({ name }) => name === 'CMakeCache.txt' || name === 'build.ninja'))
      return;
    for (const entry of entries) {
      const { name } = entry;
      if (entry.isFile() && isMarkedKind(name)) paths.push(prefix + name);
      const isSkipped =
        name[0] === '.' ||
        name === 'CMakeFiles' ||
        NEVER_SEARCHED.has(name) ||
        (!prefix && isForeignFolder(name));
      if (entry.isDirectory() && !isSkipped && !passedOver.has(join(folder, name)))
        visit(join(folder, name), `${prefix}${name}/`);
    }
    if (paths.length > MAX_SOURCE_FILES)
      throw new SnoutError(
        'RESOURCE_EXHAUSTED',
        `${root}: The limit is ${MAX_SOURCE_FILES} source files. Open a smaller folder.`,
      );
  };
  visit(root, '');
  return paths.sort();
}

/** The files that have a state, or that have this one. */
export function fileStates(
  project: IdeProject,
  only?: FileState,
): { path: string; state: FileState }[] {
  if (!project.currentTarget())
    throw new SnoutError(
      'FAILED_PRECONDITION',
      'No target is set, so no file is active. Configure the build, then run `snout ide sync`.',
    );
  const known = project.files();
  const paths = new Set([...listSources(project), ...known.active, ...known.inactive]);
  return [...paths].sort().flatMap((path) => {
    const state = fileState(known, path);
    return state !== null && state === (only ?? state) ? { path, state } : [];
  });
}
