import { expect, test } from 'vitest';
import { METHODS } from '../../app/bench/wire/methods.ts';
import { Store } from '../../main/store/store.ts';
import { lastingPty, lineShell } from '../support/pty.ts';
import { needPrograms, scratch } from '../support/run.ts';
import { quickBoard, serveBoard } from '../support/wire.ts';
import { goTo, press, showTab, slowWorkbench, text, workbench } from './session.ts';

const SMALLEST = { width: 960, height: 600 };
const log = (page) => text(page.getByRole('grid'));
const view = (page) => text(page.getByRole('main'));

async function submit(page) {
  await press(page, 'Connect');
  await page.getByRole('dialog').waitFor({ state: 'detached' });
}

async function type(page, line) {
  await page.getByLabel('Text to send').fill(line);
  await page.getByLabel('Text to send').press('Enter');
}

test('a shell receives exactly what was typed, also with the settings of the first release', async (context) => {
  needPrograms(context, 'socat', 'stty');
  const [shell, home] = [await lineShell(), scratch()];
  const store = new Store(home);
  const connection = { kind: 'serial', address: shell.path, baudRate: 57600, protocol: 'auto' };
  store.setSetting('connections', [{ key: shell.path, connection }]);
  store.close();
  const page = await workbench(context, { home, ...SMALLEST });
  await goTo(page, 'Devices');
  await press(page, 'Connect…');
  await page.getByRole('button', { name: 'used before' }).click();
  await submit(page);
  await view(page).toContain('57600 baud');

  await type(page, 'echo $((6 * 7))');
  await log(page).toMatch(/\b42\b/);
  for (const tab of ['Threads', 'Metrics', 'Files', 'RPC']) {
    await showTab(page, tab);
    await view(page).toContain('has sent no HDLC frame');
  }
  await showTab(page, 'Log');

  await press(page, 'Settings…');
  await page.getByLabel('Baud rate').fill('9600');
  await submit(page);
  await view(page).toContain('9600 baud');
  expect(shell.stty('speed')).toBe('9600\n');

  await page.getByLabel('Text to send').fill('echo $((9 * 111))');
  await page.reload();
  await goTo(page, 'Devices');
  await page.getByLabel('Text to send').press('Enter');
  await log(page).toMatch(/\b999\b/);
  expect(shell.received()).toBe('echo $((6 * 7))\necho $((9 * 111))\n');
});

test('RPC is one click away, is remembered, and shows nothing stale around a release', async (context) => {
  needPrograms(context, 'socat');
  // As a firmware that speaks only when it is asked.
  const board = quickBoard({ speed: 1 });
  board.server.serve(METHODS.listen, null);
  board.faults.outgoing = (bytes, packet) =>
    packet?.serviceId === METHODS.listen.serviceId ? null : bytes;
  const port = await lastingPty(`TCP:${(await serveBoard(board)).address}`);
  const [page, link] = await slowWorkbench(context, SMALLEST);
  // It comes first in the list, so a reload that forgot the selection would show it.
  await press(page, 'Try the simulated board');
  await press(page, 'Connect…');
  await page.getByLabel('Address').fill(port.path);
  await submit(page);
  await showTab(page, 'Metrics');
  expect(port.received()).toBe('');
  await press(page, 'Use RPC');
  await view(page).toContain('uptime_ms');

  await press(page, 'Release');
  await view(page).toContain('Snout asks the device again when you resume');
  await view(page).not.toContain('uptime_ms');
  await press(page, 'Resume');
  await showTab(page, 'Files');
  await view(page).toContain('/trace/0.bin');
  await press(page, 'Release');
  await view(page).not.toContain('/trace/0.bin');
  board.files[1].path = '/trace/new.bin';
  await press(page, 'Resume');
  await view(page).toContain('/trace/new.bin');

  await showTab(page, 'RPC');
  await page.getByLabel('msg').fill('typed');
  const release = link.hold('devices.methods');
  await page.reload();
  await goTo(page, 'Devices');
  await view(page).toContain('Reading the .proto files');
  await release();
  await text(page.getByRole('heading', { level: 1 })).toContain(port.path);
  await press(page, 'Call');
  await text(page.getByRole('log')).toContain('"msg": "typed"');

  await press(page, 'Disconnect');
  await press(page, 'Connect…');
  await page.getByRole('button', { name: 'used before' }).click();
  expect(await page.getByLabel('Protocol').inputValue()).toBe('rpc');
  await submit(page);
  await press(page, 'Listen first');
  await view(page).toContain('has sent no HDLC frame');

  await goTo(page, 'Registers');
  await page.getByLabel('Map', { exact: true }).selectOption('tmp105');
  await press(page, 'Connect…');
  await text(page.getByRole('dialog')).toContain('it has sent no HDLC frame');
  await press(page, 'Use RPC');
  await submit(page);
});
