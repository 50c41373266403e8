import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { needPrograms, scratch, snout } from '../../../support/run.ts';
import { tokenFixture, tokenFixtureText } from '../../../support/tokens.ts';

const DB = tokenFixture('db.csv');
const row = (token, text, removed = '') => `0000000${token},${removed.padEnd(10)},"","${text}"\n`;

function folderWith(files = {}) {
  const cwd = scratch();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const read = (name) => readFileSync(join(cwd, name), 'utf8');
  return {
    cwd,
    read,
    run: (line, ...more) => snout(['database', ...line.split(' '), ...more], { cwd }),
    contentsOf: (name) =>
      readdirSync(join(cwd, name))
        .map((file) => read(join(name, file)))
        .sort(),
  };
}

describe('create', () => {
  test('writes each type, and makes its folders', () => {
    const { run, read } = folderWith();
    expect(run('create -d a/b/db.csv', tokenFixture('db.dir'))).toMatchObject({
      status: 0,
      stdout: '',
    });
    expect(read('a/b/db.csv')).toBe(tokenFixtureText('db.csv'));
    expect(run('create --data - -t binary', DB).bytes).toEqual(
      readFileSync(tokenFixture('db.bin')),
    );
    run('create -d dir -t directory', DB);
    expect(read('dir/database.pw_tokenizer.csv')).toBe(tokenFixtureText('db.csv'));
    expect(run('create -d - -t directory').status).toBe(2);
  });

  test('overwrites only when forced, through a link and keeping the mode', () => {
    const { cwd, run, read } = folderWith({ 'real.csv': row(1, 'old'), 'new.csv': row(2, 'new') });
    chmodSync(join(cwd, 'real.csv'), 0o640);
    symlinkSync('real.csv', join(cwd, 'link.csv'));
    const before = statSync(join(cwd, 'real.csv'));
    expect(run('create -d link.csv new.csv')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('--force'),
    });
    expect(run('create -f -d link.csv nope.csv').status).toBe(2);
    expect(read('real.csv')).toBe(row(1, 'old'));
    run('create -f -d link.csv new.csv link.csv');
    expect(read('real.csv')).toBe(row(1, 'old') + row(2, 'new'));
    const after = statSync(join(cwd, 'real.csv'));
    expect([after.mode, after.ino === before.ino]).toEqual([before.mode, false]);
    expect(lstatSync(join(cwd, 'link.csv')).isSymbolicLink()).toBe(true);
    expect(readdirSync(cwd)).toHaveLength(3);
  });

  test('includes, excludes and replaces in that order', () => {
    const { run } = folderWith({
      'a.csv': row(1, 'a/b a/c') + row(2, 'a secret') + row(3, 'other') + row(4, 'z'),
    });
    const rules = String.raw`create -d - a.csv -i ^a -i z -e secret -e other --replace a\/(.)/\1/secret --replace z/`;
    expect(run(rules).stdout).toBe(row(1, 'b/secret c/secret') + row(4, ''));
    for (const bad of ['--replace x', '-i (', '-t xml'])
      expect(run(`create -d - ${bad}`).status).toBe(2);
  });
});

describe.each(['csv', 'binary', 'directory'])('a %s database', (type) => {
  test('is added to, marked and purged in its own format', () => {
    const { cwd, run } = folderWith({
      'old.csv': row(1, 'one') + row(2, 'two', '2020-01-02') + row(4, 'four', '2019-01-01'),
      'new.csv': row(2, 'two') + row(3, 'three'),
    });
    const after = (line) => {
      expect(run(line).status).toBe(0);
      return run('create -d - db').stdout;
    };
    const kept = row(2, 'two') + row(3, 'three');
    run(`create -d db -t ${type} old.csv`);
    expect(after('add -d db new.csv')).toBe(row(1, 'one') + kept + row(4, 'four', '2019-01-01'));
    run('mark_removed -d db new.csv --date 2024-05-06');
    expect(after('purge -d db -b 2024-05-05')).toBe(row(1, 'one', '2024-05-06') + kept);
    expect(after('purge -d db')).toBe(kept);
    const path = join(cwd, 'db');
    if (type === 'directory')
      expect(readdirSync(path).join()).toMatch(/^[\da-f]{32}\.pw_tokenizer\.csv$/);
    else expect(readFileSync(path)).toEqual(run(`create -d - -t ${type} new.csv`).bytes);
  });
});

test('a database with a row that cannot be read is not rewritten', () => {
  const text = `${row(1, 'one')}0000000g,,"","two"\n`;
  const { run, read } = folderWith({ 'db.csv': text, 'db.json': '["a"]' });
  for (const command of ['add', 'mark_removed', 'purge']) {
    expect(run(`${command} -d db.csv`)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/Line 2 is skipped[^]*left unchanged/),
    });
  }
  expect(run('add -d db.json').status).toBe(2);
  expect(run('purge -d db.csv -b 03/04/2021').stderr).toContain('Write YYYY-MM-DD');
  expect([read('db.csv'), read('db.json')]).toEqual([text, '["a"]']);
});

test('--discard-temporary reuses the file that is not merged yet', (context) => {
  needPrograms(context, 'git');
  const sources = Object.fromEntries(
    [1, 2, 3, 4, 5].map((token) => [`${token}.csv`, row(token, 'x')]),
  );
  const { cwd, run, contentsOf } = folderWith(sources);
  const git = (line) =>
    execFileSync(
      'git',
      ['-c', 'user.name=a', '-c', 'user.email=a@example.com', ...line.split(' ')],
      { cwd },
    );
  const commit = () => ['add .', 'commit -qm x'].forEach(git);
  const add = (token, base = 'base') => {
    expect(run(`add -d db --discard-temporary ${base} ${token}.csv`).status).toBe(0);
    return contentsOf('db').map((text) => text[7]);
  };
  git('init -q');
  run('create -d db -t directory 1.csv');
  commit();
  git('tag base');
  expect(add(2)).toEqual(['1', '2']);
  expect(add(3)).toEqual(['1', '3']);
  commit();
  expect(add(4)).toEqual(['1', '4']);
  expect(add(5, 'HEAD')).toEqual(['1', '4', '5']);
  commit();
  expect(add(2, 'no-such-commit')).toEqual(['1', '2', '4', '5']);
});

test("the report is laid out as Python's JSON", () => {
  const { run, read } = folderWith({
    'a.csv': `${row(1, 'é')}${row(1, 'b', '2020-01-01')}00000001,,9,""\n`,
  });
  run('report ./a.csv -o report.json');
  const summary = (present, presentSize, total, totalSize, collisions) => ({
    present_entries: present,
    present_size_bytes: presentSize,
    total_entries: total,
    total_size_bytes: totalSize,
    collisions,
  });
  const expected = {
    'a.csv': { '': summary(1, 3, 2, 5, { 1: ['b', 'é'] }), nine: summary(1, 1, 1, 1, {}) },
  };
  const text = JSON.stringify(expected, null, 2).replace('é', '\\u00e9').replace('nine', '9');
  expect(read('report.json')).toBe(`${text}\n`);
});
