import { copyFileSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { decodeUtf8 } from '../../../../app/base/bytes.ts';
import { writeCsvDatabase } from '../../../../app/firmware/tokens/csv-database.ts';
import { loadTokenSources, MAX_LISTED_PROBLEMS } from '../../../../main/firmware/tokens/sources.ts';
import { WatchedSources } from '../../../../main/firmware/tokens/watched-sources.ts';
import { scratch } from '../../../support/run.ts';
import { tokenFixture, tokenFixtureText } from '../../../support/tokens.ts';

function load(...specs) {
  const warnings = [];
  const database = loadTokenSources(specs, (message) => warnings.push(message));
  return { database, warnings, csv: decodeUtf8(writeCsvDatabase(database.entries())) };
}

test.each([
  ['db.dir', 'db.csv'],
  ['elf/firmware.elf#', 'elf/firmware.default-domain.expected.csv'],
  ['elf/firmware.elf#.*', 'elf/firmware.expected.csv'],
  ['**/sensor6?.[!c]', 'elf/sensor64.expected.csv'],
  ['elf/*.a#', 'elf/firmware.default-domain.expected.csv'],
])('%s loads to %s', (spec, expected) => {
  expect(load(tokenFixture(spec))).toMatchObject({ csv: tokenFixtureText(expected), warnings: [] });
});

test('a domain pattern must match in full', () => {
  expect(load(tokenFixture('db.csv#app::\\w+|driver')).database.size).toBe(4);
});

test('only the last part of a path has a domain, and only glob characters are special', () => {
  const folder = join(scratch(), 'a#b (x86) {1,2}+@');
  mkdirSync(folder);
  copyFileSync(tokenFixture('db.csv'), join(folder, 'db.csv'));
  writeFileSync(join(folder, 'notes.txt'), 'not a database');
  for (const name of ['db.csv', '*'])
    expect(load(join(folder, name)).csv).toBe(tokenFixtureText('db.csv'));
  expect(() => load(join(folder, 'db.csv#a#b'))).toThrow('Only one #');
  expect(() => load(join(folder, 'nope.csv'))).toThrow('no such file');
  expect(load(join(folder, '*.elf')).warnings).toEqual([
    expect.stringContaining('No token database matches'),
  ]);
});

test('a flood of bad rows is counted', () => {
  const path = join(scratch(), 'db.csv');
  writeFileSync(path, `00000001,,a\n${'bad\n'.repeat(MAX_LISTED_PROBLEMS + 7)}`);
  expect(load(path).warnings.at(-1)).toBe(`${path}: 7 more rows could not be read.`);
});

describe('reloading', () => {
  const row = (token, text) => `0000000${token},          ,"","${text}"\n`;
  const OLD = row(1, 'one').replace(' '.repeat(10), '2020-01-01') + row(2, 'two');

  function watch(spec = 'db.csv') {
    const folder = scratch();
    const path = join(folder, spec === '' ? 'a.pw_tokenizer.csv' : spec);
    writeFileSync(path, OLD);
    const warnings = [];
    const sources = new WatchedSources([join(folder, spec)], (message) => warnings.push(message));
    const texts = () => {
      sources.check();
      sources.check();
      return [1, 2, 3].flatMap((token) => sources.tokens().lookup(token)).map(({ text }) => text);
    };
    return { folder, path, sources, warnings, texts };
  }

  test('a change is read once it has settled', () => {
    const { path, sources, texts } = watch();
    expect(sources.check()).toBe(false);
    writeFileSync(path, row(2, 'deux') + row(3, 'three'));
    expect([sources.check(), sources.check(), sources.check()]).toEqual([false, true, false]);
    expect(texts()).toEqual(['deux', 'three']);
  });

  test('no beginning of a file loses a token or spoils a string', () => {
    const next = OLD + row(3, 'three');
    for (let length = 0; length < next.length; length++) {
      const { path, texts } = watch();
      writeFileSync(path, next.slice(0, length));
      expect(texts(), next.slice(0, length)).toEqual(['one', 'two']);
      writeFileSync(path, next);
      expect(texts()).toEqual(['one', 'two', 'three']);
    }
  });

  test('a file that is replaced whole can lose its last entry', () => {
    const { path, texts } = watch();
    writeFileSync(`${path}.new`, row(1, 'one'));
    renameSync(`${path}.new`, path);
    expect(texts()).toEqual(['one']);
  });

  test('a deleted file stays in use, with one warning', () => {
    const { path, texts, warnings } = watch();
    rmSync(path);
    expect([texts(), texts()].flat()).toEqual(['one', 'two', 'one', 'two']);
    expect(warnings).toEqual([expect.stringContaining('no such file')]);
  });

  test('a new file in a directory is read', () => {
    const { folder, texts } = watch('');
    writeFileSync(join(folder, 'b.pw_tokenizer.csv'), row(3, 'three'));
    expect(texts()).toEqual(['one', 'two', 'three']);
  });
});
