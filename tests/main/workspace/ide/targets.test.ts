import { existsSync, mkdirSync, readFileSync, readlinkSync, rmSync, symlinkSync } from 'node:fs';
import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { checkout, counts, settingsFile } from '../../../support/ide.ts';
import { publicCorpus } from '../../../support/paths.ts';

const DB = 'out/compile_commands.json';

/** As GN writes it: three host commands, one for a board, and a Python action. */
function gnProject(settings = '') {
  const p = checkout(settingsFile(settings));
  p.write({
    [DB]: [
      p.entry('board/obj/a.o', '../a.cc', '../tools/arm-none-eabi-g++'),
      ...['a', 'b', 'c'].map((name) => p.entry(`host/obj/${name}.o`, `../${name}.cc`)),
      p.entry('python/x', '../x.py', 'python3'),
    ],
  });
  return p;
}

test('splits by target into the files that pw ide writes', async () => {
  const p = gnProject();
  const { databases } = await p.open().process();
  expect(databases[0].dropped).toEqual([
    { reason: 'its program is not a compiler', count: 1, firstEntry: 5 },
  ]);
  const record = (name, count) => ({
    name,
    compdb_file_path: p.at('.pw_ide', name, 'compile_commands.json'),
    num_commands: count,
    is_enabled: true,
  });
  expect(p.json('.pw_ide/pw_ide_state.json')).toEqual({
    current_target: record('host', 3),
    targets: { board: record('board', 1), host: record('host', 3) },
    compdb_hashes: { [p.at(DB)]: createHash('sha1').update(p.read(DB)).digest('hex') },
    compdb_targets: { [p.at(DB)]: [record('board', 1), record('host', 3)] },
  });
  expect(Object.keys(p.json('.pw_ide/.stable/compile_commands.json')[0])).toEqual([
    'command',
    'directory',
    'file',
    'output',
  ]);
  p.open().setTarget('board');
  expect(readlinkSync(p.at('.pw_ide/.stable'))).toBe(p.at('.pw_ide/board'));
  expect(() => p.open().setTarget('nope')).toThrow('The targets are board, host.');
  expect(p.open().currentTarget().name).toBe('board');
});

test.each([
  ['?', ['a/b/x.o', 'c/x.o', 'x.o', '../side/x.o'], ['a', 'c', 'out', 'side']],
  ['?/?', ['a/b/x.o', 'a/c/x.o', 'd/x.o'], ['a_b', 'a_c', 'd']],
  ['*/*/?', ['a/b/c/x.o', 'a/x.o'], ['c', 'out']],
  ['?', ['only/obj/x.o'], ['only']],
  ['?', ['CMakeFiles/app.dir/x.o', 'lib/CMakeFiles/lib.dir/x.o'], ['out']],
  ['*/?', ['CMakeFiles/app.dir/x.o', 'CMakeFiles/boot.dir/x.o'], ['app.dir', 'boot.dir']],
])('the pattern %s names the targets of %j', async (pattern, outputs, names) => {
  const p = checkout(settingsFile(`target_inference: "${pattern}"`));
  p.write({ [DB]: outputs.map((output) => p.entry(output)) });
  expect((await p.open().process()).targets.map(({ name }) => name)).toEqual(names);
});

test.each([
  ['/ci/out', ''],
  ['/ci', 'out/'],
  ['/ci/elsewhere', ''],
  ['D:\\ci\\out', ''],
])('a database made in %s splits as it would there', async (directory, prefix) => {
  const entries = ['host', 'arm'].map((name) => ({
    directory,
    file: 'a.c',
    command: `cc -o ${prefix}${name}/a.o`,
  }));
  expect(
    counts(
      (
        await checkout({ [DB]: entries })
          .open()
          .process()
      ).targets,
    ),
  ).toEqual({ arm: 1, host: 1 });
});

test.for([
  ['apollo', 37, 'apollo'],
  ['esc-bldc', 33, 'Debug'],
])(
  'the public database %s is one target wherever it lies',
  async ([name, count, nameInOut], context) => {
    const path = publicCorpus('compdb', name, 'compile_commands.json');
    if (!path) context.skip('the public corpus is absent');
    const load = async (place) => {
      const project = checkout(place ? { [place]: readFileSync(path) } : {}).open();
      const { targets } = await project.process(place ? {} : { files: [path] });
      expect(targets[0].origin).toBe('in-place');
      return counts(targets);
    };
    expect(await load(null)).toEqual({ [name]: count });
    expect(await load(DB)).toEqual({ [nameInOut]: count });
    expect(await load('out/board/compile_commands.json')).toEqual({ board: count });
    expect(await load('build/Debug/compile_commands.json')).toEqual({ Debug: count });
  },
);

