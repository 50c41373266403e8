import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { MIGRATIONS } from '../../../main/store/migrations/index.ts';
import { Store, STORE_FILE } from '../../../main/store/store.ts';
import { scratch } from '../../support/run.ts';

test.for(MIGRATIONS.map((_, index) => index + 1))(
  'a store of format %i opens with what it held',
  (version) => {
    const home = scratch();
    const old = new Database(join(home, STORE_FILE));
    old
      .exec(
        `${MIGRATIONS.slice(0, version).join('')} PRAGMA user_version = ${version}; INSERT INTO settings VALUES ('kept', '7');`,
      )
      .close();
    const store = new Store(home);
    expect([store.value('PRAGMA user_version'), store.setting('kept')]).toEqual([
      MIGRATIONS.length,
      7,
    ]);
    store.close();
  },
);

test('a store from a newer release is refused untouched', () => {
  const home = scratch();
  const path = join(home, STORE_FILE);
  new Database(path).exec('CREATE TABLE future (x); PRAGMA user_version = 999').close();
  const before = readFileSync(path);
  expect(() => new Store(home)).toThrow('has format 999, from a newer Snout');
  expect(readFileSync(path)).toEqual(before);
});

test('a file that is no store is named, and left as it is', () => {
  const home = scratch();
  const text = 'not a database\n'.repeat(100);
  writeFileSync(join(home, STORE_FILE), text);
  expect(() => new Store(home)).toThrow(/snout.db: This is not a Snout store/);
  expect(readFileSync(join(home, STORE_FILE), 'utf8')).toBe(text);
});
