import { symlinkSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import projectService from '../../../../main/services/project.ts';
import { checkout, settingsFile } from '../../../support/ide.ts';
import { openCheckout } from '../../../support/project.ts';
import { openTriage } from '../../../support/triage.ts';

test('build folders are found through links, each once', async () => {
  const { project, at, root } = openCheckout({
    '../disk/out/debug/build.ninja': '',
    '../disk/arm/CMakeCache.txt': '',
    '../sdk/example/build.ninja': '',
    '../build.ninja': '',
    'build/host/CMakeCache.txt': '',
    '.cache/riscv/build.ninja': '',
  });
  const links = {
    out: '../disk/out',
    'build/arm': '../disk/arm',
    riscv: '.cache/riscv',
    latest: 'build/host',
    sdk: '../sdk',
    up: '..',
  };
  for (const [name, target] of Object.entries(links)) symlinkSync(`${root}/${target}`, at(name));
  await project.search();
  expect(project.inventory.buildFolders()).toEqual([
    'build/arm',
    'build/host',
    'out/debug',
    'riscv',
  ]);
});

test('a file called actions.json hides a folder only if it is an environment', async () => {
  const { project } = openCheckout({
    'app/actions.json': '{}',
    'app/a.proto': '',
    'tools/actions.json': '{}',
    'tools/activate.sh': '',
    'tools/b.proto': '',
  });
  await project.search();
  expect(project.found().map(({ name }) => name)).toEqual(['app/a.proto']);
});

test.each(['workspace_root', 'link'])(
  "an untrusted folder cannot have VS Code's files written outside it, by a %s",
  (how) => {
    const p = openCheckout({
      '../other/.vscode/settings.json': '{}',
      ...(how === 'link' ? {} : settingsFile('workspace_root: ../other')),
    });
    if (how === 'link') symlinkSync(p.at('../other/.vscode'), p.at('.vscode'));
    const before = p.snapshot();
    expect(() => p.project.setUpVsCode()).toThrow('is not trusted');
    expect(p.snapshot()).toEqual(before);
    p.project.isTrusted = true;
    expect(p.project.setUpVsCode()[0].outcome).toBe('updated');
  },
);

test('a dropped folder opens as a project if it is the top of one, and no upload', async () => {
  const marks = ['pigweed.json', '.pw_ide.yaml', 'WORKSPACE.bazel', '.gn', 'CMakeLists.txt'];
  const p = checkout({
    ...Object.fromEntries(
      marks.map((mark, i) => [`é ${i}/${mark}`, mark.endsWith('json') ? '{}' : '']),
    ),
    'crashes/a.snapshot': '',
    'uploads/app/CMakeLists.txt': '',
  });
  const triage = openTriage();
  const service = projectService({
    store: () => triage.store,
    triage: () => triage,
    emit: () => {},
    onClose: onTestFinished,
    uploadFolder: p.at('uploads'),
  });
  const recognises = (name) => service.recognise({ path: p.at(name) });
  for (const i of marks.keys()) {
    expect(recognises(`é ${i}`)).toBe(true);
    expect(service.open({ folder: p.at(`é ${i}`) })).toMatchObject({
      root: p.at(`é ${i}`),
      isTrusted: false,
    });
  }
  const others = ['crashes', 'crashes/a.snapshot', 'é 0/pigweed.json', 'uploads/app', 'gone'];
  expect(others.filter(recognises)).toEqual([]);
  await service.close();
});
