import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright';
import { expect, onTestFinished, test, vi } from 'vitest';
import { BRIDGE_NAME, IPC_EVENT } from '../../../../app/contract/bridge.ts';
import { DesktopState } from '../../../../main/hosts/electron/desktop-state.ts';
import { scratch } from '../../../support/run.ts';
import { corpusCase } from '../../../support/snapshots.ts';
import { browserPath } from '../../../support/workbench.ts';
import { launch } from './stand-in.ts';

const snapshot = corpusCase('null-call').path;

/** Loads a window's file in Chromium, with a bridge to the host in place of the preload script. */
async function showInChromium(desktop, { webContents, loadFile }) {
  const browser = await chromium.launch({
    executablePath: browserPath,
    args: ['--disable-gpu', '--disable-quic', '--allow-file-access-from-files'],
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.exposeFunction('askHost', (channel, body) => desktop.request(channel, body));
  await page.addInitScript((name) => {
    window[name] = {
      request: (channel, body) => window.askHost(channel, body),
      listen: (listener) => (window.tellPage = listener),
    };
  }, BRIDGE_NAME);
  webContents.send.mockImplementation((_, message) =>
    page.evaluate((one) => window.tellPage?.(one), message).catch(() => {}),
  );
  await page.goto(pathToFileURL(loadFile.mock.calls[0][0]).href);
  return page;
}

test('the window is sandboxed, loads built files, goes nowhere else, and alone may ask', async () => {
  const { app, request, windowNumber } = await launch();
  const { webContents, options, loadFile } = await windowNumber(0);
  expect(options.webPreferences).toMatchObject({
    sandbox: true,
    contextIsolation: true,
    nodeIntegration: false,
  });
  // It would remove the switch without which an AppImage cannot start on Ubuntu 24.04.
  expect(app.enableSandbox).not.toHaveBeenCalled();
  expect([options.webPreferences.preload, loadFile.mock.calls[0][0]].map(existsSync)).toEqual([
    true,
    true,
  ]);
  const navigation = { preventDefault: vi.fn() };
  webContents.emit('will-navigate', navigation);
  expect(navigation.preventDefault).toHaveBeenCalled();
  expect(webContents.setWindowOpenHandler.mock.calls[0][0]()).toEqual({ action: 'deny' });
  expect(() => request('session.describe', {}, {})).toThrow('Only the workbench');
});

test('files from the launch and from a second instance are imported, and are recent until cleared', async () => {
  const desktop = await launch({ files: [pathToFileURL(snapshot).href] });
  const { app, request, menuItem, home } = desktop;
  const { webContents, focus } = await desktop.windowNumber(0);
  app.emit('second-instance', {}, [], '', { files: [snapshot] });
  const paths = await desktop.startPage();
  expect(paths).toEqual([snapshot, snapshot]);
  expect((await request('jobs.import', { paths })).result).toMatchObject({
    snapshots: 1,
    duplicates: 1,
  });
  expect(focus).toHaveBeenCalled();
  await expect
    .poll(() => webContents.send.mock.calls)
    .toContainEqual([IPC_EVENT, { event: 'store.changed', data: null }]);

  await request('jobs.import', { paths: [snapshot, join(home, 'uploads/gone')] });
  const remembered = () => new DesktopState(join(home, 'electron/desktop.json')).value.recentFiles;
  expect(remembered()).toEqual([snapshot]);
  expect(app.addRecentDocument).toHaveBeenLastCalledWith(snapshot);
  menuItem('&File', 'Open recent', snapshot).click();
  expect((await request('session.takeFiles')).result).toEqual([snapshot]);
  menuItem('&File', 'Open recent', 'Clear').click();
  expect([remembered(), menuItem('&File', 'Open recent').enabled]).toEqual([[], false]);
});

test("with no window open, File > Open opens one, whose real page uses the system's dialog", async (context) => {
  if (!browserPath) context.skip('Chromium is not installed');
  const desktop = await launch();
  (await desktop.windowNumber(0)).emit('closed');
  desktop.dialog.showOpenDialog.mockResolvedValue({ filePaths: [snapshot] });
  desktop.menuItem('&File', 'Open files…').click();
  const page = await showInChromium(desktop, await desktop.windowNumber(1));
  await expect.poll(() => desktop.dialog.showOpenDialog).toHaveBeenCalledOnce();
  expect(desktop.dialog.showOpenDialog.mock.calls[0][1].properties).toEqual([
    'openFile',
    'multiSelections',
  ]);
  await page
    .getByText(/1 (snapshot|crash)/)
    .first()
    .waitFor();
  expect((await desktop.request('triage.groups', { filter: {} })).result).toHaveLength(1);
});

test('dialogs start in the last folder, across launches, and a double click shows one', async () => {
  const [home, folder] = [scratch(), join(scratch(), 'dumps')];
  mkdirSync(folder);
  const { dialog, request, windowNumber } = await launch({ home });
  await windowNumber(0);
  const choose = async (what, suggestion = '') =>
    (await request('session.choose', { what, suggestion })).result;
  const chosen = join(folder, 'a.elf');
  dialog.showOpenDialog.mockResolvedValueOnce({ filePaths: [chosen] });
  const twice = [1, 2].map(() => request('session.chooseFiles', { multiple: false }));
  expect(await Promise.all(twice)).toEqual([{ result: [chosen] }, { result: [] }]);
  expect(new DesktopState(join(home, 'electron/desktop.json')).value.lastFolder).toBe(folder);

  expect([await choose('folder'), await choose('file', dirname(folder))]).toEqual([null, null]);
  expect(dialog.showOpenDialog.mock.calls.map(([, options]) => options)).toEqual([
    { defaultPath: undefined, properties: ['openFile'] },
    { defaultPath: folder, properties: ['openDirectory'] },
    { defaultPath: dirname(folder), properties: ['openFile'] },
  ]);
  expect(await choose('new-file', 'backup')).toBe(null);
  expect(dialog.showSaveDialog.mock.calls[0][1].defaultPath).toBe(join(folder, 'backup'));
});

test('a window with unsaved work asks before it closes, and comes back on a screen that is there', async () => {
  const { app, dialog, windowNumber } = await launch();
  const window = await windowNumber(0);
  const closes = (answer) => {
    const event = { preventDefault: vi.fn() };
    dialog.showMessageBoxSync.mockReturnValueOnce(answer);
    window.webContents.emit('will-prevent-unload', event);
    return event.preventDefault.mock.calls.length > 0;
  };
  expect([closes(0), closes(1)]).toEqual([false, true]);
  window.emit('close');
  window.emit('closed');
  app.emit('activate');
  const next = await windowNumber(1);
  expect(next.options).toMatchObject({ x: 280, y: 20, width: 1000, height: 700 });
  expect(next.maximize).toHaveBeenCalled();
});

test('a damaged state file costs only its damaged part', () => {
  const path = join(scratch(), 'damaged.json');
  writeFileSync(path, '{"bounds": 7, "recentFiles": ["/a"]}');
  expect(new DesktopState(path).value).toEqual({ isMaximized: false, recentFiles: ['/a'] });
  writeFileSync(path, '{"bou');
  expect(new DesktopState(path).value.recentFiles).toEqual([]);
});
