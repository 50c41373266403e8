import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SnoutError } from '../../../../app/base/error.ts';
import { bazelTasks } from '../../../../app/workspace/project/bazel-tasks.ts';
import { diagnosticIn, progressIn } from '../../../../app/workspace/project/build-output.ts';
import { presetTasks, readPresets } from '../../../../app/workspace/project/cmake-presets.ts';
import { cmakeTasks } from '../../../../app/workspace/project/cmake-tasks.ts';
import { checkEditor, editorCommand } from '../../../../app/workspace/project/editor.ts';
import {
  gnTasks,
  readLabels,
  readToolchainLabels,
} from '../../../../app/workspace/project/gn-tasks.ts';
import { makeTasks } from '../../../../app/workspace/project/make-tasks.ts';
import { parseSize } from '../../../../app/workspace/project/size.ts';
import { readCalls } from '../../../../app/workspace/project/starlark.ts';
import { findTask } from '../../../../app/workspace/project/task.ts';

const commandsOf = (tasks) =>
  Object.fromEntries(tasks.map(({ name, commands }) => [name, commands.map((c) => c.join('|'))]));

test("Bazel's target groups are read in all three forms, with variables and comments", () => {
  const { tasks, problems } = bazelTasks(
    `"""The top: it has a ) and a # in it."""
load("@x//:y.bzl", "refresh_compile_commands", "LOADED")
BOARD = "--config=" + 'board'
HOST = ["//apps:sim"]  # refresh_compile_commands(name = "no")
HOST += ["//lib:test"]
refresh_compile_commands(
    name = "refresh",
    target_groups = {
        "host": HOST,
        "one": "//tests:all",
        "board": [("//a:x.elf", BOARD), ["//b", "-c opt --copt='-DA B'"], ["//c", BOARD]],
        "made": ["//apps:%s" % app for app in LOADED],
    },
)`,
    'BUILD.bazel',
  );
  expect(commandsOf(tasks)).toMatchObject({
    '//:refresh': ['bazelisk|run|//:refresh'],
    'build:host': ['bazelisk|build|--|//apps:sim|//lib:test'],
    'test:one': ['bazelisk|test|--|//tests:all'],
    'build:board': [
      'bazelisk|build|--config=board|--|//a:x.elf|//c',
      'bazelisk|build|-c|opt|--copt=-DA B|--|//b',
    ],
  });
  expect(tasks).toHaveLength(7);
  expect(problems).toEqual([expect.stringMatching(/^BUILD.bazel:6: The target group "made"/)]);
});

test("of Pigweed's newer generators, only the one that merges the others refreshes", () => {
  const { tasks } = bazelTasks(
    `pw_compile_commands_generator(name = "all", deps = [":pico"])
pw_compile_commands_generator(name = "pico", platform = "//rp", target_patterns = ["//...", "-//x"])`,
    'BUILD.bazel',
  );
  expect(tasks.filter(({ kind }) => kind === 'configure').map(({ name }) => name)).toEqual([
    '//:all',
  ]);
  expect(findTask(tasks, 'pico').commands).toEqual([
    ['bazelisk', 'build', '--platforms=//rp', '--', '//...', '-//x'],
  ]);
});

test.for([
  ['a(\n  b = "c,\n)', 'BUILD:2: This string has no closing quote.'],
  ['a()\nb(c = [\n', 'BUILD:2: This [ is never closed.'],
  ['a(b = [1)\n', 'BUILD:1: This ) closes nothing.'],
  ['['.repeat(200), 'nested more than 100'],
])('a broken BUILD file names its line: %j', ([text, message]) => {
  expect(() => readCalls(text, 'BUILD')).toThrow(message);
});

test('any text gives Bazel tasks or a plain failure', () => {
  const pieces = [
    'refresh_compile_commands(',
    'name="a"',
    'target_groups=',
    'X',
    '\n',
    '"g"',
    ...`()[]{},:+="'#\\`,
  ];
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 25 }), (parts) => {
      try {
        for (const { commands } of bazelTasks(parts.join(''), 'BUILD').tasks)
          expect(commands.flat().every((word) => typeof word === 'string')).toBe(true);
      } catch (error) {
        expect(error).toBeInstanceOf(SnoutError);
      }
    }),
    { numRuns: 500 },
  );
  const doubling = `X = ["a"]\n${'X = X + X\n'.repeat(60)}f(x = X)`;
  expect(Array.isArray(readCalls(doubling, 'BUILD')[0].attributes.get('x'))).toBe(false);
});

test("labels are read from newer GN's phony paths, and no name passes for a flag", () => {
  const python = ['', '.tests', '.lint', '.install'].map(
    (part) => `build python/phony/a/b/py${part}: phony x\r\n`,
  );
  const tasks = gnTasks(
    '-out',
    readLabels('build -x$:a$ b: phony obj/a\r\nbuild short: phony obj/a\r\n'),
    readToolchainLabels(`${python.join('')}build python/phony/other: phony\n`),
  );
  expect(commandsOf(tasks.slice(3))).toEqual({
    '//-x:a b': ['ninja|-C|./-out|--|-x:a b'],
    '//a/b:py': ['ninja|-C|./-out|--|python/phony/a/b/py'],
    '//a/b:py.install': ['ninja|-C|./-out|--|python/phony/a/b/py.install'],
    '//a/b:py.lint': ['ninja|-C|./-out|--|python/phony/a/b/py.lint'],
    '//a/b:py.tests': ['ninja|-C|./-out|--|python/phony/a/b/py.tests'],
  });
});

