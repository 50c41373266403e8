import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../support/paths.ts';
import { ROWS } from './limit-constants.ts';
import { readPage } from './pages.ts';

const UNITS = { KiB: 2 ** 10, MiB: 2 ** 20, GiB: 2 ** 30, s: 1000 };
const REFERENCE = /(?:[\w-]+:)?[A-Z][A-Z\d_]+/g;

// They are read as text, since most are private to their files.
const CONSTANTS = ['app', 'main', 'renderer']
  .flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name)),
  )
  .filter((path) => /\.(ts|svelte)$/.test(path))
  .flatMap((path) =>
    [
      ...readFileSync(join(root, path), 'utf8').matchAll(/const ([A-Z][A-Z\d_]+) = ([\w(].*);/g),
    ].map(([, name, expression]) => ({
      file: basename(path).split('.')[0],
      name,
      expression,
    })),
  );

function named(reference) {
  const [name, file] = reference.split(':').reverse();
  return CONSTANTS.filter((one) => one.name === name && one.file === (file ?? one.file));
}

function evaluate(expression) {
  const arithmetic = expression.replace(REFERENCE, (reference) => {
    const found = named(reference);
    expect(found, `the declarations of ${reference}`).toHaveLength(1);
    return `(${evaluate(found[0].expression)})`;
  });
  return new Function(`return ${arithmetic}`)();
}

/** A limit such as "16 MiB" or "600 s", in bytes or milliseconds. */
function parseLimit(text) {
  const [digits, unit] = text.split(' ');
  return Number(digits.replaceAll(',', '')) * (UNITS[unit] ?? 1);
}

test('every limit in the manual has the value of its constant', () => {
  const rows = [...readPage('docs/limits.md').matchAll(/^\| (.+?) +\| (\d.*?) +\|/gm)];
  expect(rows.map(([, label, limit]) => [label, parseLimit(limit)])).toEqual(
    Object.entries(ROWS).map(([label, expression]) => [label, evaluate(expression)]),
  );
});
