import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { checkout, counts, settingsFile } from '../../../support/ide.ts';
import { needPrograms, snout } from '../../../support/run.ts';

const ideIn =
  (p, folder = '') =>
  (...args) =>
    snout(['ide', ...args], { cwd: p.at(folder) });

function gnProject(files = {}) {
  const p = checkout({ 'pigweed.json': {}, 'a.cc': '', 'b.cc': '', 'src/c.cc': '', ...files });
  p.write({
    'out/compile_commands.json': [
      p.entry('arm/a.o'),
      p.entry('host/a.o'),
      p.entry('host/b.o', '../b.cc'),
    ],
  });
  return p;
}

test('sync, list, get and set work from a folder in the project', () => {
  const p = gnProject();
  const ide = ideIn(p, 'src');
  expect(ide('sync')).toMatchObject({
    status: 0,
    stdout: '',
    stderr: expect.stringContaining('3 commands for 2 targets'),
  });
  expect(p.json('.vscode/settings.json')['clangd.arguments']).toContain('--background-index');
  expect(ide('cpp').stdout).toBe('host\n');
  expect(ide('cpp', '-s', 'arm', '-l', '--files').stdout).toBe(
    'arm\nhost\nactive    a.cc\ninactive  b.cc\norphaned  src/c.cc\n',
  );
  expect(ide('cpp', '--set', 'nope')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no target "nope"'),
  });
  expect(ide('info', '--json').json()).toMatchObject({ root: p.root, currentTarget: 'arm' });
  expect(ide('-o', 'log', 'cpp', '--set-default', '-g')).toMatchObject({
    stdout: '',
    stderr: expect.stringMatching(/Z INF host\n$/),
  });
});

test("a project's commands are named and never run", () => {
  const p = gnProject({
    ...settingsFile(
      'compdb_gen_cmd: touch ran\nsync:\n  - touch ran\n  - pw --no-banner ide cpp -P "out/*.json" --set arm\neditors: {vscode: false}',
    ),
    'environment/pigweed-venv/bin/python3': '',
    'pw_rpc/py/setup.py': '',
  });
  const ide = ideIn(p);
  expect(ide('setup', '--json').json()).toMatchObject({
    currentTarget: 'arm',
    commandsNotRun: [['touch', 'ran']],
  });
  expect(ide('cpp', '--set', 'nope').stderr).toContain('`touch ran`');
  expect(ide('python', '--venv', '--install-editable', 'pw_rpc')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(
      /pigweed-venv\/bin\/python3\n.* -m pip install --no-deps -e '.*pw_rpc\/py'\n$/,
    ),
  });
  expect(ide('vscode').status).toBe(1);
  expect(['ran', '.vscode'].filter((name) => existsSync(p.at(name)))).toEqual([]);
});

test.each(['{\n"a": }', '{\n"tasks": {}}'])(
  'sync writes nothing if its last file is broken: %j',
  (text) => {
    const p = gnProject({ '.vscode/pw_user_tasks.json': text });
    const before = p.snapshot();
    expect(ideIn(p)('sync')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('pw_user_tasks.json:2: '),
    });
    expect(p.snapshot()).toEqual(before);
  },
);

const CMAKE_PROJECT = {
  'CMakeLists.txt': `cmake_minimum_required(VERSION 3.20)
project(blinky C)
add_subdirectory(drivers)
add_library(app STATIC app.c)
target_link_libraries(app drivers)`,
  'drivers/CMakeLists.txt': `if(CMAKE_CROSSCOMPILING)
  add_library(drivers STATIC board.c)
  target_compile_definitions(drivers PUBLIC POINTER_BYTES=4 NAME="a board")
else()
  add_library(drivers STATIC host.c)
  target_compile_definitions(drivers PUBLIC POINTER_BYTES=\${CMAKE_SIZEOF_VOID_P} NAME="a host")
endif()
target_include_directories(drivers PUBLIC include)`,
  'arm.cmake': `set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_C_COMPILER arm-none-eabi-gcc)
set(CMAKE_C_FLAGS_INIT "-mcpu=cortex-m4 -mthumb")
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)`,
  'drivers/include/led.h': 'void led_on(void);\n',
  'drivers/host.c': 'void led_on(void) {}\n',
  'drivers/board.c': '#ifndef __thumb__\n#error Not for the host\n#endif\nvoid led_on(void) {}\n',
  'app.c': `#include <string.h>
#include "led.h"
_Static_assert(sizeof(void *) == POINTER_BYTES, "The target is wrong");
size_t blink(void) { led_on(); return strlen(NAME); }
`,
};

test('clangd checks a CMake project cleanly for the host and for Arm', (context) => {
  needPrograms(context, 'cmake', 'make', 'ninja', 'cc', 'arm-none-eabi-gcc', 'clangd', 'sh');
  const p = checkout({ ...CMAKE_PROJECT, '.clangd': '# Mine\nCompileFlags:\n  Add: [-Wall]\n' });
  const cmake = (...args) =>
    execFileSync('cmake', ['-DCMAKE_EXPORT_COMPILE_COMMANDS=ON', ...args], {
      cwd: p.root,
      stdio: 'pipe',
    });
  cmake('-B', 'out/host');
  cmake('-B', 'out/arm', '-G', 'Ninja', `-DCMAKE_TOOLCHAIN_FILE=${p.at('arm.cmake')}`);
  const ide = ideIn(p);
  expect(counts(ide('sync', '--json').json().targets)).toEqual({ arm: 2, host: 2 });

  const command = ide('cpp', '--clangd-command').stdout.trim();
  const check = (file, line = command) => {
    const { status, stderr } = spawnSync(
      'sh',
      ['-c', `${line} --tweaks= "--check=$0"`, p.at(file)],
      { encoding: 'utf8' },
    );
    return { status, stderr };
  };
  const clean = (pattern) => ({ status: 0, stderr: expect.stringMatching(pattern) });

  ide('cpp', '--set', 'arm');
  expect(check('app.c')).toEqual(
    clean(/Compile command from CDB is: .*arm-none-eabi-gcc[^]* 0 errors/),
  );
  expect(check('app.c', command.replace(/\\\n.*--query-driver.*/, '')).stderr).toContain(
    "'string.h' file not found",
  );
  ide('cpp', '--set', 'host');
  expect(check('app.c')).toEqual(clean(/Compile command from CDB is: .*a host[^]* 0 errors/));

  expect(check('drivers/board.c').stderr).toContain('Not for the host');
  ide('cpp', '--silence-inactive');
  const silenced = check('drivers/board.c');
  expect(silenced).toEqual(clean(/-Wall[^]* 0 errors/));
  expect(silenced.stderr).not.toMatch(/config (error|warning)/);
  p.write({ 'drivers/host.c': 'int broken = ;\n' });
  expect(check('drivers/host.c').stderr).toContain('expected expression');
});
