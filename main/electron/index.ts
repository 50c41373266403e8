import { join, resolve } from 'node:path';
import { app, BrowserWindow, ipcMain, nativeTheme, session } from 'electron';
import { IPC_EVENT, IPC_REQUEST } from '../../app/contract/bridge.ts';
import { Backend } from '../backend/backend.ts';
import { BUILT, findHome } from '../files/places.ts';

const home = findHome();
// One window for each store: the single-instance lock goes by this folder.
app.setPath('userData', join(home, 'electron'));
app.enableSandbox();

const backend = new Backend({
  home,
  nodePath: app.isPackaged ? undefined : process.env['SNOUT_NODE'],
});
let window: BrowserWindow | undefined;

/** An unpackaged app has its own folder as the first argument. */
const launchFiles = process.argv
  .slice(1)
  .filter((argument) => !argument.startsWith('-'))
  .slice(app.isPackaged ? 0 : 1)
  .map((path) => resolve(path));

function showWindow(): void {
  if (window) {
    if (window.isMinimized()) window.restore();
    window.focus();
    return;
  }
  const created = new BrowserWindow({
    width: 1440,
    height: 900,
    minWidth: 960,
    minHeight: 600,
    title: 'Snout',
    autoHideMenuBar: true,
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#16181d' : '#ffffff',
    webPreferences: {
      preload: join(BUILT, 'preload/index.cjs'),
      contextIsolation: true,
      nodeIntegration: false,
      sandbox: true,
    },
  });
  window = created;
  created.webContents.on('will-navigate', (event) => event.preventDefault());
  created.webContents.setWindowOpenHandler(() => ({ action: 'deny' }));
  created.on('closed', () => (window = undefined));
  void created.loadFile(join(BUILT, 'renderer/index.html'));
}

function openFiles(paths: string[]): void {
  backend.openFiles(paths);
  void app.whenReady().then(showWindow);
}

function start(): void {
  ipcMain.handle(IPC_REQUEST, (event, channel: unknown, request: unknown) => {
    if (!window || event.senderFrame !== window.webContents.mainFrame)
      throw new Error('Only the workbench may use its channels.');
    return backend.request(channel, request);
  });
  backend.listen((message) => window?.webContents.send(IPC_EVENT, message));

  app.on('second-instance', (_event, _argv, _folder, data) =>
    openFiles((data as { files: string[] }).files),
  );
  // macOS opens files by this event, which can come before the app is ready.
  app.on('open-file', (event, path) => {
    event.preventDefault();
    openFiles([path]);
  });
  app.on('activate', () => openFiles([]));
  app.on('window-all-closed', () => {
    if (process.platform !== 'darwin') app.quit();
  });
  app.once('will-quit', (event) => {
    event.preventDefault();
    void backend.close().finally(() => app.exit());
  });

  void app.whenReady().then(() => {
    session.defaultSession.setPermissionRequestHandler((_contents, permission, grant) =>
      grant(permission === 'clipboard-sanitized-write'),
    );
  });
  openFiles(launchFiles);
}

if (app.requestSingleInstanceLock({ files: launchFiles })) start();
else app.quit();
