// This only claims to be Windows. A script stands in for cmd.exe, and shows what it was given.
import { chmodSync } from 'node:fs';
import { afterAll, expect, test, vi } from 'vitest';
import { batchArguments } from '../../../../app/workspace/project/batch-file.ts';

const { platform } = process;
// SQLite's addon and the like are found by the real platform, so only this module is deceived at its load.
Object.defineProperty(process, 'platform', { value: 'win32' });
await import('../../../../main/workspace/ide/environment.ts');
const setPlatform = (value) => Object.defineProperty(process, 'platform', { value });
setPlatform(platform);
afterAll(() => setPlatform(platform));
const { openCheckout } = await import('../../../support/project.ts');
const { openInEditor } = await import('../../../../main/workspace/project/open-source.ts');
const { setEditor } = await import('../../../../main/workspace/project/settings.ts');

test('every word of a batch file is quoted, or refused if quotes would not hold it', () => {
  const line = (...args) => batchArguments('C:\\VS Code\\code.cmd', args).at(-1);
  expect(line('--goto', 'C:\\a&calc|b^(c)<d>.c:7', '', 'C:\\a b\\', '--config=x', 'é')).toBe(
    '""C:\\VS Code\\code.cmd" --goto "C:\\a&calc|b^(c)<d>.c:7" "" "C:\\a b\\\\" "--config=x" "é""',
  );
  for (const word of ['%PATH%.c', 'a"&calc', '!x!', 'a\ncalc', 'a\r', 'a\x1a', 'a\0'])
    expect(() => line(word)).toThrow('cannot safely be given');
  expect(() => batchArguments('C:\\%x%\\a.cmd', [])).toThrow('cannot safely be given');
});

test('a task and an editor that are .cmd files are run by cmd.exe', async (context) => {
  if (platform === 'win32') context.skip('its stand-in is a shell script');
  const { project, triage, run, at, read } = openCheckout({
    'MODULE.bazel': '',
    '../my bin/bazelisk.cmd': '',
    '../my bin/code.cmd': '',
    '../my bin/code': 'The script for Git Bash, which VS Code puts beside it.',
    '../cmd': '#!/bin/sh\necho "$@" > "$0.given"',
    'a&b.c': '',
    '%x%.c': '',
  });
  chmodSync(at('../cmd'), 0o755);
  vi.stubEnv('ComSpec', at('../cmd')).stubEnv('PATH', at('../my bin'));
  project.isTrusted = true;
  setEditor(triage.store, ['code', '--goto', '{file}:{line}']);
  setPlatform('win32');

  expect((await run('build')).outcome).toBe('succeeded');
  const start = `/d /v:off /s /c ""${at('../my bin')}`;
  expect(read('../cmd.given')).toBe(`${start}/bazelisk.cmd" build -- //..."\n`);
  await openInEditor(triage.store, project, at('a&b.c'), 7);
  await expect
    .poll(() => read('../cmd.given'))
    .toBe(`${start}/code.cmd" --goto "${at('a&b.c')}:7""\n`);
  await expect(openInEditor(triage.store, project, at('%x%.c'))).rejects.toThrow('holds "%"');
});
