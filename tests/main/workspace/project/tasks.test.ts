import { cpSync, existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { MAX_KEPT_LINES } from '../../../../app/workspace/project/types.ts';
import { Project } from '../../../../main/workspace/project/project.ts';
import { Runs } from '../../../../main/workspace/project/runs.ts';
import { ProjectSession } from '../../../../main/workspace/project/session.ts';
import { fixture } from '../../../support/paths.ts';
import { addTool, openCheckout } from '../../../support/project.ts';
import { needPrograms } from '../../../support/run.ts';
import { openTriage } from '../../../support/triage.ts';

const namesOf = (project, kind) =>
  project.tasks().tasks.flatMap((task) => (task.kind === kind ? task.name : []));

/** There is no Bazel among the test tools, so a script takes the place of bazelisk. */
function bazelCheckout(script) {
  const folder = openCheckout({
    'MODULE.bazel': '',
    'BUILD.bazel': `refresh_compile_commands(name = "refresh", target_groups = {
      "board": [["//app:a; touch pwned", "--config=board"], "//lib"]})`,
  });
  addTool(folder, 'bazelisk', script);
  folder.project.isTrusted = true;
  return folder;
}

function isAlive(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

test('GN and Ninja: targets, Python subtargets and distributables are listed and run', async (context) => {
  needPrograms(context, 'gn', 'ninja', 'python3', 'clang');
  const { project, root, run, at, catchUp } = openCheckout();
  cpSync(fixture('project/gn'), root, { recursive: true });
  project.isTrusted = true;
  await project.search();
  expect(project.tasks().tasks.map(({ id }) => id)).toEqual(['gen@out', 'build@out']);
  expect(await run('build')).toMatchObject({ outcome: 'succeeded' });
  expect(existsSync(at('out/host/obj/main.o'))).toBe(true);

  await catchUp();
  expect(project.summary().targets).toMatchObject([{ commandCount: 1, isCurrent: true }]);
  const parts = ['', '.install', '.lint', '.lint.mypy', '.lint.pylint', '.tests'];
  expect(namesOf(project, 'python')).toEqual([
    ...[...parts, '.tests.broken_test.py', '.wheel'].map((part) => `//tools/lab:rig${part}`),
    ...[...parts, '.tests.unit_codec_test.py', '.wheel'].map((part) => `//tools/py:py${part}`),
  ]);
  expect(namesOf(project, 'distributable')).toEqual([
    '//:all_wheels',
    '//:field_kit',
    '//:sdk',
    '//:sdk.wheel',
  ]);
  expect(namesOf(project, 'target')).toEqual(['//:default', '//:python', '//app:app']);

  const ran = async (name) =>
    (await run(name)).lines.filter((line) => line.startsWith('ran ')).sort();
  expect(await ran('//tools/py:tests')).toEqual(['ran py.tests.unit_codec_test.py']);
  expect(await ran('tools/py:py.lint')).toEqual(['ran py.lint.mypy', 'ran py.lint.pylint']);
  expect(await ran('//tools/py:py.install@out')).toEqual(['ran py.install']);
  expect(await ran('//tools/lab:rig.wheel')).toEqual(['ran rig._build_wheel']);
  expect(await ran('field_kit')).toEqual(['ran field_kit']);
  expect(await run('//tools/lab:rig.tests')).toMatchObject({
    outcome: 'failed',
    message: 'ninja ended with status 1.',
    output: expect.stringContaining('ran rig.tests.broken_test.py'),
  });
});

test('CMake: a folder is configured, and its targets and tests run', async (context) => {
  needPrograms(context, 'cmake', 'ctest', 'make');
  const { project, run } = openCheckout({
    'CMakeLists.txt': `cmake_minimum_required(VERSION 3.20)
      project(x NONE)
      enable_testing()
      add_custom_target(image ALL COMMAND echo made the image)
      add_test(NAME smoke COMMAND true)
      add_subdirectory(tools)`,
    'tools/CMakeLists.txt': 'add_custom_target(flash COMMAND echo flashed it)',
  });
  project.isTrusted = true;
  expect((await run('build')).lines).toContain('made the image');
  expect((await run('flash')).lines).toContain('flashed it');
  expect((await run('test')).output).toContain('100% tests passed');
  expect(namesOf(project, 'target')).toEqual(['flash', 'image']);
  expect(await run('configure@build')).toMatchObject({ outcome: 'succeeded' });
});

test("a Bazel group runs through bazelisk, in the project's environment, with its words intact", async () => {
  const { run, at, root } = bazelCheckout(
    'printf "<%s>" "$@"; echo; printf "%s in %s" "$BOARD" "$PWD" >&2',
  );
  const { outcome, lines } = await run('board');
  expect(outcome).toBe('succeeded');
  expect(lines.filter((line) => line.startsWith('<'))).toEqual([
    '<build><--config=board><--><//app:a; touch pwned>',
    '<build><--><//lib>',
  ]);
  expect(lines).toContain(`from actions.json in ${root}`);
  expect(existsSync(at('pwned'))).toBe(false);
});

test('opening and listing run nothing, and trust is in the store alone', async () => {
  const { project, catchUp, run, at, write, root, snapshot } = bazelCheckout('touch ran');
  project.isTrusted = false;
  write({
    Makefile: 'X := $(shell touch ran)\n',
    '.pw_ide.yaml': 'config_title: pw_ide\ncompdb_gen_cmd: touch ran\n',
  });
  const before = snapshot();
  await catchUp();
  expect(project.tasks().tasks.map(({ id }) => id)).toEqual(
    expect.arrayContaining(['compdb@project', 'build@make']),
  );
  await expect(run('compdb')).rejects.toThrow('is not trusted');
  project.isTrusted = true;
  expect(snapshot()).toEqual(before);
  expect(new Project(openTriage(), root).isTrusted).toBe(false);
  await run('compdb');
  expect(existsSync(at('ran'))).toBe(true);
});

test('a missing tool is named, and a broken environment stops a task', async () => {
  const { project, run, write } = openCheckout({
    '.pw_ide.yaml': 'config_title: pw_ide\ncompdb_gen_cmd: no-such-tool x\n',
  });
  project.isTrusted = true;
  expect((await run('compdb')).message).toMatch(/^no-such-tool was not found/);
  write({ 'environment/actions.json': '{\n"set": ' });
  await expect(run('compdb')).rejects.toThrow(/actions.json:2/);
});

test('cancelling ends all that a task started, even what ignores the request', async (context) => {
  needPrograms(context, 'ninja');
  if (process.platform !== 'linux') context.skip('it reads /proc');
  const { run, write, read, at } = bazelCheckout(
    'sleep 300 & echo $! > child; exec ninja -f slow.ninja',
  );
  write({
    'slow.ninja':
      'rule slow\n  command = trap "" TERM; sleep 300 & echo $$! > $out; wait\nbuild stubborn: slow\n',
  });
  const controller = new AbortController();
  const ended = run('board', { signal: controller.signal });
  await expect.poll(() => existsSync(at('stubborn')) && read('stubborn')).toMatch(/\d\n/);
  const pids = ['child', 'stubborn'].map((name) => Number(read(name)));
  expect(pids.map(isAlive)).toEqual([true, true]);
  controller.abort();
  const { outcome, lines } = await ended;
  expect(outcome).toBe('cancelled');
  expect(lines.filter((line) => line.startsWith('$ '))).toHaveLength(1);
  await expect.poll(() => pids.map(isAlive)).toEqual([false, false]);
});

test('the window keeps the end of a flood, and runs one task in a place at a time', async () => {
  const { project } = bazelCheckout('seq 30000; printf "\\033[31m[1/4] red\\033[0m\\r\\n"');
  await project.search();
  const runs = new Runs(() => {});
  const { run, ended } = runs.start(project, project.task('build'));
  expect(() => runs.start(project, project.task('board'))).toThrow('build@bazel is still running');
  await ended;
  const { first, lines } = runs.output(run.id, 0);
  expect([first, lines.length, ...lines.slice(-2)]).toEqual([
    30_002 - MAX_KEPT_LINES,
    MAX_KEPT_LINES,
    '30000',
    '[1/4] red',
  ]);
  expect(run.progress).toBe(0.25);
});

test('an edited BUILD file runs the generator, whose targets or failure then show', async (context) => {
  const { project, write, read, entry } = bazelCheckout(
    'grep -q broken BUILD.bazel && exit 3; mkdir -p .compile_commands/board; cp next.json .compile_commands/board/compile_commands.json',
  );
  write({ 'a.cc': '', 'next.json': [entry('bazel-out/a.o', 'a.cc', 'clang++', '.')] });
  const session = new ProjectSession(project, () => {});
  context.onTestFinished(() => session.close());
  await expect.poll(() => session.summary().refresh.status).toBe('done');
  expect(session.runs.list()).toEqual([]);

  write({ 'BUILD.bazel': `${read('BUILD.bazel')}\n` });
  await expect
    .poll(() => session.summary().targets)
    .toMatchObject([{ name: 'board', isCurrent: true }]);
  write({ 'BUILD.bazel': `${read('BUILD.bazel')}# broken` });
  await expect
    .poll(() => session.summary().refresh)
    .toMatchObject({
      status: 'failed',
      message: expect.stringContaining('//:refresh@bazel: bazelisk ended with status 3.'),
    });
});

test('of several Bazel generators, the one that ran last is the one to refresh with', async () => {
  const { project, write, run } = bazelCheckout('true');
  write({
    'BUILD.bazel': ['a', 'b']
      .map((name) => `pw_compile_commands_generator(name = "${name}")\n`)
      .join(''),
  });
  await project.search();
  expect(project.generators()).toEqual([]);
  await run('//:b');
  expect(project.generators()).toMatchObject([{ name: '//:b' }]);
});
