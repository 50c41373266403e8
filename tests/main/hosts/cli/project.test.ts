import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { checkout } from '../../../support/ide.ts';
import { readBytes } from '../../../support/paths.ts';
import { SLOW_CLOCK } from '../../../support/preload.ts';
import { addTool } from '../../../support/project.ts';
import { scratch, snout, startSnout } from '../../../support/run.ts';
import { corpusElf } from '../../../support/snapshots.ts';

const ELF = corpusElf('thermostat-gcc-O2.elf');

test('a project is opened, trusted and built, and its build is stored', () => {
  const folder = checkout({ 'MODULE.bazel': '', 'app/main.c': '' });
  addTool(folder, 'bazelisk', `echo doing $1; [ $1 = build ] && cp '${ELF}' app.elf`);
  const home = scratch();
  const project = (...args) => snout(['project', ...args], { home, cwd: folder.at('app') });

  expect(project('open', '--json').json()).toMatchObject({
    root: folder.root,
    buildSystems: ['bazel'],
    isTrusted: false,
    outputs: [],
  });
  expect(project('tasks', '--commands').stdout).toMatch(
    /^build@bazel +bazelisk build -- \/\/\.\.\.$/m,
  );
  expect(project('run', 'build')).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('snout project trust'),
  });
  project('trust');
  expect(project('run', 'biuld').status).toBe(2);
  expect(project('run', 'build', 'test')).toMatchObject({
    status: 1,
    stdout: 'doing build\ndoing test\n',
    stderr: expect.stringMatching(
      /test@bazel failed: bazelisk ended with status 1.\nStored app.elf: build [\da-f]{40}/,
    ),
  });
  expect(project('status').stdout).toMatch(/Trusted +yes[^]*app.elf +in the library/);
  expect(project('source', '/ci/app/main.c:3').stdout).toBe(`${folder.at('app/main.c')}:3\n`);
  expect(snout(['library', 'limit', '2GiB', '--json'], { home }).json()).toEqual({
    limitBytes: 2 ** 31,
    usedBytes: readBytes(ELF).length,
    pruned: 0,
  });
});

test('watch stores a build as it appears, and Ctrl+C cancels a task', async () => {
  const folder = checkout({ 'MODULE.bazel': '' });
  addTool(
    folder,
    'bazelisk',
    'trap "touch cleaned; exit 1" TERM; (echo started; exec sleep 300) & wait',
  );
  const home = scratch();
  const watch = startSnout(['project', 'watch', folder.root, '--json'], { home });
  await expect.poll(() => watch.stderr).toContain('Watching');
  folder.write({ 'out/new/app.elf': readBytes(ELF) });
  await expect.poll(() => watch.stdout).toContain('\n');
  expect(watch.json()).toMatchObject({ event: 'stored', name: 'out/new/app.elf' });
  expect((await watch.interrupt()).status).toBe(0);

  snout(['project', 'trust', folder.root], { home });
  // The task is killed unless it has cleaned up within two seconds.
  const run = startSnout(['project', 'run', 'build', '-C', folder.root], { home, env: SLOW_CLOCK });
  await expect.poll(() => run.stdout).toBe('started\n');
  expect((await run.interrupt()).status).toBe(1);
  expect([run.stderr, existsSync(folder.at('cleaned'))]).toEqual([
    expect.stringContaining('was cancelled'),
    true,
  ]);
});

test('a build that leaves a broken database says so', () => {
  const folder = checkout({ 'MODULE.bazel': '' });
  addTool(folder, 'bazelisk', 'echo "[{" > compile_commands.json');
  const options = { home: scratch(), cwd: folder.root };
  snout(['project', 'trust'], options);
  expect(snout(['project', 'run', 'build'], options)).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('compile_commands.json:1: This is not valid JSON'),
  });
});
