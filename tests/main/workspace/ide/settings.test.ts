import { expect, test } from 'vitest';
import { findRoot, rootForShell } from '../../../../main/workspace/ide/root.ts';
import { checkout, settingsFile } from '../../../support/ide.ts';

test.each([
  [
    ['pigweed.json', 'bootstrap.sh', '.gn', 'MODULE.bazel', 'a/b/MODULE.bazel'],
    'a/b',
    '',
    ['bazel', 'gn'],
  ],
  [['.git/HEAD', 'CMakeLists.txt', 'a/b/CMakeLists.txt'], 'a/b', '', ['cmake']],
  [['CMakeLists.txt', 'third_party/pigweed/pigweed.json'], '', '', ['cmake']],
  [['WORKSPACE', 'a/.gn', 'a/b/x'], 'a/b', 'a', ['gn']],
  [['a/cipd_setup/pigweed.json', 'a/fw/pigweed.json'], '', 'a/fw', []],
  [['a/pigweed.json', 'b/pigweed.json'], '', '', []],
])('finds the root among %j', (files, start, root, buildSystems) => {
  const p = checkout(Object.fromEntries(files.map((name) => [name, '{}'])));
  expect(findRoot(p.at(start))).toMatchObject({
    root: p.at(root),
    buildSystems,
    isBootstrap: files.includes('bootstrap.sh'),
  });
});

test("an activated shell's root is the project's, not that of the Pigweed in it", () => {
  const p = checkout({ 'pigweed/pigweed.json': '{}' });
  expect(rootForShell('/', { PW_ROOT: p.at('pigweed'), PW_PROJECT_ROOT: p.root }).root).toBe(
    p.root,
  );
});

test('the environment comes from actions.json, wherever pigweed.json puts it', () => {
  const p = checkout({
    'pigweed.json': {
      pw: {
        pw_env_setup: {
          json_file: '$pw_env{PW_PROJECT_ROOT}/state/env.json',
          relative_pigweed_root: 'third_party/pigweed',
        },
        tool: {
          a: '$pw_env{PW_ROOT}/$pw_env{BOARD}',
          list: ['$pw_env{BOARD}'],
          unknown: '$pw_env{NOPE}',
        },
      },
    },
    'state/env.json': { set: { BOARD: 'pico' }, modify: { PATH: { prepend: ['/tools'] } } },
    '.environment/pigweed-venv/bin/python3': '',
    '../other/environment/actions.json': { set: { BOARD: 'other' } },
  });
  const project = p.open({
    PATH: '/bin',
    PW_PROJECT_ROOT: p.at('../other'),
    _PW_ACTUAL_ENVIRONMENT_ROOT: p.at('../other/environment'),
  });
  expect(project.environment).toMatchObject({
    folder: p.at('.environment'),
    python: p.at('.environment/pigweed-venv/bin/python3'),
    variables: { PATH: '/tools:/bin', BOARD: 'pico', PW_PROJECT_ROOT: p.root },
  });
  expect(project.pigweed.tool).toMatchObject({
    a: p.at('third_party/pigweed/pico'),
    list: ['$pw_env{BOARD}'],
  });
  expect(project.warnings).toEqual([`${p.at('pigweed.json')}:12: The variable NOPE is not set.`]);
  expect(project.watchList().settings).toContain(p.at('state/env.json'));
});

