import { basename, isAbsolute, join, normalize, resolve } from 'node:path';
import { isAbsolutePath } from '../../../app/base/paths.ts';
import { matchPaths } from '../../base/glob.ts';
import { isFile, stampOf, statsOf } from '../../base/stat.ts';
import { findIn, findOnPath, packageFolders } from './environment.ts';
import type { IdeProject } from './project.ts';
import { readCompilationDatabase } from './read-database.ts';

/** The user's globs, then the toolchains that bootstrapping installed. Null if the flag is off. */
function driverGlobs({ settings, environment }: IdeProject): string[] | null {
  const own = settings.clangdAdditionalQueryDrivers;
  const toolchains = packageFolders(environment).filter((folder) =>
    matchPaths(folder, '*').some((path) => /(gcc|clang(\+\+)?)(\.exe)?$/.test(path)),
  );
  return own && [...own, ...toolchains.map((folder) => join(folder, '*'))];
}

/** The programs that the globs match, by name. The first of a name counts. */
export function projectCompilers(project: IdeProject): Map<string, string> {
  const byName = new Map<string, string>();
  for (const glob of driverGlobs(project) ?? []) {
    for (const path of matchPaths(project.settings.workspaceRoot, glob).filter(isFile)) {
      const name = basename(path);
      for (const one of [name, name.replace(/\.exe$/i, '')])
        if (!byName.has(one)) byName.set(one, path);
    }
  }
  return byName;
}

/** The compilers of all targets, so that clangd's command stays the same when the target changes. */
function databaseDrivers(project: IdeProject): string[] {
  const noted = project.working.readNotes().compilers;
  const compilers = project.targets().flatMap(({ database }) => {
    if (noted[database]?.stamp === stampOf(statsOf(database))) return noted[database].paths;
    return isFile(database) ? [...new Set(readCompilationDatabase(database).compilers)] : [];
  });
  // clangd runs whatever matches, so a database does not get to add wildcards.
  const drivers = [...new Set(compilers)]
    .filter((compiler) => !compiler.includes('*'))
    .flatMap((compiler) => {
      // Older releases of clangd compare a path as it is written, with its `..` parts.
      if (isAbsolutePath(compiler))
        return isAbsolute(compiler) ? [normalize(compiler), compiler] : compiler;
      return findOnPath(compiler, project.environment.variables) ?? `**/${compiler}`;
    });
  // A comma would end the glob.
  return drivers.map((driver) => driver.replaceAll(',', '*')).sort();
}

function clangdPath({ root, settings, environment }: IdeProject): string {
  const given = settings.clangdAlternatePath;
  if (given !== null) return /[\\/]/.test(given) ? resolve(root, given) : given;
  return (
    findIn(packageFolders(environment), 'clangd') ??
    findOnPath('clangd', environment.variables) ??
    'clangd'
  );
}

export function clangdCommand(project: IdeProject): string[] {
  const globs = driverGlobs(project)?.map((glob) =>
    glob.startsWith('**') || isAbsolute(glob)
      ? glob
      : resolve(project.settings.workspaceRoot, glob),
  );
  const drivers = globs ? [...new Set([...globs, ...databaseDrivers(project)])] : [];
  return [
    clangdPath(project),
    `--compile-commands-dir=${project.working.stableLink}`,
    '--background-index',
    '--clang-tidy',
    ...(drivers.length > 0 ? [`--query-driver=${drivers.join(',')}`] : []),
  ];
}
