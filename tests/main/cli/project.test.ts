import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { checkout } from '../../support/ide.ts';
import { cli, readBytes } from '../../support/paths.ts';
import { addTool } from '../../support/project.ts';
import { scratch, snout } from '../../support/run.ts';
import { corpusElf } from '../../support/snapshots.ts';

const ELF = corpusElf('thermostat-gcc-O2.elf');

function start(home, args) {
  const child = spawn(process.execPath, [cli, '--home', home, 'project', ...args]);
  onTestFinished(() => void child.kill());
  const seen = { stdout: '', stderr: '' };
  for (const name of Object.keys(seen)) child[name].on('data', (text) => (seen[name] += text));
  return { seen, interrupt: () => (child.kill('SIGINT'), once(child, 'close')) };
}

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
  addTool(folder, 'bazelisk', 'trap "touch cleaned; exit 1" TERM; echo started; sleep 300 & wait');
  const home = scratch();
  const watch = start(home, ['watch', folder.root, '--json']);
  await expect.poll(() => watch.seen.stderr).toContain('Watching');
  folder.write({ 'out/new/app.elf': readBytes(ELF) });
  await expect.poll(() => watch.seen.stdout).toContain('\n');
  expect(JSON.parse(watch.seen.stdout)).toMatchObject({ event: 'stored', name: 'out/new/app.elf' });
  expect(await watch.interrupt()).toEqual([0, null]);

  snout(['project', 'trust', folder.root], { home });
  const run = start(home, ['run', 'build', '-C', folder.root]);
  await expect.poll(() => run.seen.stdout).toBe('started\n');
  expect(await run.interrupt()).toEqual([1, null]);
  expect([run.seen.stderr, existsSync(folder.at('cleaned'))]).toEqual([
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
