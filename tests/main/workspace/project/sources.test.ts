import { existsSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { completeFolder } from '../../../../main/workspace/project/complete-folder.ts';
import { fileTree } from '../../../../main/workspace/project/file-tree.ts';
import {
  locateSource,
  MAX_SHOWN_LINES,
  openInEditor,
  readWholeSource,
} from '../../../../main/workspace/project/open-source.ts';
import { Project } from '../../../../main/workspace/project/project.ts';
import { makeSampleProject } from '../../../../main/workspace/project/sample.ts';
import { setEditor } from '../../../../main/workspace/project/settings.ts';
import { Watcher } from '../../../../main/workspace/project/watcher.ts';
import { openTriage } from '../../../support/triage.ts';
import { openCheckout } from '../../../support/project.ts';

test('a place is found by the end of its path, and never outside the folders', async () => {
  const {
    project,
    triage: { store },
    at,
    root,
  } = openCheckout({
    'app/main.c': '',
    'boot/main.c': '',
    'lib/radio/rx.c': '',
    '../secret.c': 'key',
  });
  symlinkSync(at('../secret.c'), at('link.c'));
  await project.search();
  const locate = (file) =>
    locateSource(store, project, file)
      .map((path) => path.slice(root.length + 1))
      .sort();
  expect(['/ci/w/boot/main.c', '../app/main.c', 'radio\\rx.c', 'main.c'].map(locate)).toEqual([
    ['boot/main.c'],
    ['app/main.c'],
    ['lib/radio/rx.c'],
    ['app/main.c', 'boot/main.c'],
  ]);
  setEditor(store, ['touch', '{file}.opened']);
  for (const file of ['../secret.c', at('../secret.c'), 'link.c', '..'])
    expect(() => locate(file)).toThrow('in none of the source folders');
  for (const path of [`${root}/../secret.c`, at('link.c'), at('app')]) {
    expect(() => readWholeSource(store, project, path)).toThrow('not a file in a source folder');
    await expect(openInEditor(store, project, path)).rejects.toThrow(
      'not a file in a source folder',
    );
  }
  await openInEditor(store, project, at('app/main.c'));
  await expect.poll(() => existsSync(at('app/main.c.opened'))).toBe(true);
  setEditor(store, ['no-such-editor', '{file}']);
  await expect(openInEditor(store, project, at('app/main.c'))).rejects.toThrow(
    'it is not on the PATH',
  );
});

test('the viewer gets the part of a long file around the line, and no binary file', () => {
  const lines = Array.from({ length: 3 * MAX_SHOWN_LINES }, (_, index) => `// ${index + 1}\r\n`);
  const { project, triage, at } = openCheckout({
    'long.c': lines.join(''),
    'a.bin': new Uint8Array([1, 0, 2, 0, 0, 0, 200]),
  });
  const file = readWholeSource(triage.store, project, at('long.c'), 20_000);
  expect([file.name, file.lineCount, file.lines[20_000 - file.firstLine]]).toEqual([
    'long.c',
    30_000,
    '// 20000',
  ]);
  expect(() => readWholeSource(triage.store, project, at('a.bin'))).toThrow('not a text file');
});

test('the tree marks files, and a broken database is reported while the targets stay', async () => {
  const { project, write, entry, catchUp } = openCheckout({
    'src/arm.cc': '',
    'src/host.cc': '',
    'src/old.cc': '',
    'out/build.ninja': '',
    'out/gen.cc': '',
  });
  write({
    'out/compile_commands.json': [
      entry('arm/a.o', '../src/arm.cc'),
      entry('host/h.o', '../src/host.cc'),
    ],
    '.pw_ide.yaml': 'config_title: pw_ide\ndefault_target: arm\n',
  });
  await catchUp();
  const marks = (query) =>
    fileTree(project, { open: [], search: '', ...query }).rows.flatMap(({ name, state }) =>
      state ? `${name} ${state}` : [],
    );
  expect(marks({ open: ['src', 'out'] })).toEqual([
    'src/arm.cc active',
    'src/host.cc inactive',
    'src/old.cc orphaned',
  ]);
  expect(marks({ only: 'orphaned' })).toEqual(['src/old.cc orphaned']);
  expect(marks({ search: 'HOST src' })).toEqual(['src/host.cc inactive']);

  write({ 'out/compile_commands.json': '[\n{"file": }' });
  await catchUp();
  expect(project.summary()).toMatchObject({
    refresh: { status: 'failed', message: expect.stringContaining('compile_commands.json:2') },
    targets: [{ name: 'arm' }, { name: 'host' }],
  });
});

test('an untrusted folder cannot have files written outside it', async () => {
  const { project, write, entry, catchUp, at } = openCheckout({
    '.pw_ide.yaml': 'config_title: pw_ide\nworking_dir: ../outside\n',
  });
  write({ 'out/compile_commands.json': [entry('arm/a.o'), entry('host/a.o')] });
  await catchUp();
  expect(project.summary().refresh.warnings).toEqual([expect.stringContaining('until you trust')]);
  expect(() => project.writableIde()).toThrow('is not trusted');
  expect(existsSync(at('../outside'))).toBe(false);
  project.isTrusted = true;
  await catchUp();
  expect(existsSync(at('../outside/arm'))).toBe(true);
});

test('a typed path completes to folders', () => {
  const { root } = openCheckout({ 'Apps/a': '', 'arm/a': '', 'all.c': '', '.cache/a': '' });
  const complete = (text) =>
    completeFolder(`${root}/${text}`).map((path) => path.slice(root.length + 1));
  expect(['', 'ap', '.', 'none/'].map(complete)).toEqual([
    ['Apps/', 'arm/'],
    ['Apps/'],
    ['.cache/'],
    [],
  ]);
});

test('the sample project has two builds, and files of each state', async () => {
  const triage = openTriage();
  const project = new Project(triage, makeSampleProject(triage.store.home));
  await new Watcher(project).catchUp();
  const named = (only) =>
    fileTree(project, { open: [], search: '', only }).rows.map(({ name }) => name);
  expect([triage.library.files().length, named('inactive'), named('orphaned')]).toEqual([
    2,
    ['kernel/port_riscv.c'],
    ['gateway/main.c', 'logger/main.c', 'thermostat/coprocessor.c'],
  ]);
});
