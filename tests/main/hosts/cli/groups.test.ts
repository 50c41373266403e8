import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { cli, fixture } from '../../../support/paths.ts';
import { scratch, snout } from '../../../support/run.ts';
import { corpusCase, corpusCases } from '../../../support/snapshots.ts';

const cases = corpusCases();
const sorted = (groups) => groups.map((names) => names.sort().join(' ')).sort();
const byBug = sorted(
  [...new Set(cases.map(({ expected }) => expected.bug))].map((bug) =>
    cases.filter(({ expected }) => expected.bug === bug).map(({ name }) => name),
  ),
);
const grouped = (home) =>
  sorted(
    snout(['groups', '--json'], { home })
      .json()
      .map(({ snapshots }) => snapshots.map(({ source }) => basename(dirname(source)))),
  );

test('a folder is searched, stored once, and grouped by bug', () => {
  const home = scratch();
  const first = snout(['import', fixture('crashes')], { home });
  expect([first.status, first.stdout]).toEqual([
    0,
    'Stored 20 crashes, 11 ELFs; 20 files skipped.\n',
  ]);
  expect(snout(['import', fixture('crashes'), '--json'], { home }).json()).toMatchObject({
    snapshots: 0,
    firmware: 0,
    duplicates: 31,
  });
  expect(grouped(home)).toEqual(byBug);
  expect(snout(['groups', '--json'], { home }).json()[0]).toMatchObject({
    id: expect.any(Number),
    title: 'Bad memory access in route_lookup',
    count: 4,
    snapshots: Array(4).fill({ uuid: expect.stringMatching(/^[0-9a-f]{32}$/) }),
  });
});

test('firmware that comes later gives the same groups', () => {
  const home = scratch();
  snout(['import', ...cases.map(({ path }) => path)], { home });
  expect(snout(['library'], { home }).stdout).toContain('Builds that crashes need');
  expect(snout(['import', fixture('crashes/elf')], { home }).stdout).toContain(
    '20 earlier crashes analysed again',
  );
  expect(grouped(home)).toEqual(byBug);
});

test('processes that fill a new store at once give the same groups', async () => {
  const home = scratch();
  const paths = cases.map(({ path }) => path);
  const runs = [paths.slice(0, 12), [fixture('crashes/elf')], paths.slice(8)];
  await Promise.all(
    runs.map((files) =>
      promisify(execFile)(process.execPath, [cli, '--home', home, 'import', ...files]),
    ),
  );
  expect(grouped(home)).toEqual(byBug);
});

test('a bad file costs only itself, and a looping link ends', () => {
  const [home, folder] = [scratch(), scratch()];
  mkdirSync(join(folder, 'é dir'));
  symlinkSync(folder, join(folder, 'é dir/loop'));
  writeFileSync(join(folder, 'é dir/cut'), corpusCase('null-call').bytes.subarray(0, 900));
  writeFileSync(join(folder, 'empty'), '');
  const result = snout(
    ['import', folder, join(folder, 'empty'), 'absent', fixture('tokens/db.bin')],
    { home },
  );
  expect([result.status, result.stdout]).toEqual([
    2,
    'Stored 1 crash, 1 token database; 3 files skipped.\n',
  ]);
  expect(result.stderr).toMatch(
    /cut: The snapshot is truncated[^]*absent: There is no such file[^]*empty: The file is empty/,
  );
});

test("a build folder's host programs are left out unless named", () => {
  const [home, folder] = [scratch(), scratch()];
  const tool = readFileSync(fixture('tokens/elf/firmware.elf'));
  // Makes it an x86-64 program whose token section has another name.
  tool.writeUInt16LE(62, 18);
  tool.write('.no', tool.indexOf('.pw_tokenizer.entries'));
  writeFileSync(join(folder, 'tool'), tool);
  expect(snout(['import', folder], { home }).stdout).toBe('Stored nothing new; 1 file skipped.\n');
  expect(snout(['import', join(folder, 'tool')], { home }).stdout).toBe('Stored 1 ELF.\n');
});

test("the user's work on groups and the library is all on the command line", () => {
  const home = scratch();
  const run = (...args) => snout(args, { home });
  const find = (words) => run('groups', '--json', '--search', words).json()[0];
  run('import', '--samples');
  const [route, divide] = [find('route_lookup'), find('window_mean')];

  run('groups', 'note', `${route.id}`, 'Freed by the radio reset');
  run('groups', 'rename', `${route.id}`, 'Stale route');
  run('groups', 'merge', `${route.id}`, `${divide.id}`);
  run('groups', 'resolve', `${route.id}`);
  expect(run('groups', '--status', 'resolved').stdout).toMatch(
    /\n\d+ +5 .* resolved +Stale route\n$/,
  );
  expect(run('groups', 'show', `${route.id}`).stdout).toMatch(
    /You merged these[^]*Freed by the radio reset/,
  );

  const created = Number(
    run('groups', 'split', `${route.id}`, ...divide.snapshots.map(({ id }) => `${id}`)).stdout,
  );
  expect(find('window_mean')).toMatchObject({ id: created, count: 2, status: 'open' });
  expect(run('groups', 'crash', `${divide.snapshots[0].id}`, '--json').json().diagnosis.kind).toBe(
    'divide-by-zero',
  );

  run('library', 'rule', 'radio-*', '1');
  run('library', 'layout', '1', 'threadx');
  const library = run('library', '--json').json();
  expect([library.rules, library.files.at(-1).contextLayout]).toEqual([
    [{ pattern: 'radio-*', firmwareId: 1 }],
    'threadx',
  ]);
  expect(run('groups', 'show', '999')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('There is no group 999'),
  });
});

test('a table that is no token database is told what one looks like', () => {
  const path = join(scratch(), 'tokens.csv');
  writeFileSync(path, 'Link up,,2d4076bc\n');
  expect(snout(['import', path], { home: scratch() }).stderr).toContain(
    'a token in hex, a removal date',
  );
});

test('a report never replaces the store or its log', () => {
  const home = scratch();
  snout(['import', corpusCase('null-call').path], { home });
  for (const name of ['snout.db', 'snout.db-wal'])
    expect(snout(['groups', 'crash', '1', '-o', join(home, name)], { home }).status).toBe(2);
  expect(snout(['groups', '--json'], { home }).json()).toHaveLength(1);
});