test('a lone target keeps its name when an entry is left out', async () => {
  const p = checkout();
  const entry = (compiler) => p.entry('obj/a.o', '../a.c', compiler, 'blinky');
  p.write({ 'blinky/compile_commands.json': [entry('cc'), entry('python3')] });
  expect(counts((await p.open().process({ files: [p.at('blinky')] })).targets)).toEqual({
    blinky: 1,
  });
});

test('search paths are globs with patterns of their own, and one name merges', async () => {
  const p = checkout(settingsFile('compdb_search_paths:\n  - out\n  - ["trees/b*", "*/?"]'));
  p.write({
    [DB]: [p.entry('host/a.o', '../a.cc', 'first'), p.entry('arm/a.o')],
    'trees/b1/compile_commands.json': [
      p.entry('x/host/a.o', '../../a.cc', 'second', 'trees/b1'),
      p.entry('x/host/b.o', '../../b.cc', 'second', 'trees/b1'),
      p.entry('x/riscv/a.o', '../../a.cc', 'second', 'trees/b1'),
    ],
  });
  expect(counts((await p.open().process()).targets)).toEqual({ arm: 1, host: 2, riscv: 1 });
  expect(
    p.json('.pw_ide/host/compile_commands.json').map(({ command }) => command.split(' ')[0]),
  ).toEqual(['first', 'second']);
});

test('the default target obeys include and exclude', async () => {
  const current = async (settings) => (await gnProject(settings).open().process()).currentTarget;
  expect(await current('targets_exclude: [host]')).toBe('board');
  expect(await current('targets_include: [board]')).toBe('board');
  expect(await current('targets_include: [board, host]\ntargets_exclude: [host]')).toBe('board');
  expect(await current('default_target: board')).toBe('board');
  expect(await current('default_target: typo')).toBe('host');
});

test('unchanged databases are skipped, but not after the settings or the results change', async () => {
  const p = gnProject();
  const changed = async () => (await p.open().process()).changed;
  expect([await changed(), await changed()]).toEqual([true, false]);
  p.write(settingsFile('cascade_targets: true'));
  expect(await changed()).toBe(true);
  const outputs = () => p.json('.pw_ide/board/compile_commands.json').map(({ output }) => output);
  expect(outputs()).toEqual(['board/obj/a.o', 'host/obj/a.o', 'host/obj/b.o', 'host/obj/c.o']);
  rmSync(p.at('.pw_ide/board'), { recursive: true });
  expect(await changed()).toBe(true);
  expect(outputs()).toHaveLength(4);
  p.write({ '.pw_ide/pw_ide_state.json': '{\n"targets' });
  const project = p.open();
  expect(counts((await project.process()).targets)).toEqual({ board: 1, host: 3 });
  expect(project.warnings).toEqual([expect.stringContaining('pw_ide_state.json:2: ')]);
});

test('a target that vanishes gives way to the default, and is current again once it is back', async () => {
  const p = gnProject();
  const whole = p.read(DB);
  await p.open().process();
  p.open().setTarget('board');
  p.write({ [DB]: JSON.parse(whole).slice(1) });
  expect(await p.open().process()).toMatchObject({
    currentTarget: 'host',
    warnings: [expect.stringContaining('board is gone')],
  });
  expect(existsSync(p.at('.pw_ide/board'))).toBe(false);
  rmSync(p.at(DB));
  expect((await p.open().process()).currentTarget).toBe(null);
  p.write({ [DB]: whole });
  expect((await p.open().process()).currentTarget).toBe('board');
});

test('no target name writes outside the working directory, or over its files', async () => {
  const p = checkout();
  const names = [
    '..',
    '../..',
    '../../..',
    '/etc',
    '.stable',
    'pw_ide_state.json',
    '__proto__',
    'a:b',
    'x'.repeat(400),
    'Host',
    'host',
  ];
  p.write({
    [DB]: names.map((name) => ({
      directory: p.at('out'),
      file: 'a.c',
      arguments: ['cc', '-o', `${name}/a.o`],
    })),
  });
  const before = p.snapshot();
  const { targets } = await p.open().process();
  const outside = Object.entries(p.snapshot()).filter(
    ([path]) => !path.startsWith('my firmware/.pw_ide'),
  );
  expect(Object.fromEntries(outside)).toEqual(before);
  expect(
    targets.reduce(
      (sum, { database }) => sum + JSON.parse(readFileSync(database, 'utf8')).length,
      0,
    ),
  ).toBe(names.length);
});

