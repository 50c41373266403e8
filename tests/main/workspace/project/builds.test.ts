// Which task builds a target, and where a build's outputs are found.
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test, vi } from 'vitest';
import { settingsFile } from '../../../support/ide.ts';
import { readBytes } from '../../../support/paths.ts';
import { addTool, openCheckout } from '../../../support/project.ts';
import { needPrograms, snout } from '../../../support/run.ts';
import { corpusCase } from '../../../support/snapshots.ts';

test("a fresh project's preset is configured and built, and each target is built by its own", async (context) => {
  needPrograms(context, 'cmake', 'ninja', 'cc');
  const names = ['arm', 'host'];
  const { project, run, catchUp, at, root, triage } = openCheckout({
    'CMakeLists.txt': `cmake_minimum_required(VERSION 3.21)
      set(CMAKE_C_COMPILER_FORCED ON)
      project(x C)
      add_library(part OBJECT a.c)
      add_custom_target(image ALL COMMAND echo made for \${BOARD})`,
    'a.c': 'int a;',
    'CMakePresets.json': {
      version: 3,
      configurePresets: names.map((name) => ({
        name,
        generator: 'Ninja',
        binaryDir: '${sourceDir}/build/${presetName}',
        cacheVariables: { BOARD: name },
      })),
      buildPresets: [{ name: 'arm', configurePreset: 'arm' }],
    },
  });
  project.isTrusted = true;
  for (const name of names)
    expect((await run(`build:${name}`)).lines).toContain(`made for ${name}`);
  expect((await run('build:arm')).lines[0]).toBe('$ cmake --build --preset=arm');
  expect(existsSync(at('build/CMakeCache.txt'))).toBe(false);

  await catchUp();
  expect(project.targetBuilds()).toEqual(names.map((name) => [name, `build:${name}@presets`]));
  project.writableIde().setTarget('host');
  const { runs } = snout(['project', 'run', '--json'], {
    home: triage.store.home,
    cwd: root,
  }).json();
  expect(runs).toMatchObject([{ task: 'build:host@presets', outcome: 'succeeded' }]);
});

test('a GN target is built in its own folder, by a label of its name if there is one', async () => {
  const { project, catchUp, write, entry } = openCheckout({
    '.gn': '',
    ...settingsFile('compdb_search_paths: [out/a, out/b]'),
  });
  for (const [folder, targets] of [
    ['out/a', ['arm', 'host']],
    ['out/b', ['riscv', 'xtensa']],
  ])
    write({
      [`${folder}/args.gn`]: '',
      [`${folder}/build.ninja`]: 'build $:arm: phony obj/arm.stamp\n',
      [`${folder}/compile_commands.json`]: targets.map((name) =>
        entry(`${name}/a.o`, '../../a.cc', 'clang++', folder),
      ),
    });
  await catchUp();
  expect(project.targetBuilds().map(([, id]) => id)).toEqual([
    '//:arm@out/a',
    'build@out/a',
    'build@out/b',
    'build@out/b',
  ]);
});

const OUTPUTS = '../cache/execroot/_main/bazel-out';

function bazelCheckout(files = {}) {
  const elf = readBytes(corpusCase('null-call').elfs[0]);
  const folder = openCheckout({
    'MODULE.bazel': '',
    [`${OUTPUTS}/arm/bin/app.elf`]: elf,
    [`${OUTPUTS}/arm/bin/external/lib/example.elf`]: elf,
    '../private/secret.elf': elf,
    ...files,
  });
  const link = (name, target) => {
    mkdirSync(dirname(folder.at(name)), { recursive: true });
    symlinkSync(folder.at(target), folder.at(name));
  };
  return { ...folder, link };
}

test.each(['bazel-', 'out/', 'out/bazel-', 'b_', 'tools/links/', '.bazel/', '.cache/bazel/'])(
  "Bazel's firmware is found once with --symlink_prefix=%s",
  async (prefix) => {
    const { project, link } = bazelCheckout();
    link(`${prefix}out`, OUTPUTS);
    link(`${prefix}bin`, `${OUTPUTS}/arm/bin`);
    link(`${prefix}older-out`, '../private');
    link(`${prefix}z/of/an/earlier/prefix-out`, OUTPUTS);
    await project.search();
    expect(project.found().map(({ name }) => name)).toEqual([`${prefix}out/arm/bin/app.elf`]);
    expect(project.inventory.outputFolders()).toEqual([`${prefix}out/`]);
  },
);

test("a project that turns Bazel's links off is told how to have its firmware found", async () => {
  const { project, link } = bazelCheckout({ '.bazelrc': 'build --color=no --symlink_prefix=/\n' });
  await project.search();
  expect(project.summary().problems).toEqual([expect.stringMatching(/prefix=\/.*output_path/)]);
  link('bazel-out', OUTPUTS);
  await project.search();
  expect([project.summary().problems, project.found().length]).toEqual([[], 1]);
});

test('Bazel itself runs the tasks where there is no bazelisk', async () => {
  const folder = bazelCheckout();
  addTool(folder, 'bazel', 'echo "$@"');
  vi.stubEnv('PATH', '');
  folder.project.isTrusted = true;
  expect((await folder.run('build')).lines).toEqual(['$ bazel build -- //...', 'build -- //...']);
});
