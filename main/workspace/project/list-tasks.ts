// Tasks are listed from files alone, so that an untrusted folder can show what it would run.
import { join } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import { decodeText } from '../../../app/base/text-encoding.ts';
import { parseJson } from '../../../app/workspace/ide/json.ts';
import type { ProjectCommand, ProjectRoot } from '../../../app/workspace/ide/types.ts';
import { BAZEL_BASICS, bazelTasks } from '../../../app/workspace/project/bazel-tasks.ts';
import {
  presetTasks,
  readPresets,
  type CmakePresets,
} from '../../../app/workspace/project/cmake-presets.ts';
import { cmakeTasks, readCmakeTargets } from '../../../app/workspace/project/cmake-tasks.ts';
import {
  gnTasks,
  pythonToolchainFiles,
  readLabels,
  readToolchainLabels,
} from '../../../app/workspace/project/gn-tasks.ts';
import { makeTasks } from '../../../app/workspace/project/make-tasks.ts';
import { tasksIn } from '../../../app/workspace/project/task.ts';
import type { ProjectTask, TaskList } from '../../../app/workspace/project/types.ts';
import { readPlainFile } from '../../base/limited.ts';
import { isFile } from '../../base/stat.ts';

export const MAX_BUILD_FILE_BYTES = 256 << 20;
export const MAX_HAND_WRITTEN_BYTES = 16 << 20;

/** A configure that failed leaves a cache, but not this file. */
const targetsFileOf = (folder: string): string => `${folder}/CMakeFiles/TargetDirectories.txt`;

function settingsTasks({ isBootstrap }: ProjectRoot, commands: ProjectCommand[]): ProjectTask[] {
  const task = tasksIn('project', 'project');
  const steps = (key: ProjectCommand['key']): string[][] =>
    commands.filter((command) => command.key === key).map(({ words }) => words);
  return [
    task('bootstrap', {
      kind: 'setup',
      description: "Fetch the project's tools into its environment folder",
      // The script refuses to run unless it is sourced.
      commands: isBootstrap ? [['bash', '-c', '. ./bootstrap.sh']] : [],
    }),
    task('compdb', {
      kind: 'configure',
      description: 'The compdb_gen_cmd of .pw_ide.yaml',
      commands: steps('compdb_gen_cmd'),
    }),
    task('sync', {
      kind: 'setup',
      description: 'The sync steps of .pw_ide.yaml',
      commands: steps('sync'),
    }),
  ].filter((one) => one.commands.length > 0);
}

export function listTasks(
  place: ProjectRoot,
  buildFolders: string[],
  commands: ProjectCommand[],
): TaskList {
  const { root, buildSystems } = place;
  const tasks = new Map<string, ProjectTask>();
  const problems: string[] = [];
  const has = (name: string): boolean => isFile(join(root, name));
  const bytesOf = (name: string, limit = MAX_HAND_WRITTEN_BYTES): Uint8Array =>
    readPlainFile(join(root, name), limit);
  const written = (name: string): string => decodeText(bytesOf(name));
  const generated = (name: string): string =>
    has(name) ? decodeText(bytesOf(name, MAX_BUILD_FILE_BYTES)) : '';

  /** If a build file cannot be read, only its own tasks are missing. */
  function orNote(read: () => unknown): void {
    try {
      read();
    } catch (error) {
      if (!(error instanceof SnoutError)) throw error;
      problems.push(error.message);
    }
  }

  function add(list: () => ProjectTask[]): void {
    orNote(() => {
      for (const task of list()) if (!tasks.has(task.id)) tasks.set(task.id, task);
    });
  }

  function gnFolder(folder: string): ProjectTask[] {
    const ninja = generated(`${folder}/build.ninja`);
    const python = pythonToolchainFiles(ninja).map((file) => generated(`${folder}/${file}`));
    return gnTasks(folder, readLabels(ninja), readToolchainLabels(python.join('\n')));
  }

  function cmakeFolder(folder: string): ProjectTask[] {
    const targets = targetsFileOf(folder);
    const hasTests = has(`${folder}/CTestTestfile.cmake`);
    return cmakeTasks(
      folder,
      has(targets) ? { targets: readCmakeTargets(generated(targets)), hasTests } : null,
    );
  }

  add(() => settingsTasks(place, commands));
  if (buildSystems.includes('bazel')) {
    add(() => BAZEL_BASICS);
    const file = ['BUILD.bazel', 'BUILD'].find(has);
    add(() => {
      const list = file ? bazelTasks(written(file), file) : { tasks: [], problems: [] };
      problems.push(...list.problems);
      return list.tasks;
    });
  }
  const cmake = buildFolders.filter((folder) => has(`${folder}/CMakeCache.txt`));
  const gn = buildFolders.filter((folder) => !cmake.includes(folder) && has(`${folder}/args.gn`));
  for (const folder of gn) add(() => gnFolder(folder));
  if (gn.length === 0 && buildSystems.includes('gn'))
    add(() => gnTasks(cmake.includes('out') ? 'out-gn' : 'out', null));
  for (const folder of cmake) add(() => cmakeFolder(folder));
  const presets: CmakePresets[] = [];
  for (const file of ['CMakePresets.json', 'CMakeUserPresets.json'].filter(has))
    orNote(() => presets.push(readPresets(parseJson(bytesOf(file), file), file)));
  add(() => presetTasks(presets, (folder) => cmake.includes(folder) && has(targetsFileOf(folder))));
  // Pigweed projects keep sources in a folder called build.
  if (cmake.length === 0 && buildSystems.includes('cmake'))
    add(() => cmakeTasks(buildSystems.includes('gn') ? 'out-cmake' : 'build', null));
  const makefile = ['GNUmakefile', 'makefile', 'Makefile'].find(has);
  if (makefile && !cmake.includes('.')) add(() => makeTasks(written(makefile)));
  return { tasks: [...tasks.values()], problems };
}
