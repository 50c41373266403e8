// Electron's API is a stand-in here, so these tests check our wiring and not Electron. The backend is real.
import { EventEmitter } from 'node:events';
import { onTestFinished, vi } from 'vitest';
import { IPC_REQUEST } from '../../../../app/contract/bridge.ts';
import { scratch } from '../../../support/run.ts';

function standIn(isPackaged) {
  const host = { windows: [], handlers: new Map(), menus: undefined };
  class BrowserWindow extends EventEmitter {
    webContents = Object.assign(new EventEmitter(), {
      mainFrame: {},
      send: vi.fn(),
      reload: vi.fn(),
      setWindowOpenHandler: vi.fn(),
    });
    loadFile = vi.fn(async () => {});
    focus = vi.fn();
    isMinimized = () => false;
    isMaximized = () => true;
    maximize = vi.fn();
    getNormalBounds = () => ({ x: 3000, y: 40, width: 1000, height: 900 });
    destroy = vi.fn(() => {
      this.emit('closed');
      electron.app.emit('window-all-closed');
    });
    isDestroyed = () => this.destroy.mock.calls.length > 0;
    constructor(options) {
      super();
      host.windows.push(Object.assign(this, { options }));
    }
  }
  const electron = {
    app: Object.assign(new EventEmitter(), {
      isPackaged,
      setPath() {},
      enableSandbox: vi.fn(),
      requestSingleInstanceLock: () => true,
      releaseSingleInstanceLock() {},
      whenReady: async () => {},
      quit: vi.fn(),
      exit: vi.fn(),
      addRecentDocument: vi.fn(),
      clearRecentDocuments() {},
      setAboutPanelOptions() {},
    }),
    BrowserWindow,
    ipcMain: { handle: (name, handler) => host.handlers.set(name, handler) },
    nativeTheme: {},
    dialog: {
      showOpenDialog: vi.fn(async () => ({ filePaths: [] })),
      showSaveDialog: vi.fn(async () => ({ filePath: '' })),
      showMessageBox: vi.fn(async () => ({ response: 1 })),
      showMessageBoxSync: vi.fn(() => 0),
      showErrorBox: vi.fn(),
    },
    shell: { openExternal: vi.fn(async () => {}) },
    Menu: {
      buildFromTemplate: (template) => template,
      setApplicationMenu: (menus) => (host.menus = menus),
    },
    screen: { getDisplayMatching: () => ({ workArea: { x: 0, y: 20, width: 1280, height: 700 } }) },
    session: { defaultSession: { setPermissionRequestHandler() {} } },
  };
  return [host, electron];
}

/** Starts the desktop app's main script for one test. */
export async function launch({ files = [], home = scratch(), isPackaged = false, env = {} } = {}) {
  const [host, electron] = standIn(isPackaged);
  const { app } = electron;
  vi.resetModules().doMock('electron', () => electron);
  const variables = { SNOUT_HOME: home, SNOUT_NODE: process.execPath, ...env };
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  process.argv = ['electron', '--inspect=0', ...(isPackaged ? [] : ['.']), ...files];
  const ours = process.listeners('uncaughtException');
  const exited = () => vi.waitUntil(() => app.exit.mock.calls.length > 0, 60_000);
  onTestFinished(async () => {
    app.emit('will-quit', { preventDefault() {} });
    await exited();
    host.windows.at(-1)?.emit('closed');
    for (const listener of process.listeners('uncaughtException'))
      if (!ours.includes(listener)) process.off('uncaughtException', listener);
    vi.unstubAllEnvs();
  });
  await import('../../../../main/hosts/electron/index.ts');

  const request = (channel, body = {}, senderFrame = host.windows.at(-1).webContents.mainFrame) =>
    host.handlers.get(IPC_REQUEST)({ senderFrame }, channel, body);
  return {
    ...electron,
    home,
    exited,
    request,
    windowNumber: (index) => vi.waitUntil(() => host.windows[index], 20_000),
    /** Makes the requests with which the real page starts, and gives the files that it gets. */
    async startPage() {
      await request('preferences.all');
      return (await request('session.takeFiles')).result;
    },
    menuItem: (...labels) =>
      labels.reduce((item, name) => item.submenu.find(({ label }) => label === name), {
        submenu: host.menus,
      }),
  };
}
