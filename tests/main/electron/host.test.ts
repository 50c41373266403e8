// Electron's API is a stand-in here, so this checks our wiring and not Electron. The backend is real.
import { EventEmitter } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test, vi } from 'vitest';
import { IPC_EVENT, IPC_REQUEST } from '../../../app/contract/bridge.ts';
import { DesktopState } from '../../../main/electron/desktop-state.ts';
import { temporaryFolder } from '../../support/paths.ts';
import { corpusCase } from '../../support/snapshots.ts';

const windows = [];
const handlers = new Map();
const app = Object.assign(new EventEmitter(), {
  isPackaged: false,
  setPath() {},
  enableSandbox() {},
  requestSingleInstanceLock: () => true,
  whenReady: async () => {},
  exit: vi.fn(),
  addRecentDocument: vi.fn(),
  clearRecentDocuments() {},
  setAboutPanelOptions() {},
});
const dialog = {
  showOpenDialog: vi.fn(async () => ({ filePaths: ['/chosen'] })),
  showSaveDialog: async () => ({ filePath: '' }),
};
let menus;
const menuItem = (...labels) =>
  labels.reduce((item, name) => item.submenu.find(({ label }) => label === name), {
    submenu: menus,
  });

class BrowserWindow extends EventEmitter {
  webContents = Object.assign(new EventEmitter(), {
    mainFrame: {},
    send: vi.fn(),
    setWindowOpenHandler: vi.fn(),
  });
  loadFile = vi.fn();
  focus = vi.fn();
  isMinimized = () => false;
  isMaximized = () => true;
  maximize = vi.fn();
  getNormalBounds = () => ({ x: 3000, y: 40, width: 1000, height: 900 });
  constructor(options) {
    super();
    windows.push(Object.assign(this, { options }));
  }
}

vi.doMock('electron', () => ({
  app,
  BrowserWindow,
  ipcMain: { handle: (name, handler) => handlers.set(name, handler) },
  nativeTheme: {},
  dialog,
  Menu: { buildFromTemplate: (template) => template, setApplicationMenu: (one) => (menus = one) },
  screen: { getDisplayMatching: () => ({ workArea: { x: 0, y: 20, width: 1280, height: 700 } }) },
  session: { defaultSession: { setPermissionRequestHandler() {} } },
}));

const home = temporaryFolder();
const snapshot = corpusCase('null-call').path;
vi.stubEnv('SNOUT_HOME', home.path).stubEnv('SNOUT_NODE', process.execPath);
process.argv = ['electron', '--inspect=0', '.', snapshot];
await import('../../../main/electron/index.ts');
await vi.waitUntil(() => windows.length === 1, 20_000);
const [{ webContents, options, loadFile, focus }] = windows;
const request = (channel, body, senderFrame = webContents.mainFrame) =>
  handlers.get(IPC_REQUEST)({ senderFrame }, channel, body);

afterAll(async () => {
  app.emit('will-quit', { preventDefault() {} });
  await vi.waitFor(() => expect(app.exit).toHaveBeenCalled(), 20_000);
  home.remove();
});

test('the window is sandboxed, loads built files, and goes nowhere else', () => {
  expect(options.webPreferences).toMatchObject({
    sandbox: true,
    contextIsolation: true,
    nodeIntegration: false,
  });
  expect([options.webPreferences.preload, loadFile.mock.calls[0][0]].map(existsSync)).toEqual([
    true,
    true,
  ]);
  const navigation = { preventDefault: vi.fn() };
  webContents.emit('will-navigate', navigation);
  expect(navigation.preventDefault).toHaveBeenCalled();
  expect(webContents.setWindowOpenHandler.mock.calls[0][0]()).toEqual({ action: 'deny' });
});

test('only the main frame may ask', () => {
  expect(() => request('session.describe', {}, {})).toThrow('Only the workbench');
});

test('files from the launch and from a second instance reach services that run under Node', async () => {
  app.emit('second-instance', {}, [], '', { files: [snapshot] });
  const { result: paths } = await request('session.takeFiles', {});
  expect((await request('jobs.import', { paths })).result).toMatchObject({
    snapshots: 1,
    duplicates: 1,
  });
  expect(focus).toHaveBeenCalled();
  await expect
    .poll(() => webContents.send.mock.calls)
    .toContainEqual([IPC_EVENT, { event: 'store.changed', data: null }]);
});

test('an opened file is a recent one, across launches, until the list is cleared', async () => {
  await request('jobs.import', { paths: [snapshot, join(home.path, 'uploads/gone')] });
  const remembered = () =>
    new DesktopState(join(home.path, 'electron/desktop.json')).value.recentFiles;
  expect(remembered()).toEqual([snapshot]);
  expect(app.addRecentDocument).toHaveBeenLastCalledWith(snapshot);
  menuItem('&File', 'Open recent', snapshot).click();
  expect((await request('session.takeFiles', {})).result).toEqual([snapshot]);
  menuItem('&File', 'Open recent', 'Clear').click();
  expect([remembered(), menuItem('&File', 'Open recent').enabled]).toEqual([[], false]);
});

test("a menu runs the page's command, and the page gets the system's dialogs", async () => {
  menuItem('&File', 'Open files…').click();
  expect(webContents.send).toHaveBeenCalledWith(IPC_EVENT, {
    event: 'session.command',
    data: 'Open files…',
  });
  expect((await request('session.describe', {})).result.hasDialogs).toBe(true);
  const choose = async (what) => (await request('session.choose', { what, suggestion: '' })).result;
  expect([await choose('folder'), await choose('new-file')]).toEqual(['/chosen', null]);
  expect(dialog.showOpenDialog.mock.calls[0][1].properties).toEqual(['openDirectory']);
});

test('a window comes back as it was, but on a screen that is there', async () => {
  windows[0].emit('close');
  windows[0].emit('closed');
  app.emit('activate');
  await vi.waitUntil(() => windows.length === 2, 20_000);
  expect(windows[1].options).toMatchObject({ x: 280, y: 20, width: 1000, height: 700 });
  expect(windows[1].maximize).toHaveBeenCalled();
});

test('a damaged state file costs only its damaged part', () => {
  const path = join(home.path, 'damaged.json');
  writeFileSync(path, '{"bounds": 7, "recentFiles": ["/a"]}');
  expect(new DesktopState(path).value).toEqual({ isMaximized: false, recentFiles: ['/a'] });
  writeFileSync(path, '{"bou');
  expect(new DesktopState(path).value.recentFiles).toEqual([]);
});
