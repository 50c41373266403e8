import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { readSource } from '../../../../main/firmware/library/source-files.ts';
import { scratch } from '../../../support/run.ts';

function checkout() {
  const top = scratch();
  for (const name of ['secret.c', 'src/main.c', 'src/radio/main.c']) {
    mkdirSync(dirname(join(top, name)), { recursive: true });
    writeFileSync(join(top, name), `\uFEFF${name}\r\nsecond`);
  }
  symlinkSync(join(top, 'secret.c'), join(top, 'src/link.c'));
  const firstLine = (file, prefix = '') =>
    readSource([{ folder: join(top, 'src'), prefix }], file, 2).lines?.[0];
  return { top, firstLine };
}

test('the longest end of the path that exists is taken', () => {
  const { firstLine } = checkout();
  expect(
    ['/ci/w/radio/main.c', '/ci/w/main.c', 'C:\\ci\\out\\..\\radio\\main.c'].map((file) =>
      firstLine(file),
    ),
  ).toEqual(['src/radio/main.c', 'src/main.c', 'src/radio/main.c']);
});

test('a prefix stands for the folder, and ignores case only on Windows paths', () => {
  const { firstLine } = checkout();
  expect(firstLine('/ci/radio/main.c', '/ci/radio/')).toBe('src/main.c');
  expect(firstLine('c:\\CI\\main.c', 'C:/ci')).toBe('src/main.c');
  expect(firstLine('/CI/main.c', '/ci')).toBeUndefined();
});

test("an ELF's path never reaches outside the folder", () => {
  const { top, firstLine } = checkout();
  for (const file of [join(top, 'secret.c'), '../secret.c', '/ci/../../secret.c', 'link.c']) {
    expect([firstLine(file), firstLine(file, '/ci')]).toEqual([undefined, undefined]);
  }
});

test('a file too short for the line is called another version', () => {
  const { top } = checkout();
  expect(readSource([{ folder: top, prefix: '' }], 'secret.c', 40).message).toContain(
    'not the version that was built',
  );
});

test('source that was saved as UTF-16 has the same lines', () => {
  const folder = scratch();
  writeFileSync(join(folder, 'a.c'), '\uFEFFint a;\r\n// 20 °C', 'utf16le');
  expect(readSource([{ folder, prefix: '' }], 'a.c', 2).lines).toEqual(['int a;', '// 20 °C']);
});
