import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../support/paths.ts';

const read = (path) => readFileSync(join(root, path), 'utf8');

test('the notices name every library that ships, with its licence, and no other', () => {
  const { dependencies, optionalDependencies } = JSON.parse(read('package.json'));
  const bundled = ['main', 'renderer'].flatMap((part) =>
    [...read(`out/${part}/LICENSES.md`).matchAll(/^## (\S+) - /gm)].map(([, name]) => name),
  );
  const shipped = new Set([
    ...Object.keys({ ...dependencies, ...optionalDependencies }),
    ...bundled,
  ]);
  const listed = [...read('NOTICE.md').matchAll(/^\| `(.+?)` +\| (.+?) +\|/gm)];
  expect(Object.fromEntries(listed.map(([, name, licence]) => [name, licence]))).toEqual(
    Object.fromEntries(
      [...shipped].map((name) => [
        name,
        JSON.parse(read(`node_modules/${name}/package.json`)).license,
      ]),
    ),
  );
});
