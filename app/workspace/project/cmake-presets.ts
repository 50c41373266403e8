import { z } from 'zod';
import { SnoutError } from '../../base/error.ts';
import { firstProblem, PLAIN_ERRORS } from '../../base/schema-errors.ts';
import { EXPORT_DATABASE } from './cmake-tasks.ts';
import { asArgument, tasksIn } from './task.ts';
import type { ProjectTask } from './types.ts';

const presetSchema = z.object({
  name: z.string().min(1),
  displayName: z.string().default(''),
  hidden: z.boolean().default(false),
  inherits: z.union([z.string().transform((name) => [name]), z.array(z.string())]).default([]),
  binaryDir: z.string().optional(),
  configurePreset: z.string().optional(),
});
const list = z.array(presetSchema).default([]);
const fileSchema = z.object({ configurePresets: list, buildPresets: list, testPresets: list });

type Preset = z.infer<typeof presetSchema>;
type ByName = Map<string, Preset>;
export type CmakePresets = z.infer<typeof fileSchema>;

/** Checks a `CMakePresets.json`, given as parsed. */
export function readPresets(json: unknown, file: string): CmakePresets {
  const parsed = fileSchema.safeParse(json, PLAIN_ERRORS);
  if (parsed.success) return parsed.data;
  throw new SnoutError('INVALID_ARGUMENT', `${file}: ${firstProblem(parsed.error)}.`);
}

/** A preset's own value, or else that of the first parent which has one. */
function inherited(
  presets: ByName,
  name: string,
  key: 'binaryDir' | 'configurePreset',
): string | undefined {
  const seen = new Set<string>();
  for (const waiting = [name]; waiting.length > 0;) {
    const next = waiting.shift()!;
    const preset = seen.has(next) ? undefined : presets.get(next);
    seen.add(next);
    if (preset?.[key] !== undefined) return preset[key];
    waiting.unshift(...(preset?.inherits ?? []));
  }
  return undefined;
}

/** The folder from the root, unless it depends on the machine or the environment. */
function buildFolderOf(configurePresets: ByName, name: string): string | undefined {
  const folder = inherited(configurePresets, name, 'binaryDir')
    ?.replace(/^\$\{(sourceDir|fileDir)\}(?=\/|$)/, '.')
    .replace(/^\$\{sourceParentDir\}(?=\/|$)/, '..')
    .replaceAll('${presetName}', () => name);
  return !folder || /\$\w*\{/.test(folder) ? undefined : folder.replace(/^\.\/+|(?<=.)\/$/g, '');
}

/**
 * CMake's `--build --preset` and `ctest --preset` never configure, so a task does that first,
 * unless its folder is known to be ready.
 * @param files A user's presets may refer to the project's.
 */
export function presetTasks(
  files: CmakePresets[],
  isConfigured: (folder: string) => boolean,
): ProjectTask[] {
  const gather = (key: keyof CmakePresets): ByName =>
    new Map(files.flatMap((file) => file[key].map((preset) => [preset.name, preset])));
  const configures = gather('configurePresets');
  const builds = gather('buildPresets');
  const tests = gather('testPresets');
  const shown = (presets: ByName): Preset[] =>
    [...presets.values()].filter(({ hidden }) => !hidden);
  const folders = new Map(
    shown(configures).map(({ name }) => [name, buildFolderOf(configures, name)]),
  );
  const bases = new Map(
    shown(builds).map(({ name }) => [name, inherited(builds, name, 'configurePreset')]),
  );
  const buildsOf = (base: string): string[] =>
    [...bases].flatMap(([name, other]) => (other === base ? name : []));

  const configure = (base: string): string[] => ['cmake', EXPORT_DATABASE, `--preset=${base}`];
  const buildWith = (name: string): string[] => ['cmake', '--build', `--preset=${name}`];
  function configureIfNeeded(base: string | undefined): string[][] {
    if (base === undefined) return [];
    const folder = folders.get(base);
    // A folder that presets share may hold another one's configuration.
    const isOwn = [...folders.values()].filter((other) => other === folder).length === 1;
    return folder !== undefined && isOwn && isConfigured(folder) ? [] : [configure(base)];
  }
  /** Prefers the build preset that has this name. */
  function build(base: string | undefined, name: string): string[][] {
    if (base === undefined) return [];
    const [names, folder] = [buildsOf(base), folders.get(base)];
    if (names[0] !== undefined) return [buildWith(names.includes(name) ? name : names[0])];
    return folder === undefined ? [] : [['cmake', '--build', asArgument(folder)]];
  }

  const task = (
    kind: ProjectTask['kind'],
    { name, displayName }: Preset,
    base: string | undefined,
    commands: string[][],
  ): ProjectTask => ({
    ...tasksIn('cmake', 'presets')(`${kind}:${name}`, { kind, description: displayName, commands }),
    buildFolder: base === undefined ? undefined : folders.get(base),
  });
  const withoutBuildPreset = shown(configures).filter(
    ({ name }) => folders.get(name) && buildsOf(name).length === 0 && !bases.has(name),
  );
  return [
    ...shown(configures).map((one) => task('configure', one, one.name, [configure(one.name)])),
    ...shown(builds).map((one) => {
      const base = bases.get(one.name);
      return task('build', one, base, [...configureIfNeeded(base), buildWith(one.name)]);
    }),
    ...withoutBuildPreset.map((one) =>
      task('build', one, one.name, [...configureIfNeeded(one.name), ...build(one.name, one.name)]),
    ),
    ...shown(tests).map((one) => {
      const base = inherited(tests, one.name, 'configurePreset');
      const before = [...configureIfNeeded(base), ...build(base, one.name)];
      return task('test', one, base, [...before, ['ctest', `--preset=${one.name}`]]);
    }),
  ];
}
