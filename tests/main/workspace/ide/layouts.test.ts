import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { rmSync, symlinkSync } from 'node:fs';
import fc from 'fast-check';
import { parse } from 'jsonc-parser';
import { expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { readCommands } from '../../../../app/workspace/ide/compile-commands.ts';
import { splitWords } from '../../../../app/workspace/ide/shell.ts';
import {
  PIECE_BYTES,
  readCompilationDatabase,
} from '../../../../main/workspace/ide/read-database.ts';
import { findRoot } from '../../../../main/workspace/ide/root.ts';
import { updateVsCode } from '../../../../main/workspace/ide/vscode.ts';
import { checkout, counts, settingsFile } from '../../../support/ide.ts';
import { needPrograms } from '../../../support/run.ts';

const DB = 'compile_commands.json';

const addTree = (p, folder, compiler = 'cc') =>
  p.write({
    [`${folder}/${DB}`]: [p.entry('CMakeFiles/a.dir/a.o', p.at('a.c'), compiler, folder)],
  });

test.each([
  ['', ['build/debug', 'build-arm/debug'], ['build-arm_debug', 'build_debug']],
  ['compdb_search_paths: [b/*/build]', ['b/x/build', 'b/y/build'], ['b_x_build', 'b_y_build']],
  ['', ['out', 'out-cmake', 'build'], ['build', 'out', 'out-cmake']],
  ['working_dir: build-ide', ['out', 'build-ide/old'], ['out']],
])('each build folder is a target: %s %j', async (settings, folders, names) => {
  const p = checkout(settingsFile(settings));
  for (const folder of folders) addTree(p, folder);
  const { targets, databases } = await p.open().process();
  expect(targets.map(({ name }) => name)).toEqual(names);
  expect(databases.flatMap((one) => one.targets).sort()).toEqual(names);
});

test('the chosen build folder stays chosen while a namesake comes and goes', async () => {
  const p = checkout();
  for (const folder of ['build/big', 'build/debug']) addTree(p, folder);
  await p.open().process();
  p.open().setTarget('debug');
  addTree(p, 'build-arm/debug');
  expect(await p.open().process()).toMatchObject({ currentTarget: 'build_debug', warnings: [] });
  rmSync(p.at('build-arm'), { recursive: true });
  expect(await p.open().process()).toMatchObject({ currentTarget: 'debug', warnings: [] });
});

test.each([
  ['beside the sources', '.', ['src/a.o', 'lib/x/b.o'], ''],
  ['mirrored', 'build', ['src/a.o', 'lib/x/b.o'], '../'],
  ["Meson's", 'build', ['app.p/a.o', 'lib/libx.a.p/b.o'], '../'],
])('objects that follow the source folders are one target: %s', async (_, folder, outputs, up) => {
  const p = checkout();
  const files = ['src/a.c', 'lib/x/b.c'];
  p.write({
    [`${folder}/${DB}`]: files.map((one, i) => p.entry(outputs[i], up + one, 'cc', folder)),
  });
  expect(Object.values(counts((await p.open().process()).targets))).toEqual([2]);
});

test('a target that mixes toolchains gets a warning, whose advice works', async () => {
  const p = checkout();
  const entry = (name, compiler) => p.entry(`${name}/obj/a.o`, '../../a.c', compiler, 'out/debug');
  p.write({ [`out/debug/${DB}`]: [entry('host', 'gcc-12'), entry('m4', 'arm-none-eabi-g++')] });
  expect((await p.open().process()).warnings).toEqual([
    expect.stringContaining('debug mixes toolchains (arm-none-eabi, host)'),
  ]);
  p.write(settingsFile('target_inference: "?/?"'));
  const { targets, warnings } = await p.open().process();
  expect(counts(targets)).toEqual({ debug_host: 1, debug_m4: 1 });
  expect(warnings.join()).not.toContain('mixes');
});

test('the switch spares every built file, under each path that leads to it', async () => {
  const p = checkout({ '../vendor/v.c': '', 'external/hal.c': '', 'real/a.c': '', 'old.c': '' });
  symlinkSync(p.at('../vendor'), p.at('third'));
  symlinkSync(p.at('real'), p.at('alias'));
  symlinkSync(p.root, p.at('../shortcut'));
  const files = ['../third/v.c', '../external/hal.c', p.at('../shortcut/alias/a.c')];
  p.write({
    [`out/${DB}`]: files.map((file) => ({ directory: p.at('out'), file, command: 'cc -o h/a.o' })),
  });
  await p.open().process();
  p.open().silenceInactive(true);
  const patterns = parseAllDocuments(p.read('.clangd')).at(-1).toJS().If.PathExclude;
  const isSpared = (path) => patterns.some((one) => new RegExp(`^(${one})$`).test(path));
  const spared = ['third/v.c', 'external/hal.c', 'alias/a.c', 'real/a.c', 'table.inc'];
  expect([...spared, 'old.c'].filter(isSpared)).toEqual(spared);
});

test('a hand-written settings.json keeps its clangd and its query drivers', async () => {
  const p = checkout({
    'tools/clangd': '',
    '.venv/bin/python3': '',
    '.vscode/settings.json': {
      'clangd.path': 'tools/clangd',
      'clangd.arguments': ['--query-driver=/opt/mine/*'],
      'python.defaultInterpreterPath': '/on/another/machine/python',
    },
  });
  const mergeFor = async (compiler) => {
    addTree(p, 'build', compiler);
    await p.open().process();
    updateVsCode(p.open());
    return parse(p.read('.vscode/settings.json'));
  };
  for (const compiler of ['/a/gcc', '/a/gcc', '/b/gcc']) {
    const settings = await mergeFor(compiler);
    expect(settings['clangd.path']).toBe('tools/clangd');
    expect(settings['clangd.arguments'][0]).toBe(`--query-driver=/opt/mine/*,${compiler}`);
    expect(settings['python.defaultInterpreterPath']).toBe(p.at('.venv/bin/python3'));
  }
});

test('a database reads the same in pieces as whole, wherever a piece ends', () => {
  const p = checkout();
  const word = fc.constantFrom('-DA={1},{2}', '-Dé=ü', '-c', '"},\\"', '-I.');
  const extra = fc.constantFrom(undefined, { a: {}, b: [{}, {}] });
  const samples = fc.array(fc.tuple(fc.array(word), extra), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(samples, fc.constantFrom(0, 2), (some, indent) => {
      const items = Array.from({ length: PIECE_BYTES / 32 }, (_, i) => {
        const [words, more] = some[i % some.length];
        return {
          more,
          directory: '/p',
          file: `${i}.c`,
          command: `cc -o ${i}.o ${words.join(' ')}`,
        };
      });
      const text = JSON.stringify(items, null, indent);
      p.write({ [DB]: text });
      const { entries, sha1 } = readCompilationDatabase(p.at(DB));
      const whole = readCommands(items, { keep: 'all', folder: p.root }).entries;
      expect(JSON.stringify(entries) === JSON.stringify(whole)).toBe(true);
      expect(sha1).toBe(createHash('sha1').update(text).digest('hex'));
    }),
    { seed: 1, numRuns: 12 },
  );
});

test.each([',\n]', '', '\n]\n]', ',,{}]'])('a long database that ends in %j is refused', (end) => {
  const line = '{"directory": "/p", "file": "a.c", "command": "cc -o a.o"}';
  const p = checkout({ [DB]: `[${Array(4000).fill(line).join(',\n')}${end}` });
  expect(() => readCompilationDatabase(p.at(DB))).toThrow(/json:400[0-2]: This is not valid JSON/);
});

test("GN's database loads although a source has a space or an accent in its path", async (context) => {
  needPrograms(context, 'gn');
  const p = checkout({
    '.gn': 'buildconfig = "//config.gn"',
    'config.gn': 'set_default_toolchain("//:host")',
    'BUILD.gn': `
      toolchain("host") {
        tool("cc") {
          command = "cc {{defines}} -c {{source}} -o {{output}}"
          outputs = ["{{source_out_dir}}/{{source_name_part}}.o"]
        }
        tool("stamp") { command = "touch {{output}}" }
      }
      source_set("app") {
        sources = ["plain.c", "mod é/ma in(1).c"]
        defines = ["NAME=\\"x\\""]
      }`,
  });
  execFileSync('gn', ['gen', 'out', '--export-compile-commands'], { cwd: p.root });
  await p.open().process();
  const entries = p.json(`.pw_ide/.stable/${DB}`);
  expect(entries.map(({ file }) => file)).toEqual(['../plain.c', '../mod é/ma in(1).c']);
  expect(splitWords(entries[1].command, 'posix')).toEqual([
    'cc',
    '-DNAME="x"',
    '-c',
    '../mod é/ma in(1).c',
    '-o',
    'obj/mod é/ma in(1).o',
  ]);
});

test.each([
  [['CMakeLists.txt', 'app/CMakeLists.txt', 'app/build/CMakeCache.txt'], 'app'],
  [['CMakeLists.txt', 'app/CMakeLists.txt', 'build/CMakeCache.txt'], '.'],
  [['Makefile', 'app/src/Makefile'], '.'],
])('with %j, the root of app/src is %s', (names, root) => {
  const p = checkout(
    Object.fromEntries([...names, '.git/HEAD', 'app/src/a.c'].map((one) => [one, ''])),
  );
  expect(findRoot(p.at('app/src')).root).toBe(p.at(root));
});

test('silencing by a database from another machine warns that nothing is left', async () => {
  const entry = { directory: 'C:/fw/out', file: '../a.c', command: 'cc -o m4/a.o' };
  const project = checkout({ 'a.c': '', [`out/${DB}`]: [entry] }).open();
  await project.process();
  project.silenceInactive(true);
  expect(project.warnings).toEqual([expect.stringContaining('every source is silenced')]);
});
