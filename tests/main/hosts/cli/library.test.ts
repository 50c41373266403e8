// What a stored crash and a loose one have in common, and `--library`.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { fixture, root } from '../../../support/paths.ts';
import { needPrograms, scratch, snout, startSnout } from '../../../support/run.ts';
import { altered, corpusCase, corpusElf } from '../../../support/snapshots.ts';

const { path, elfs } = corpusCase('overflow-guard');
const withElfs = elfs.flatMap((elf) => ['--elf', elf]);
const capture = ['logs', '--file', fixture('wire/logs.hdlc'), '--json'];
const tokens = fixture('wire/logs.tokens.csv');
const source = join(root, 'resources/samples/source');

function storeOf(...files) {
  const home = scratch();
  expect(snout(['import', ...files], { home }).status).toBe(0);
  return home;
}

test('groups crash takes the flags of crash, and gives the same', () => {
  const home = storeOf(path, ...elfs);
  const [stored, loose] = [join(scratch(), 'stored.core'), join(scratch(), 'loose.core')];
  const flags = ['--variables', '--stack', '--disassemble', '--memory', 'sp-4,8'];
  const run = (args, core) => snout([...args, ...flags, '--core', core], { home });

  const text = run(['groups', 'crash', '1'], stored);
  expect(text.status).toBe(0);
  expect(text.stdout).toMatch(/Globals[^]*Disassembly of frame[^]*Stack of storage[^]*Memory at/);
  expect(text.stdout).toBe(run(['crash', path, ...withElfs], loose).stdout);
  expect(readFileSync(stored).equals(readFileSync(loose))).toBe(true);

  const expected = run(['crash', path, ...withElfs, '--json'], loose).json();
  expect(run(['groups', 'crash', '1', '--json'], stored).json()).toEqual({
    ...expected,
    firmware: { ...expected.firmware, libraryId: 1 },
    projectData: null,
    trace: null,
  });
});

test("groups crash reads the library's source folders, and refuses what crash refuses", () => {
  const home = storeOf(path, ...elfs);
  const run = (...flags) => snout(['groups', 'crash', '1', ...flags], { home });
  const withSource = run('--disassemble', '--source-dir', source).stdout;
  expect(run('--disassemble').stdout).not.toBe(withSource);
  expect(snout(['library', 'source', source], { home }).status).toBe(0);
  expect(run('--disassemble').stdout).toBe(withSource);

  for (const [flags, message] of [
    [['--thread', 'idle'], '--thread needs --stack'],
    [['--stack', '--core-index', '3'], 'Crash 1: There is no core 3'],
    [['--core', join(home, 'snout.db')], 'This is the store itself'],
  ])
    expect(run(...flags)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

test('crash uses the library only with --library, and says when that could help', () => {
  const home = storeOf(...elfs);
  const bare = snout(['crash', path]);
  expect(bare.stderr).toBe('');
  expect(snout(['crash', path], { home })).toMatchObject({
    stdout: bare.stdout,
    stderr: expect.stringMatching(/An ELF is missing.*--library/),
  });
  const whole = snout(['crash', path, ...withElfs], { home });
  expect(whole.stderr).toBe('');
  expect(snout(['crash', path, '--library', '--home', home])).toMatchObject({
    stdout: whole.stdout,
    stderr: '',
  });
  const other = snout(['crash', corpusCase('wild-pointer-riscv').path, '--library'], { home });
  expect(other).toMatchObject({ status: 0, stderr: expect.stringContaining('snout import') });
});

test("an ELF that is named wins over the library's rule", () => {
  const home = storeOf(corpusElf('thermostat-clang.elf'));
  expect(snout(['library', 'rule', '*', '1'], { home }).status).toBe(0);
  const input = altered('overflow-guard', ({ metadata }) => delete metadata.softwareBuildUuid);
  const firmware = (...flags) =>
    snout(['crash', '-', '--library', '--json', ...flags], { home, input }).json().firmware;
  expect(firmware().libraryId).toBe(1);
  expect(firmware(...withElfs)).toMatchObject({ libraryId: null, used: true });
});

test("logs uses the library's tokens only with --library, and says so once", () => {
  const home = storeOf(tokens);
  const bare = snout(capture, { home });
  expect(bare.stdout).toBe(snout(capture).stdout);
  expect(bare.stderr).toMatch(/^snout: Some tokens are missing.*--library.*\n$/);
  const whole = snout([...capture, '--token-databases', tokens]).stdout;
  expect(whole).not.toBe(bare.stdout);
  expect(snout([...capture, '--library', '--home', home]).stdout).toBe(whole);
  const input = 'echo $PATH\n$GPGGA,123519,4807.038\n';
  expect(snout(['logs', '--file', '-'], { home, input }).stderr).toBe('');
});

test('logs --library takes up tokens that are imported while it runs', async () => {
  const home = storeOf(tokens);
  const run = startSnout(['logs', '--file', '-', '--library'], { home });
  const line = '$eFY0Eg==\n';
  run.stdin.write(line.repeat(100));
  await vi.waitFor(() => expect(run.stderr).toContain('snout import'), 20_000);
  const later = join(scratch(), 'later.csv');
  writeFileSync(later, '12345678,          ,"Imported later"\n');
  snout(['import', later], { home });
  await vi.waitFor(() => {
    run.stdin.write(line);
    expect(run.stdout).toContain('Imported later');
  }, 20_000);
});

test('a device request that decodes nothing does not open its token sources', () => {
  const flags = ['--simulator', '--library', '--token-databases', 'absent.csv'];
  expect(snout(['device', 'crashes', ...flags]).status).toBe(0);
  expect(snout(['device', 'metrics', ...flags]).status).toBe(2);
});

test('neither command creates a store, or changes one of an older release', (context) => {
  needPrograms(context, 'tar');
  const home = scratch();
  for (const args of [['crash', path], capture]) {
    expect(snout(args, { home }).status).toBe(0);
    expect(snout([...args, '--library'], { home })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('There is no library here yet'),
    });
  }
  expect(readdirSync(home)).toEqual([]);

  execFileSync('tar', ['xzf', fixture('stores/0.1.0.tar.gz'), '-C', home]);
  const contents = () => [readdirSync(home), readFileSync(join(home, 'snout.db'), 'latin1')];
  const before = contents();
  const crash = ['crash', corpusCase('assert-block').path, '--library', '--json'];
  expect(snout(crash, { home }).json().firmware.status).toBe('matched');
  expect(snout([...capture, '--library'], { home }).stdout).toContain('Firmware 1.4.2');
  expect(contents()).toEqual(before);
});