test('a name that two build folders have must say which', () => {
  const tasks = [
    ...cmakeTasks('arm', { targets: ['build'], hasTests: false }),
    ...cmakeTasks('host', null),
  ];
  expect(() => findTask(tasks, 'build')).toThrow('Name one of build@arm, build@host.');
  expect(findTask(tasks, 'build@host').commands).toHaveLength(2);
  expect(findTask(tasks, 'target:build').commands[0].at(-1)).toBe('build');
  expect(() => findTask(tasks, 'clea')).toThrow('These are close: clean@arm.');
});

test('a preset configures first, unless its own folder is ready', () => {
  const project = {
    configurePresets: [
      { name: 'base', hidden: true, inherits: 'base', binaryDir: '${sourceDir}/b/${presetName}/' },
      { name: 'arm', inherits: ['missing', 'base'] },
      { name: 'host', inherits: 'base' },
      { name: 'one', binaryDir: 'shared' },
      { name: 'two', binaryDir: 'shared' },
      { name: 'far', binaryDir: '$env{OUT}' },
    ],
    buildPresets: [{ name: 'fast', configurePreset: 'arm' }],
    testPresets: [{ name: 'unit', configurePreset: 'host' }],
  };
  const user = { buildPresets: [{ name: 'mine', inherits: 'fast' }] };
  const files = [project, user].map((json) => readPresets(json, 'P.json'));
  const tasks = presetTasks(files, (folder) => folder !== 'b/host');
  const configure = (name) => `cmake|-DCMAKE_EXPORT_COMPILE_COMMANDS=ON|--preset=${name}`;
  expect(commandsOf(tasks.filter(({ kind }) => kind !== 'configure'))).toEqual({
    'build:fast': ['cmake|--build|--preset=fast'],
    'build:mine': ['cmake|--build|--preset=mine'],
    'build:host': [configure('host'), 'cmake|--build|b/host'],
    'build:one': [configure('one'), 'cmake|--build|shared'],
    'build:two': [configure('two'), 'cmake|--build|shared'],
    'test:unit': [configure('host'), 'cmake|--build|b/host', 'ctest|--preset=unit'],
  });
  expect(commandsOf(tasks)['configure:far']).toEqual([configure('far')]);
  expect(findTask(tasks, 'build:mine').buildFolder).toBe('b/arm');
  expect(() => readPresets({ buildPresets: [{}] }, 'P.json')).toThrow(
    'P.json: buildPresets.0.name is missing.',
  );
});

test('phony goals become tasks', () => {
  const goals = makeTasks('.PHONY: run \\\n  clean $(filter a b) # flash\n');
  expect(goals.map(({ name }) => name)).toEqual(['build', 'clean', 'run']);
});

test("a build's output gives progress and places", () => {
  const lines = ['[3/12] cc', '[ 45%] Built', '[1,000 / 4,000] Compiling', '[0/0]', 'x [1/2]'];
  expect(lines.map(progressIn)).toEqual([0.25, 0.45, 0.25, null, null]);
  const places = [
    '../my app/main.c:12:5: error: x',
    'C:\\fw\\a.cc:3: warning',
    'ERROR at //app/BUILD.gn:2:1: Bad',
    'CMake Error at CMakeLists.txt:7 (add):',
    'In file included from a.h:9,',
    'started 12:30:05: ok',
    'ninja: build stopped',
  ].map((line) => diagnosticIn(line));
  expect(places.map((at) => at && `${at.file}@${at.line}`)).toEqual([
    '../my app/main.c@12',
    'C:\\fw\\a.cc@3',
    '//app/BUILD.gn@2',
    'CMakeLists.txt@7',
    'a.h@9',
    null,
    null,
  ]);
});

test("a file's name stays one argument of the editor", () => {
  expect(editorCommand(['e', '{file}:{line}'], '/a b/$& {line}.c', 7)).toEqual([
    'e',
    '/a b/$& {line}.c:7',
  ]);
  expect(() => checkEditor(['{file}', '{file}'])).toThrow('must begin with a program');
  expect(() => checkEditor(['vim'])).toThrow('needs {file}');
});

test('sizes are read with their units', () => {
  expect(['0', '2GiB', '1.5 MB', '3k', '1.0 GiB'].map(parseSize)).toEqual([
    0,
    2 ** 31,
    1.5e6,
    3072,
    2 ** 30,
  ]);
  for (const text of ['', '-1', '1,5GB', 'lots'])
    expect(() => parseSize(text)).toThrow('is not a size');
  for (const text of ['2', '0.25', ' 500 ']) expect(() => parseSize(text)).toThrow('needs a unit');
  expect(['2B', '1048576'].map(parseSize)).toEqual([2, 2 ** 20]);
});
