import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../support/paths.ts';
import { LEFT_OUT, ROWS } from './limit-constants.ts';
import { readPage } from './pages.ts';

const UNITS = { KiB: 2 ** 10, MiB: 2 ** 20, Mi: 2 ** 20, GiB: 2 ** 30, GHz: 1e9, s: 1000 };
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
      path,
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

/** In bytes, hertz and milliseconds. */
function numbersIn(row) {
  const prose = row.replace(/`.*?`|version \d/g, '');
  const numbers = prose.matchAll(/(?<![\w-])(\d+(?:,\d{3})*)(?:\^(\d+))?\b(?: (\w+))?/g);
  return [...numbers].map(
    ([, digits, power = 1, unit]) =>
      Number(digits.replaceAll(',', '')) ** power * (UNITS[unit] ?? 1),
  );
}

test('every number in the tables of limits is that of its constant', () => {
  const stated = [...readPage('docs/limits.md').matchAll(/^\| (.+?) +\|.*/gm)]
    .map(([row, label]) => [label, numbersIn(row)])
    .filter(([, numbers]) => numbers.length > 0);
  expect(stated).toEqual(
    Object.entries(ROWS).map(([label, list]) => [label, list.split(', ').map(evaluate)]),
  );
});

test('every constant called MAX_ is on the page, or left out for a reason', () => {
  const references = [...Object.values(ROWS), ...Object.values(LEFT_OUT)]
    .join(' ')
    .match(REFERENCE);
  const known = new Set(references.flatMap(named));
  const unknown = CONSTANTS.filter(
    (one) => /^MAX_/.test(one.name) && !one.path.startsWith('renderer') && !known.has(one),
  );
  expect(
    unknown.map(({ path, name }) => `${path}: ${name}`),
    'what tests/docs/limit-constants.ts lacks',
  ).toEqual([]);
});
