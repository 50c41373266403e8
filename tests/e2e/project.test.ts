import { execFile } from 'node:child_process';
import { cpSync, existsSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { buildDemo, DEMO_PROGRAMS, startDemoBoard } from '../support/demo-board.ts';
import { checkout } from '../support/ide.ts';
import { readBytes, root } from '../support/paths.ts';
import { addTool } from '../support/project.ts';
import { needPrograms, scratch, snout } from '../support/run.ts';
import { goTo, press, showTab, text, workbench } from './session.ts';

const view = (page) => text(page.getByRole('main'));

/** Another folder is opened by its path, and gives targets, file states and tasks. */
async function workInAnotherProject(page) {
  const folder = checkout({
    'MODULE.bazel': '',
    '.clangd': '# Mine\n',
    'src/arm.cc': 'int arm;\nint wrong\n',
    'src/host.cc': '',
    'src/old.cc': '',
  });
  const { at, write, read, entry } = folder;
  addTool(
    folder,
    'bazelisk',
    'echo "src/arm.cc:2:10: error: expected a semicolon"; exec sleep 300',
  );
  await press(page, 'Open…');
  const box = page.getByRole('combobox', { name: 'Project folder' });
  await box.fill(folder.root.slice(0, -4));
  await page.getByRole('option', { name: 'my firmware' }).click();
  await box.press('Enter');
  await page.getByRole('listbox', { name: 'Files' }).getByRole('option', { name: 'src' }).click();

  write({
    'out/compile_commands.json': [
      entry('arm/a.o', '../src/arm.cc'),
      entry('host/h.o', '../src/host.cc'),
    ],
  });
  const files = text(page.getByRole('listbox', { name: 'Files' }));
  await page.getByRole('combobox', { name: 'Target' }).selectOption('host');
  await files.toMatch(/arm.cc\s+inactive\s+host.cc\s+active\s+old.cc\s+orphaned/);
  await page.getByLabel('Silence clangd').check();
  await expect.poll(() => read('.clangd')).toMatch(/# Mine[^]*host/);
  await page.getByLabel('Silence clangd').uncheck();
  await expect.poll(() => read('.clangd')).toBe('# Mine\n');
  await expect.poll(() => page.getByLabel('Silence clangd').isChecked()).toBe(false);

  write({ '.pw_ide.yaml': 'config_title: pw_ide\ntargets_include: [\n' });
  await text(page.getByRole('alert')).toMatch(/\.pw_ide\.yaml:\d/);
  write({ '.pw_ide.yaml': 'config_title: pw_ide\n' });
  await view(page).toContain('Up to date');

  await showTab(page, 'Tasks');
  await press(page, 'Run');
  await press(page, 'Trust it');
  await text(page.getByRole('region', { name: 'Output' })).toContain('expected a semicolon');
  await press(page, 'Cancel');
  await view(page).toContain('cancelled');
  await press(page, 'src/arm.cc:2:10');
  await page.getByRole('img', { name: 'int wrong' }).waitFor();

  await press(page, 'Open in editor');
  await page.getByLabel("Editor's command").fill('touch {file}.{line}');
  await press(page, 'Save');
  await expect.poll(() => existsSync(at('src/arm.cc.2'))).toBe(true);
}

test('the demo is rebuilt with a new log line while it is open, and the line is decoded', async (context) => {
  needPrograms(context, ...DEMO_PROGRAMS);
  const { at, read, write } = checkout();
  for (const name of ['demo', 'kit'])
    cpSync(join(root, 'native', name), at(name), { recursive: true });
  write({ 'pigweed.json': {}, 'demo/build/demo.elf': readBytes(buildDemo()) });
  const home = scratch();
  snout(['project', 'open', at('demo')], { home });

  let board = await startDemoBoard({ link: 'socket', elf: at('demo/build/demo.elf') });
  onTestFinished(() => board.stop());
  // The board keeps one address when it is flashed, as a real one does.
  const port = join(scratch(), 'port');
  const plugIn = () => (rmSync(port, { force: true }), symlinkSync(board.path, port));
  plugIn();
  const page = await workbench(context, { home });
  const log = text(page.getByRole('grid'));
  await text(page.getByRole('contentinfo')).toContain('my firmware');
  await goTo(page, 'Devices');
  await press(page, 'Connect…');
  await showTab(page, 'Socket');
  await page.getByLabel('Address').fill(`file:${port}`);
  await press(page, 'Connect');
  await log.toContain('Connected to');
  await board.resume();
  await log.toContain('Temperature 21.50 C');

  const addition = '  SNOUT_LOG_WARN("The heron has landed %d times", 3);';
  write({ 'demo/sensor.c': read('demo/sensor.c').replace(/^ *kernel_sleep/m, `${addition}\n$&`) });
  await promisify(execFile)('make', ['-C', at('demo')]);
  await board.stop();
  board = await startDemoBoard({ link: 'socket', elf: at('demo/build/demo.elf') });
  plugIn();
  await board.resume();
  await log.toContain('The heron has landed 3 times');
  const builds = snout(['library', '--json'], { home }).json().files;
  expect(new Set(builds.map(({ buildId }) => buildId)).size).toBe(2);

  await board.qmp('stop');
  await page.getByText('The heron has landed').last().click();
  await press(page, 'Source');
  await page.getByRole('img', { name: addition.trim() }).waitFor();

  await board.stop();
  await workInAnotherProject(page);
});
