// Electron's API is a stand-in here, so this checks our wiring and not Electron. The backend is real.
import { EventEmitter } from 'node:events';
import { existsSync } from 'node:fs';
import { afterAll, expect, test, vi } from 'vitest';
import { IPC_EVENT, IPC_REQUEST } from '../../../app/contract/bridge.ts';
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
  session: { defaultSession: { setPermissionRequestHandler() {} } },
}));

const home = temporaryFolder();
const snapshot = corpusCase('null-call').path;
vi.stubEnv('SNOUT_HOME', home.path).stubEnv('SNOUT_NODE', process.execPath);
process.argv = ['electron', '--inspect=0', '.', snapshot];
await import('../../../main/electron/index.ts');
await vi.waitUntil(() => windows.length === 1);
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
