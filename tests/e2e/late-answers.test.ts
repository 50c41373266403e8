// An answer that comes late must not undo what the user has done since.
import { mkdirSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { checkout } from '../support/ide.ts';
import { scratch, snout } from '../support/run.ts';
import { corpusCase } from '../support/snapshots.ts';
import { listen } from '../support/wire.ts';
import { goTo, press, showTab, slowWorkbench, text } from './session.ts';

test('a path, a note and a switch stay as they were entered', async (context) => {
  const home = scratch();
  const { root, at, read, write, entry } = checkout({
    'MODULE.bazel': '',
    '.clangd': '# Mine\n',
    'a.cc': '',
  });
  write({ 'out/compile_commands.json': [entry('arm/a.o', '../a.cc')] });
  snout(['project', 'open', root], { home });
  const [page, link] = await slowWorkbench(context, {
    home,
    files: [corpusCase('null-call').path],
  });

  await showTab(page, 'Group and notes');
  const addNotes = link.hold('triage.addNote');
  const note = page.getByLabel('New note');
  await note.fill('First');
  await press(page, 'Add note');
  await note.pressSequentially('Second');
  await addNotes();
  await text(page.getByRole('article')).toContain('First');
  expect(await note.inputValue()).toBe('Second');

  await goTo(page, 'Logs');
  await press(page, 'Try the sample log');
  const path = page.getByRole('dialog').getByRole('textbox');
  await press(page, 'Export…');
  await expect.poll(() => path.inputValue()).toMatch(/thermostat-export\.txt$/);
  await page.keyboard.press('Escape');
  const suggest = link.hold('logs.suggestExport');
  await press(page, 'Export…');
  await path.focus();
  await suggest();
  await page.keyboard.type('mine.txt');
  expect(await path.inputValue()).toBe('mine.txt');
  await page.keyboard.press('Escape');

  await goTo(page, 'Project');
  await page.getByRole('combobox', { name: 'Target' }).selectOption('arm');
  const silence = page.getByLabel('Silence clangd');
  const change = link.hold('project.silenceInactive');
  await silence.check();
  await silence.uncheck();
  await silence.check();
  await change();
  await expect.poll(() => read('.clangd')).not.toBe('# Mine\n');
  await silence.uncheck();
  await expect.poll(() => read('.clangd')).toBe('# Mine\n');
  rmSync(at('.clangd'));
  mkdirSync(at('.clangd'));
  await silence.click();
  await text(page.getByRole('status')).toContain('.clangd');
  await expect.poll(() => silence.isChecked()).toBe(false);
});

test("a device's lines and settings stay as they were entered, and no bus is chosen before all are listed", async (context) => {
  let received = '';
  const shell = await listen((socket) => socket.on('data', (bytes) => (received += bytes)));
  const [page, link] = await slowWorkbench(context);
  const fillIn = async () => {
    await press(page, 'Connect…');
    await showTab(page, 'Socket');
    await page.getByLabel('Address').fill(shell.address);
  };
  await goTo(page, 'Devices');
  await fillIn();
  await page.getByLabel('Protocol').selectOption('quiet');
  await press(page, 'Connect');
  await page.getByRole('dialog').waitFor({ state: 'hidden' });
  const send = link.hold('devices.sendText');
  await page.getByLabel('Text to send').pressSequentially('one\ntwo\n');
  await send();
  await expect.poll(() => received).toBe('one\ntwo\n');

  const list = link.hold('devices.choices');
  await fillIn();
  await page.getByLabel('RPC channel').fill('7');
  await list();
  await page.getByRole('button', { name: 'used before' }).waitFor();
  expect(await page.getByLabel('RPC channel').inputValue()).toBe('7');
  await page.keyboard.press('Escape');
  await press(page, 'Disconnect');

  await goTo(page, 'Registers');
  await page.getByLabel('Map', { exact: true }).selectOption('tmp105');
  const listBuses = link.hold('registers.buses');
  await press(page, 'Connect…');
  const simulated = page.getByRole('radio', { name: /simulated/ });
  expect(await simulated.isChecked()).toBe(false);
  await listBuses();
  await simulated.check();
  await press(page, 'Connect');

  await showTab(page, 'History');
  await text(page.getByRole('main')).toContain('Nothing has been sent');
  await press(page, 'Read all');
  await text(page.getByRole('main')).toContain('4 transactions');
});

test('a view, an address and a file that were chosen since stay in front', async (context) => {
  const [page, link] = await slowWorkbench(context);
  const connect = link.hold('devices.connect');
  await press(page, 'Try the simulated board');
  await goTo(page, 'Project');
  await connect();
  await text(page.getByRole('contentinfo')).toContain('connected');
  await press(page, 'Try the sample project');
  await page.getByRole('listbox', { name: 'Files' }).waitFor();

  await goTo(page, 'Crashes');
  await press(page, 'Try the sample crashes');
  await showTab(page, 'Memory');
  const selected = text(page.getByRole('group', { name: 'Selected address' }));
  const area = page.getByRole('listbox', { name: 'Areas of memory' }).getByRole('option').nth(1);
  const [address] = /0x[\da-f]+/.exec(await area.innerText());
  const find = link.hold('memory.find');
  await page.getByLabel('Go to an address').fill('0x1234');
  await page.keyboard.press('Enter');
  await area.click();
  await find();
  await selected.toContain(address);

  await showTab(page, 'Backtrace');
  const locate = link.hold('project.locate');
  await page.getByRole('main').getByRole('button', { name: 'Open', exact: true }).click();
  // The link looks for the file first, and then the viewer does.
  const looked = locate();
  const locateAgain = link.hold('project.locate');
  await looked;
  await showTab(page, 'Settings');
  await locateAgain();
  await text(page.getByRole('main')).toMatch(/Code intelligence/i);
});
