import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { databaseOf } from '../../../support/logs.ts';
import { scratch, snout } from '../../../support/run.ts';

test('the store is searched by string and value, and two builds are compared', () => {
  const home = scratch();
  const databases = {
    'old.csv':
      '0000002a,,"","Fan STOPPED"\n00000007,,"","Boot"\n00000009,2024-01-02,"","Gone"\n00000008,2024-01-02,"","Back"\n',
    'new.csv':
      '0000002a,,"","Pump stopped"\n00000007,,"","Boot"\n00000007,,"enum","kIdle"\n00000008,,"","Back"\n',
  };
  for (const [name, text] of Object.entries(databases)) {
    writeFileSync(join(home, name), text);
    snout(['import', join(home, name)], { home });
  }
  const rows = (...args) => snout(['tokens', '--json', ...args], { home }).json();
  const texts = (...args) => rows(...args).map(({ text }) => text);

  for (const search of ['stopped', '0x2A', '42', '$KgAAAA==', '$#0000002a'])
    expect(texts(search), search).toEqual(['Fan STOPPED', 'Pump stopped']);
  expect(texts('--only', 'collisions')).toEqual(['Fan STOPPED', 'Pump stopped']);
  expect(texts('--domain', 'enum')).toEqual(['kIdle']);
  expect(rows('--only', 'removed')).toMatchObject([{ text: 'Gone', removed: '2024-01-02' }]);
  expect(rows('boot')).toMatchObject([
    { token: '0x00000007', collides: false, files: ['new.csv', 'old.csv'] },
  ]);
  expect(
    rows('--file', '2', '--compare-with', '1').map(({ change, text }) => `${change} ${text}`),
  ).toEqual(['added Back', 'dropped Fan STOPPED', 'added Pump stopped', 'added kIdle']);
  expect(snout(['tokens', '--file', '9'], { home })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('no file 9'),
  });
});

test('field markup is neither searched nor listed', () => {
  const home = scratch();
  const link = '■msg♦Link up■module♦net■file♦src/radio/phy.cc■id♦7';
  writeFileSync(join(home, 'db.csv'), databaseOf([link, 'Bad msg in module file']));
  snout(['import', join(home, 'db.csv')], { home });
  const search = (words) => snout(['tokens', '--json', words], { home }).json();
  const texts = (words) => search(words).map(({ text }) => text);
  for (const words of ['msg', 'module', 'file'])
    expect(texts(words), words).toEqual(['Bad msg in module file']);
  for (const words of ['♦', 'radio']) expect(texts(words), words).toEqual([]);
  expect(texts('LINK net phy.cc radio/phy id=7')).toEqual([link]);
  expect(snout(['tokens', 'link'], { home }).stdout).toMatch(
    / Link up module=net file=src\/radio\/phy.cc id=7\n$/,
  );
});
