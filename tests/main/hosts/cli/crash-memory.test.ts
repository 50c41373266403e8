import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { framesInGdb } from '../../../support/cores.ts';
import { cli, root } from '../../../support/paths.ts';
import { needPrograms, scratch, snout } from '../../../support/run.ts';
import { altered, corpusCase } from '../../../support/snapshots.ts';

function crash(name, ...flags) {
  const { path, elfs } = corpusCase(name);
  return snout(['crash', path, ...elfs.flatMap((elf) => ['--elf', elf]), ...flags]);
}

test('--stack, --disassemble and --memory follow the report', () => {
  const source = join(root, 'resources/samples/source');
  const flags = ['--stack', '--disassemble', '--source-dir', source, '--memory', 'sp-4,8'];
  const { stdout, status } = crash('overflow-guard', ...flags);
  expect(status).toBe(0);
  expect(stdout).toMatch(/storage\.c:\d+ {2}\S.*\n(.*\n)*? {2}=> 0x\w+ .* str.*<- faulted here/);
  expect(stdout).toMatch(
    /Stack of storage: 1336 of 1264 bytes, 72 past the limit\n.*\n {2}#+ +1288 +96% +directory_size x 7/,
  );
  expect(stdout).toMatch(/name\[17\]\n.*the stack's limit/);
  expect(stdout).toMatch(
    /Memory at 0x20001454: sp-4, 4 bytes\n {2}Not captured\.\n\nMemory at 0x20001458.*\n.* 20 20 20 20 /,
  );
});

test('with --json they are keys of the report', () => {
  const flags = ['--thread', 'sensor', '--frame', '1', '--stack', '--json', '--memory'];
  const { disassembly, stacks, memory, threads } = crash('wild-pointer-riscv', ...flags).json();
  expect(disassembly).toMatchObject({
    thread: 0,
    frame: 1,
    function: threads[0].frames[1].function,
  });
  expect(stacks.map(({ name, words }) => [name, 4 * words.length])).toEqual([['sensor', 236]]);
  expect(memory.map(({ name, hex }) => [name, hex.length / 2])).toEqual(
    threads.map(({ name, stackCaptured }) => [name, stackCaptured]),
  );
});

test("a device's text cannot drive the terminal from these sections", () => {
  const input = altered('null-call', ({ threads }) => (threads[1].name = 'a\x1b[2Jb\nc'));
  const core = join(scratch(), 'core');
  const { stdout, stderr } = snout(['crash', '-', '--stack', '--core', core, '--memory'], {
    input,
  });
  expect(stdout).toContain('Stack of a\\x1b[2Jb\\nc');
  expect(stdout + stderr).not.toContain('\x1b');
});

test('--core writes the chosen core, and says which thread is which', (context) => {
  needPrograms(context, 'gdb-multiarch');
  const path = join(scratch(), 'crash.core');
  const { stderr, status } = crash('two-cores', '--core', path, '--core-index', '1');
  expect([status, /GDB's threads: (.*)/.exec(stderr)[1]]).toEqual([
    0,
    '1 Main Stack (Thread Mode).',
  ]);
  const { elfs, expected } = corpusCase('two-cores');
  const [[frames]] = framesInGdb(elfs[1], [path]);
  expect(frames[0].function).toBe(expected.related[0].crashFrames[0].function);
});

test('wrong choices are usage errors that write nothing', () => {
  const path = join(scratch(), 'crash.core');
  const { path: input } = corpusCase('null-call');
  const before = readFileSync(input);
  for (const [message, ...flags] of [
    ['There is no core 1', '--core', path, '--core-index', '1'],
    ['would replace this input', '--core', input],
    ['Two outputs', '--core', path, '-o', path],
    ['The threads are: 0 sensor, 1 radio', '--stack', '--thread', 'nobody'],
    ['There is no frame 9', '--frame', '9'],
    ['is not an address', '--memory', 'nowhere'],
    ['Ask for 1 to', '--memory', 'sp,0'],
  ]) {
    const { status, stderr } = crash('null-call', ...flags);
    expect([status, stderr], message).toEqual([2, expect.stringContaining(message)]);
  }
  expect([existsSync(path), readFileSync(input)]).toEqual([false, before]);
});

test('no output replaces firmware, however it was found, but a core file may be written again', () => {
  const { path, elfs } = corpusCase('null-call');
  const cwd = scratch();
  copyFileSync(elfs[0], join(cwd, 'a.elf'));
  const run = (...flags) => snout(['crash', path, ...flags], { cwd }).status;
  expect(run('--artifacts-dir', '.', '--core', 'a.elf')).toBe(2);
  expect(run('--device-elf', '*=a.elf', '-o', 'a.elf')).toBe(2);
  expect(readFileSync(join(cwd, 'a.elf')).equals(readFileSync(elfs[0]))).toBe(true);
  expect([run('--core', 'a.core'), run('--core', 'a.core')]).toEqual([0, 0]);
});

test.for([
  ['--core-index', '0'],
  ['--source-dir', '.'],
  ['--proto-path', '.'],
  ['--trace-json', '-'],
  ['--html', '-', '--json'],
])('%s is refused where it could not do what it says', (flags) => {
  expect(crash('null-call', ...flags)).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(flags[0]),
  });
});

test('files are written although nobody reads the report, and a page on stdout is alone there', () => {
  const cwd = scratch();
  const command = [
    process.execPath,
    cli,
    'crash',
    corpusCase('null-call').path,
    '--core',
    'a.core',
  ];
  spawnSync('sh', ['-c', '"$@" --html a.html | true', 'sh', ...command], { cwd });
  expect(['a.core', 'a.html'].filter((name) => !existsSync(join(cwd, name)))).toEqual([]);
  expect(crash('null-call', '--html', '-').stdout).toMatch(/^<!doctype html>[^]*<\/html>\s*$/i);
});

test('of several cores, a section says whose it is', () => {
  const { stdout } = crash('two-cores', '--core-index', '0', '--disassemble', '--thread', 'sensor');
  expect(stdout).toMatch(
    /\nCore 0 \(thermostat-main-evt2\): Disassembly of frame 0 of sensor, in /,
  );
});
