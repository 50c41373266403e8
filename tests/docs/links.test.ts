import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { COMMANDS } from '../../main/hosts/cli/commands/index.ts';
import { root } from '../support/paths.ts';
import { PAGES, readPage } from './pages.ts';

const linksOf = (page) =>
  [...readPage(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#(.+?))?\)/g)].map(([, path, anchor]) => ({
    from: page,
    to: path === '' ? page : join(dirname(page), path),
    anchor,
  }));

const anchorsOf = (page) =>
  [...readPage(page).matchAll(/^#+ (.+)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every link leads somewhere', () => {
  const broken = PAGES.flatMap(linksOf).filter(
    ({ to, anchor }) => !existsSync(join(root, to)) || (anchor && !anchorsOf(to).includes(anchor)),
  );
  expect(broken).toEqual([]);
});

test('the README leads to every page, and the command page names every command', () => {
  expect(linksOf('README.md').map(({ to }) => to)).toEqual(expect.arrayContaining(PAGES.slice(1)));
  const program = new Command();
  for (const declare of COMMANDS) declare(program);
  const page = readPage('docs/command-line.md');
  expect(
    program.commands
      .map((command) => command.name())
      .filter((name) => !page.includes(`\`${name}\``)),
  ).toEqual([]);
});

test('every path that the architecture names exists', () => {
  const pattern = /`((?:app|main|renderer|tests)\/[\w./-]*)`/g;
  const paths = [...readPage('docs/architecture.md').matchAll(pattern)].map(([, path]) => path);
  expect(paths).toContain('app/crash/formats/list.ts');
  expect(paths.filter((path) => !existsSync(join(root, path)))).toEqual([]);
});
