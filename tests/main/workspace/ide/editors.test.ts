import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { parse } from 'jsonc-parser';
import { expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { fileState } from '../../../../app/workspace/ide/file-states.ts';
import { listSources } from '../../../../main/workspace/ide/source-files.ts';
import { updateVsCode } from '../../../../main/workspace/ide/vscode.ts';
import { checkout, settingsFile } from '../../../support/ide.ts';

async function twoTargets(files = {}) {
  const sources = [
    'both.c',
    'c++/host (1).cc',
    'board.c',
    'old.c',
    'a.h',
    'external/x.c',
    'out/gen.c',
  ];
  const p = checkout({ ...Object.fromEntries(sources.map((name) => [name, ''])), ...files });
  symlinkSync(p.root, p.at('bazel-self'));
  const entry = (target, file) => ({
    directory: p.at('out'),
    file,
    arguments: ['cc', '-o', `${target}/x.o`],
  });
  p.write({
    'out/compile_commands.json': [
      ...['../bazel-self/both.c', '../c++/host (1).cc', '../external/x.c', '../deleted.c'].map(
        (file) => entry('host', file),
      ),
      ...['../both.c', '../board.c'].map((file) => entry('board', file)),
    ],
  });
  await p.open().process();
  return p;
}

test.each([false, true])(
  'files are active, inactive or orphaned, with cascade_targets %s',
  async (cascades) => {
    const project = (await twoTargets(settingsFile(`cascade_targets: ${cascades}`))).open();
    const files = project.files();
    expect(
      Object.fromEntries(listSources(project).map((path) => [path, fileState(files, path)])),
    ).toEqual({
      'a.h': null,
      'board.c': 'inactive',
      'both.c': 'active',
      'c++/host (1).cc': 'active',
      'old.c': 'orphaned',
    });
    expect([...files.active]).toEqual(['both.c', 'c++/host (1).cc']);
    expect(fileState({ ...files, listsHeaders: true }, 'a.h')).toBe('orphaned');
  },
);

const documents = (p) => parseAllDocuments(p.read('.clangd')).map((document) => document.toJS());
const isSpared = (p, path) =>
  documents(p)
    .at(-1)
    .If.PathExclude.some((pattern) => new RegExp(`^(${pattern})$`).test(path));

test('the switch follows the target, and gives a hand-written .clangd back byte for byte', async () => {
  const own = '# Mine\r\nCompileFlags:\r\n  Add: [-Wall]';
  const p = await twoTargets({ '.clangd': own });
  p.open().silenceInactive(true);
  expect(documents(p)[0]).toEqual({ CompileFlags: { Add: ['-Wall'] } });
  expect(['c++/host (1).cc', 'a.h', 'board.c', 'bothxc'].map((path) => isSpared(p, path))).toEqual([
    true,
    true,
    false,
    false,
  ]);
  p.open().setTarget('board');
  expect([p.open().isSilencingInactive(), isSpared(p, 'board.c')]).toEqual([true, true]);
  p.open().silenceInactive(false);
  expect(p.read('.clangd')).toBe(own);
});

test('.clangd.shared comes first and stays, and a file of only our own goes', async () => {
  const p = await twoTargets();
  p.open().silenceInactive(true);
  p.open().silenceInactive(false);
  expect(existsSync(p.at('.clangd'))).toBe(false);
  p.write({ '.clangd.shared': 'Index:\n  Background: Skip\n' });
  p.open().silenceInactive(true);
  expect(documents(p).map(Object.keys)).toEqual([['Index'], ['If', 'Diagnostics']]);
  p.open().silenceInactive(false);
  expect(documents(p).map(Object.keys)).toEqual([['Index']]);
  expect(p.open().isSilencingInactive()).toBe(false);
});

test('edits made in .clangd while the switch is on are kept', async () => {
  const p = await twoTargets();
  p.open().silenceInactive(true);
  const edited = `${p.read('.clangd').replace("'*'", 'unused')}Hover:\n  ShowAKA: Yes\n`;
  p.write({ '.clangd': edited });
  p.open().silenceInactive(false);
  expect(p.read('.clangd')).toBe('Hover:\n  ShowAKA: Yes\n');
  expect(p.read(readdirSync(p.root).find((name) => name.endsWith('.bak')))).toBe(edited);
});

test('a broken .clangd names its line and stays', async () => {
  const p = await twoTargets({ '.clangd': 'A: 1\nB: "x\n' });
  const before = p.snapshot();
  expect(() => p.open().silenceInactive(true)).toThrow(/\.clangd:[23]: This is not valid YAML/);
  expect(p.snapshot()).toEqual(before);
});

test('default, project and user settings merge in that order', async () => {
  const p = await twoTargets({
    'pigweed.json': {},
    '.vscode/pw_project_settings.json':
      "{ // JSON5\n 'editor.tabSize': 4, 'editor.rulers': [80, 100], 'files.exclude': {gen: true}, 'clangd.arguments': ['--clang-tidy=false'], }",
    '.vscode/pw_user_settings.json': { 'editor.tabSize': 8, '[cpp]': null },
    '.vscode/pw_project_tasks.json': { tasks: [{ label: 'Flash', command: 'a' }] },
    '.vscode/pw_user_tasks.json': { tasks: [{ label: 'Flash', command: 'b' }] },
  });
  expect(updateVsCode(p.open()).map(({ outcome }) => outcome)).toEqual(Array(4).fill('created'));
  const settings = p.json('.vscode/settings.json');
  expect(settings).toMatchObject({
    'editor.tabSize': 8,
    'editor.rulers': [80, 100],
    'files.exclude': { gen: true, '.pw_ide': true },
    '[cpp]': null,
  });
  expect(settings['clangd.arguments'].filter((word) => word.startsWith('--clang-tidy'))).toEqual([
    '--clang-tidy=false',
  ]);
  const { tasks, inputs } = p.json('.vscode/tasks.json');
  expect(tasks.filter(({ label }) => label === 'Flash')).toEqual([
    { label: 'Flash', command: 'b' },
  ]);
  expect(inputs[0].options).toEqual(['board', 'host']);
  const before = p.snapshot();
  updateVsCode(p.open());
  expect(p.snapshot()).toEqual(before);
});

test('edits in settings.json outlive a merge, and the old file is kept', async () => {
  const mine =
    '{\n    // Why\n    "mine": 1,\n    "editor.tabSize": 3,\n    "clangd.arguments": ["--compile-commands-dir=old", "-j=2"],\n}\n';
  const p = await twoTargets({
    'pigweed.json': {},
    '.vscode/settings.json': mine,
    '.vscode/pw_user_settings.json': { a: 1, b: 1 },
  });
  const merge = (options = {}) => updateVsCode(p.open(), { types: ['settings'], ...options })[0];
  const settings = () => parse(p.read('.vscode/settings.json'));
  expect(readFileSync(merge().backup, 'utf8')).toBe(mine);
  expect(settings()['clangd.arguments'].slice(0, 2)).toEqual([
    `--compile-commands-dir=${p.at('.pw_ide/.stable')}`,
    '-j=2',
  ]);
  expect(merge().outcome).toBe('unchanged');

  p.write({
    '.vscode/settings.json': p.read('.vscode/settings.json').replace('"a": 1', '"a": 2'),
    '.vscode/pw_user_settings.json': { a: 1, c: 1 },
  });
  expect(merge().changed).toEqual(['b', 'c']);
  expect(settings()).toMatchObject({ mine: 1, 'editor.tabSize': 3, a: 2, c: 1 });
  expect(p.read('.vscode/settings.json')).toContain('// Why');
  expect(merge({ reset: true }).changed).toEqual(expect.arrayContaining(['mine', 'a']));
  expect(readdirSync(p.at('.vscode')).filter((name) => name.includes('.bak'))).toHaveLength(3);
});

test.each([
  ['pw_user_launch.json', '{\n a: 1\n b: 2 }', ':3: This is not valid JSON5'],
  ['launch.json', '{\n"a" 1}', ':2: This is not valid JSON'],
  ['pw_project_launch.json', '{\n\n version: [] }', ':3: "version" is another kind'],
])('a broken .vscode/%s names its line and changes nothing', async (name, text, message) => {
  const p = await twoTargets({ [`.vscode/${name}`]: text });
  const before = p.snapshot();
  expect(() => updateVsCode(p.open())).toThrow(name + message);
  expect(p.snapshot()).toEqual(before);
});
