import { delimiter, isAbsolute, join, resolve } from 'node:path';
import { applyActions } from '../../../app/workspace/ide/actions.ts';
import type { JsonDocument } from '../../../app/workspace/ide/json.ts';
import { setupPath } from '../../../app/workspace/ide/pigweed-json.ts';
import type { ProjectEnvironment, EnvironmentVariables } from '../../../app/workspace/ide/types.ts';
import { isFile, isFolder, realPath, statsOf } from '../../base/stat.ts';
import { readJsonIfPresent } from './disk.ts';

const ACTIONS = 'actions.json';
const FOLDER_VARIABLE = '_PW_ACTUAL_ENVIRONMENT_ROOT';
const USUAL_FOLDERS = ['environment', '.environment'];
const isWindows = process.platform === 'win32';

export const usualActionsFiles = (root: string): string[] =>
  USUAL_FOLDERS.map((name) => join(root, name, ACTIONS));

/** The first program of this name in these folders. */
export function findIn(folders: string[], name: string): string | null {
  const names = isWindows ? ['.exe', '.bat', '.cmd', ''].map((ending) => name + ending) : [name];
  const paths = folders.flatMap((folder) => names.map((one) => join(folder, one)));
  return paths.find((path) => isFile(path) && (isWindows || statsOf(path)!.mode & 0o111)) ?? null;
}

export function findOnPath(name: string, variables: EnvironmentVariables): string | null {
  const key = Object.keys(variables).find(
    (one) => (isWindows ? one.toUpperCase() : one) === 'PATH',
  );
  const folders = (variables[key ?? 'PATH'] ?? '').split(delimiter);
  return findIn(folders.filter(isAbsolute), name);
}

/** The `bin` folders of the packages that bootstrapping installed, the host's tools first. */
export function packageFolders({ variables, folder }: ProjectEnvironment): string[] {
  const named = Object.keys(variables).filter((name) => /^PW_\w+_CIPD_INSTALL_DIR$/.test(name));
  const usual = ['pigweed', 'arm'].flatMap((name) => {
    const path = variables[`PW_${name.toUpperCase()}_CIPD_INSTALL_DIR`];
    return path ?? (folder ? join(folder, 'cipd/packages', name) : []);
  });
  const all = [...usual, ...named.map((name) => variables[name]!)].map((path) => join(path, 'bin'));
  return [...new Set(all)].filter(isFolder);
}

function findPython(
  root: string,
  folder: string | null,
  variables: EnvironmentVariables,
): string | null {
  const venvs = [
    folder && join(folder, 'pigweed-venv'),
    variables['VIRTUAL_ENV'],
    join(root, '.venv'),
    join(root, 'venv'),
  ];
  const programs = isWindows ? ['Scripts/python.exe'] : ['bin/python3', 'bin/python'];
  const paths = venvs.flatMap((venv) =>
    venv ? programs.map((program) => join(venv, program)) : [],
  );
  return paths.find(isFile) ?? null;
}

/** The inherited variables, without those that another project's activation left in the shell. */
function inheritedBy(root: string, outer: NodeJS.ProcessEnv): EnvironmentVariables {
  const activated = outer['PW_PROJECT_ROOT'];
  const isOther = activated !== undefined && realPath(activated) !== root;
  const isStale = (name: string): boolean =>
    isOther && /^(_PW_\w+|PW_(PROJECT_)?ROOT|PW_\w+_INSTALL_DIR|VIRTUAL_ENV)$/.test(name);
  const entries = Object.entries(outer).filter(
    ([name, value]) => value !== undefined && !isStale(name),
  );
  return Object.fromEntries(entries) as EnvironmentVariables;
}

/** What the project's `activate.sh` would give, found without running it. */
export function loadEnvironment(
  root: string,
  pigweed: JsonDocument | null,
  outer: NodeJS.ProcessEnv,
): ProjectEnvironment {
  let variables: EnvironmentVariables = { PW_PROJECT_ROOT: root, ...inheritedBy(root, outer) };
  if (pigweed) {
    variables['PW_ROOT'] ??= resolve(
      root,
      setupPath(pigweed, 'relative_pigweed_root', variables) ?? '.',
    );
    const rootVariable = setupPath(pigweed, 'root_variable', variables);
    if (rootVariable) variables[rootVariable] ??= root;
  }
  const named = variables[FOLDER_VARIABLE];
  const usual = USUAL_FOLDERS.map((name) => join(root, name)).filter(isFolder);
  let folder =
    named && isFolder(named)
      ? resolve(named)
      : (usual.find((one) => isFile(join(one, ACTIONS))) ?? usual[0] ?? null);

  const moved = setupPath(pigweed, 'json_file', {
    [FOLDER_VARIABLE]: folder ?? join(root, 'environment'),
    ...variables,
  });
  const candidates = [moved && resolve(root, moved), folder && join(folder, ACTIONS)];
  const actionsFile = candidates.find((path) => path && isFile(path)) ?? null;
  const actions = actionsFile && readJsonIfPresent(actionsFile);
  if (actions) variables = applyActions(actions, variables, isWindows);
  if (isFolder(variables[FOLDER_VARIABLE] ?? '')) folder ??= variables[FOLDER_VARIABLE]!;
  return { folder, actionsFile, variables, python: findPython(root, folder, variables) };
}
