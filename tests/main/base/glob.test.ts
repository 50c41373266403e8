import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { expandGlob, matchPaths } from '../../../main/base/glob.ts';
import { scratch } from '../../support/run.ts';

function tree() {
  const root = scratch();
  for (const file of ['out/a.elf', 'out/m4/b.elf', 'out/.old/c.elf', 'out/.d.elf', 'far/e.elf']) {
    mkdirSync(dirname(join(root, file)), { recursive: true });
    writeFileSync(join(root, file), '');
  }
  symlinkSync(join(root, 'far'), join(root, 'out/link'), 'junction');
  symlinkSync(root, join(root, 'out/m4/sources'), 'junction');
  return root;
}

test.each([
  ['out/**/*.elf', ['out/a.elf', 'out/link/e.elf', 'out/m4/b.elf']],
  ['out/**', ['out/a.elf', 'out/link/e.elf', 'out/m4/b.elf']],
  ['out/**/', ['out/a.elf', 'out/link/e.elf', 'out/m4/b.elf']],
  ['out/[]a].elf', ['out/a.elf']],
  ['out/[!]].elf', ['out/a.elf']],
  ['out/**/**/b.elf', ['out/m4/b.elf']],
  ['out/*', ['out/a.elf']],
  ['out/.*', ['out/.d.elf']],
  ['*/[!a].el?', ['far/e.elf']],
  ['out/[z-a].elf', []],
  ['out/m[[:digit:]]/*', ['out/m4/b.elf']],
  ['out/[![:digit:]_].elf', ['out/a.elf']],
  ['out/[[:upper:][:punct:]].elf', []],
])('%s matches %j, and keeps its absolute or relative form', (pattern, files) => {
  const root = tree();
  for (const base of [root, relative('.', root)])
    expect(expandGlob(join(base, pattern))).toEqual(files.map((file) => join(base, file)));
});

test('a pattern in settings also finds folders and links to them, one level deep', () => {
  const root = tree();
  const found = ['out/a.elf', 'out/link', 'out/m4'].map((path) => join(root, path));
  for (const pattern of ['out/*', 'out/**']) expect(matchPaths(root, pattern)).toEqual(found);
});
