// What the window says is true now, and the keyboard stays with the user.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { childrenOf } from '../support/processes.ts';
import { needPrograms, scratch } from '../support/run.ts';
import { goTo, press, shownView, slowWorkbench, text, workbench } from './session.ts';

test('a board outlives a reload, and the death of its lane shows', async (context) => {
  needPrograms(context, 'ps');
  const page = await workbench(context);
  const statusBar = text(page.getByRole('contentinfo'));
  const captures = text(page.getByRole('list', { name: 'Captures' }));
  await press(page, 'Try the simulated board');
  await captures.toContain('Recording');

  await goTo(page, 'Registers');
  await press(page, 'Try a simulated TMP105');
  await text(page.getByRole('main')).toContain('read-only');

  await goTo(page, 'Bytes');
  await page.getByRole('textbox', { name: 'Bytes' }).fill('ac 02');
  await page.reload();
  await statusBar.toContain('connected');
  await shownView(page).toBe('Bytes');
  expect(await page.getByRole('textbox', { name: 'Bytes' }).inputValue()).toBe('ac 02');

  await goTo(page, 'Devices');
  await captures.toContain('Recording');
  for (const pid of childrenOf(page.hostPid, 'worker.cjs')) process.kill(pid, 'SIGKILL');
  await text(page.locator('.notices')).toContain('background work on devices stopped');
  await statusBar.not.toContain('connected');
  await captures.not.toContain('Recording');
  await press(page, 'Try the simulated board');
  await text(page.getByRole('grid')).toMatch(/temperature=\d/);
  await goTo(page, 'Registers');
  await text(page.getByRole('main')).toContain('no bus');
});

test('neither a crash, nor Option with a digit, nor a late list of folders disturbs typing', async (context) => {
  const [page, link] = await slowWorkbench(context);
  await press(page, 'Try the simulated board');
  const crash = link.hold('devices.act');
  await press(page, 'Crash');
  const line = page.getByLabel('Text to send');
  await line.pressSequentially('hel');
  await crash();
  await text(page.locator('.notices')).toContain('crashed');
  await page.keyboard.type('lo');
  expect(await line.inputValue()).toBe('hello');

  // This is Option+3 on a British Mac.
  await line.dispatchEvent('keydown', { key: '#', code: 'Digit3', altKey: true });
  await shownView(page).toBe('Devices');
  await page.keyboard.press('Alt+6');
  await shownView(page).toBe('Project');

  const folder = scratch();
  mkdirSync(join(folder, 'alpha'));
  const box = page.getByLabel('Project folder');
  await box.fill(join(folder, 'a'));
  await page.getByRole('option', { name: 'alpha' }).waitFor();
  const complete = link.hold('project.complete');
  await box.pressSequentially('xle');
  await box.press('ArrowRight');
  expect(await box.inputValue()).toBe(join(folder, 'axle'));
  await complete();

  await press(page, 'Show the crash');
  await page.getByRole('listbox', { name: 'Frames' }).waitFor();
});
