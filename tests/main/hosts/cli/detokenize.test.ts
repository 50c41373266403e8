import {
  appendFileSync,
  copyFileSync,
  readdirSync,
  readFileSync,
  renameSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';

import { scratch, snout, startSnout } from '../../../support/run.ts';
import { tokenFixture, tokenFixtureText } from '../../../support/tokens.ts';

const DB = tokenFixture('db.csv');
const LOG = tokenFixture('log.txt');
const EXPECTED = tokenFixtureText('log.expected.txt');
const detokenize = (args, input = undefined) => snout(['detokenize', 'base64', ...args], { input });

function start(...args) {
  const run = startSnout(['detokenize', 'base64', ...args]);
  return { run, shows: (text) => expect.poll(() => run.stdout).toBe(text) };
}

test('the sample log, from a file or a pipe and with any kind of database', () => {
  expect(detokenize([DB, '-i', LOG])).toMatchObject({ status: 0, stdout: EXPECTED, stderr: '' });
  expect(detokenize([tokenFixture('db.dir'), '-i', '-', '-o', '-'], readFileSync(LOG)).stdout).toBe(
    EXPECTED,
  );
});

test('a log can be replaced by its own text', () => {
  const folder = scratch();
  const log = join(folder, 'log.txt');
  copyFileSync(LOG, log);
  expect(detokenize([DB, '-i', log, '-o', log]).status).toBe(0);
  expect([readFileSync(log, 'utf8'), readdirSync(folder)]).toEqual([EXPECTED, ['log.txt']]);
  expect(detokenize([DB, '-f', '-i', log, '-o', log]).status).toBe(2);
  expect(readFileSync(log, 'utf8')).toBe(EXPECTED);
});

test("flags, also in argparse's spellings", () => {
  for (const flags of [['-s', '-p', '@'], ['--show', '--pre=@'], ['-sp@'], ['-s', '-p=@']]) {
    expect(detokenize([...flags, DB], '@XwXPNQ== $XwXPNQ==').stdout).toBe(
      'Old message <[%d MISSING]> $XwXPNQ==',
    );
  }
});

test('bytes that are not text are kept, and UTF-16 becomes UTF-8', () => {
  const noise = (text) => Buffer.from(`\xff\xfe\x80${text}\xc3\r`, 'latin1');
  expect(detokenize([DB], noise('$JlTKPQ==')).bytes).toEqual(noise('Boot complete'));
  const wide = detokenize([DB], Buffer.from(`\ufeff${readFileSync(LOG)}`, 'utf16le'));
  expect(wide).toMatchObject({ stdout: EXPECTED, stderr: expect.stringContaining('UTF-16LE') });
});

test.each([
  [[], 'missing required argument'],
  [['nope.csv'], 'nope.csv: There is no such file'],
  [[LOG], 'not a token database'],
  [[DB, '-i', 'nope.txt'], 'nope.txt: There is no such file'],
  [[DB, '-i', '.'], 'This is a folder'],
  [[DB, '-p', ''], 'prefix is empty'],
])('failure %# exits with 2 and leaves the output alone', (args, cause) => {
  const output = join(scratch(), 'out.txt');
  writeFileSync(output, 'old');
  expect(detokenize([...args, '-o', output], '')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(cause),
  });
  expect(readFileSync(output, 'utf8')).toBe('old');
});

test('a pipe is answered at once, and the database is reloaded', async () => {
  const database = join(scratch(), 'db.csv');
  writeFileSync(database, '00000001,,one\n');
  const { run, shows } = start(database);
  run.stdin.write('$AQ==\n> ');
  await shows('one\n> ');
  writeFileSync(database, '00000001,,"un');
  await expect.poll(() => run.stderr).toContain('stay in use');
  run.stdin.write('$AQ==\n');
  await shows('one\n> one\n');
  appendFileSync(database, 'o"\n');
  await expect.poll(() => run.stdin.write('$AQ==\n') && run.stdout).toContain('uno\n');
});

test('a followed file can grow, shrink and be rotated', async () => {
  const log = join(scratch(), 'log.txt');
  writeFileSync(log, 'first $JlTK');
  const { run, shows } = start(DB, '--follow', '-i', log);
  await shows('first ');
  appendFileSync(log, 'PQ==\n');
  await shows('first Boot complete\n');
  writeFileSync(log, 'cut\n');
  await shows('first Boot complete\ncut\n');
  renameSync(log, `${log}.1`);
  writeFileSync(log, 'rotated $NBIA');
  await shows('first Boot complete\ncut\nrotated ');
  expect((await run.interrupt()).status).toBe(0);
  await shows('first Boot complete\ncut\nrotated sixteen bit token');
});

test('following misses no rewrite, and no line of a rotated file', async () => {
  const log = join(scratch(), 'log.txt');
  const filler = 'filler\n'.repeat(2000);
  writeFileSync(log, 'aaa\n');
  const { run, shows } = start(DB, '--follow', '-i', log);
  let expected = '';
  const adds = (text) => shows((expected += text));
  await adds('aaa\n');
  // Writing in place leaves no moment at which the file is shorter.
  for (const text of ['bbb\n', `${filler}A\n${filler}`, `${filler}B\n${filler}`]) {
    writeFileSync(log, text, { flag: 'r+' });
    await adds(text);
  }
  utimesSync(log, 1, 1);
  renameSync(log, `${log}.1`);
  writeFileSync(log, 'new\n');
  await adds('new\n');
  appendFileSync(`${log}.1`, 'late $JlTKPQ==\n');
  await adds('late Boot complete\n');
  appendFileSync(log, 'newer\n');
  await adds('newer\n');
  expect((await run.interrupt()).stderr).toContain('Its rotated file has grown');
});