test('later settings files replace keys whole, and one named by the environment replaces all', () => {
  const p = checkout({
    '.pw_ide.yaml':
      '# Shared\n---\npw_ide:\n  default_target: a\n  targets_exclude: [x, y]\n---\nconfig_title: pw_ide\ncascade_targets: yes\nworking_dir: ${WORK}/ide\ncolour: red\n',
    '.pw_ide.user.yaml':
      'pw_ide:\n  default_target: b\n  targets_exclude: [z]\n  workspace_root: ..\n  sync: [pw ide cpp -p, "./gen \'a b\'"]\n  compdb_gen_cmd: gn gen out',
    '../home/.pw_ide.yaml': 'config_title: pw_ide\ndefault_target: 010',
    'only.yaml': 'config_title: pw_ide\neditors: {vscode: off}',
  });
  const project = p.open({ WORK: '/work' });
  expect(project.settings).toMatchObject({
    defaultTarget: '010',
    targetsExclude: ['z'],
    cascadeTargets: true,
    workingDir: '/work/ide',
    workspaceRoot: p.at('..'),
  });
  expect(project.writesOutside).toBe(true);
  expect(project.warnings).toEqual([
    expect.stringContaining('.pw_ide.yaml:10: "colour" is not a setting'),
  ]);
  expect(project.commands().map(({ words }) => words)).toEqual([
    ['gn', 'gen', 'out'],
    ['./gen', 'a b'],
  ]);
  expect(p.open({ PW_IDE_CONFIG_FILE: p.at('only.yaml') }).settings).toMatchObject({
    defaultTarget: null,
    editors: { vscode: false },
  });
});

test.each([
  [settingsFile('a: 1\n b: [\n'), /\.pw_ide\.yaml:2: This is not valid YAML/],
  [settingsFile('\ntarget_inference: out/?'), /\.pw_ide\.yaml:3: .* not "out"/],
  [
    settingsFile('compdb_search_paths:\n  - out\n  - [b, "*/*"]'),
    /\.pw_ide\.yaml:4: .* needs a \?/,
  ],
  [settingsFile('---\npw_ide:\n  cascade_targets: maybe'), /\.pw_ide\.yaml:4: .* true or false/],
  [settingsFile('working_dir: $NOPE/x'), /\.pw_ide\.yaml:2: The variable NOPE/],
  [settingsFile('working_dir: out'), /lies in the working directory/],
  [
    { '.pw_ide.user.yaml': '# Mine\ndefault_target: a' },
    /\.pw_ide\.user\.yaml:2: Start these settings/,
  ],
  [{ 'pigweed.json': '{\n"pw": {},\n}' }, /pigweed\.json:3: This is not valid JSON/],
  [{ 'pigweed.json': '{\n"pw": []}' }, /pigweed\.json:2: "pw" must hold an object/],
  [
    { 'environment/actions.json': '{"modify": {"PATH":\n{"append": "x"}}}' },
    /actions\.json:2: .* list of strings/,
  ],
  [
    { 'out/z/compile_commands.json': '[\n{"file": "a.c"}\n{}]' },
    /z\/compile_commands\.json:3: .* comma is missing/,
  ],
  [{ 'out/z/compile_commands.json': '\n{}' }, /z\/compile_commands\.json:2: .* must be a list/],
  [{ '.compile_commands/g/compile_commands.json': '[\n\n{' }, /g\/compile_commands\.json:3: /],
])('a broken file names its line and changes nothing: %j', async (files, message) => {
  const p = checkout();
  const database = (...names) => ({
    'out/compile_commands.json': names.map((name) => p.entry(`${name}/a.o`)),
  });
  p.write(database('a', 'b'));
  await p.open().process();
  p.write({ ...database('a', 'c'), ...files });
  const before = p.snapshot();
  await expect((async () => p.open().process())()).rejects.toThrow(message);
  expect(p.snapshot()).toEqual(before);
});

test('files saved on Windows are read, and clangd gets plain UTF-8', async () => {
  const p = checkout();
  const utf16 = (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
  p.write({
    '.pw_ide.yaml': utf16('pw_ide:\n\tdefault_target: é\n'),
    'out/compile_commands.json': utf16(JSON.stringify([p.entry('é/a.o')])),
  });
  expect(p.open().settings.defaultTarget).toBe('é');
  await p.open().process();
  expect(p.json('.pw_ide/.stable/compile_commands.json')[0].output).toBe('é/a.o');
});