test.each(['host', 'host/compile_commands.json', 'pw_ide_state.json'])(
  'a link at .pw_ide/%s is not written through',
  async (name) => {
    const p = gnProject();
    p.write({ 'precious/file': '{}' });
    mkdirSync(p.at('.pw_ide', name, '..'), { recursive: true });
    symlinkSync(p.at(name === 'host' ? 'precious' : 'precious/file'), p.at('.pw_ide', name));
    const before = p.snapshot();
    await expect(p.open().process()).rejects.toThrow('This is a link');
    expect(p.snapshot()).toEqual(before);
  },
);

test('a state file cannot have other files removed', async () => {
  const p = gnProject();
  const paths = [`${p.at('.pw_ide')}/../compile_commands.json`, p.at('src/compile_commands.json')];
  const targets = Object.fromEntries(
    paths.map((path) => [path, { name: path, compdb_file_path: path, num_commands: 1 }]),
  );
  p.write({
    'compile_commands.json': '[]',
    'src/compile_commands.json': '[]',
    '.pw_ide/pw_ide_state.json': { targets },
  });
  await p.open().process();
  expect(paths.map(existsSync)).toEqual([true, true]);
});

test('a folder without databases stays untouched, as does one whose processing is cancelled', async () => {
  const empty = checkout();
  expect(await empty.open().process()).toMatchObject({ changed: false, targets: [] });
  expect(Object.keys(empty.snapshot())).toEqual(['my firmware']);
  const p = gnProject();
  const before = p.snapshot();
  await expect(p.open().process({ signal: AbortSignal.abort() })).rejects.toMatchObject({
    status: 'CANCELLED',
  });
  expect(p.snapshot()).toEqual(before);
});

test("Bazel's groups can be listed and chosen without processing", async () => {
  const p = checkout();
  const header = { directory: p.root, file: 'a.h', arguments: ['tools/clang', '-x', 'c++', 'a.h'] };
  p.write({
    '.compile_commands/____targets__rp2040/compile_commands.json': [
      header,
      p.entry('bazel-out/a.o'),
    ],
    '.compile_commands/____targets__rp2040/display_name.txt': 'Pico\n',
    '.compile_commands/rust_only/rust-project.json': {},
    '.compile_commands/unprocessed_targets.json': { cmake: 'elsewhere/compile_commands.json' },
    'elsewhere/compile_commands.json': [p.entry('a.o')],
  });
  expect(
    p
      .open()
      .targets()
      .map(({ displayName }) => displayName),
  ).toEqual(['Pico', 'cmake']);
  expect(p.open().setTarget('Pico')).toMatchObject({
    name: '____targets__rp2040',
    origin: 'bazel',
    commandCount: 2,
  });
  expect(p.json('.pw_ide/.stable/compile_commands.json')[0]).toEqual(header);
  expect(p.open().clangdCommand().at(-1)).toContain(p.at('tools/clang'));
  expect(counts((await p.open().process()).targets)).toEqual({ ____targets__rp2040: 2, cmake: 1 });
});

test("clangd's query drivers are the user's, the environment's and the databases'", async () => {
  const p = gnProject(
    'clangd_additional_query_drivers: [$SDK/bin/*]\nclangd_alternate_path: tools/clangd',
  );
  const bin = 'environment/cipd/packages/pigweed/bin';
  p.write({ [`${bin}/clang++`]: '' });
  const project = p.open({ SDK: '/opt/sdk' });
  await project.process();
  const command = project.clangdCommand();
  expect(command.slice(0, 4)).toEqual([
    p.at('tools/clangd'),
    `--compile-commands-dir=${p.at('.pw_ide/.stable')}`,
    '--background-index',
    '--clang-tidy',
  ]);
  expect(command[4].split(',')).toEqual([
    '--query-driver=/opt/sdk/bin/*',
    p.at(bin, '*'),
    p.at(bin, 'clang++'),
    `${p.at('out')}/../tools/arm-none-eabi-g++`,
    p.at('tools/arm-none-eabi-g++'),
  ]);
  expect(p.json('.pw_ide/host/compile_commands.json')[0].command).toMatch(
    /^'\/.*\/bin\/clang\+\+' -c/,
  );
  p.write(settingsFile('clangd_additional_query_drivers: null'));
  expect(p.open().clangdCommand()).toHaveLength(4);
});
