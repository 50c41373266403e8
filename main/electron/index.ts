import { join, resolve } from 'node:path';
import { app, ipcMain, session, type BrowserWindow } from 'electron';
import { IPC_EVENT, IPC_REQUEST } from '../../app/contract/bridge.ts';
import { CHANNELS } from '../../app/contract/index.ts';
import { version } from '../../package.json';
import { Backend } from '../backend/backend.ts';
import { findHome, isInside } from '../files/places.ts';
import { DesktopState, MAX_RECENT_FILES } from './desktop-state.ts';
import { setMenus } from './menu.ts';
import { choosePath, createWindow } from './window.ts';

const home = findHome();
// One window for each store: the single-instance lock goes by this folder.
app.setPath('userData', join(home, 'electron'));
app.enableSandbox();

const state = new DesktopState(join(home, 'electron/desktop.json'));
const backend = new Backend({
  home,
  nodePath: app.isPackaged ? undefined : process.env['SNOUT_NODE'],
  choose: async (what, suggestion) => (window ? choosePath(window, what, suggestion) : null),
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
  window = createWindow(state).on('closed', () => (window = undefined));
}

function openFiles(paths: string[]): void {
  backend.openFiles(paths);
  void app.whenReady().then(showWindow);
}

function showMenus(): void {
  setMenus(state.value.recentFiles, {
    runCommand: (title) => {
      showWindow();
      backend.emit({ event: 'session.command', data: title });
    },
    open: (path) => openFiles([path]),
    clearRecentFiles: () => {
      state.update({ recentFiles: [] });
      app.clearRecentDocuments();
      showMenus();
    },
  });
}

/** However a file was opened, it is imported. An upload is in the store's folder, and soon gone. */
function rememberImport(request: unknown): void {
  const given = CHANNELS['jobs.import'].request.safeParse(request).data?.paths ?? [];
  const paths = given.filter((path) => !isInside(home, path)).slice(0, MAX_RECENT_FILES);
  state.addRecentFiles(paths);
  for (const path of paths) app.addRecentDocument(path);
  showMenus();
}

function start(): void {
  ipcMain.handle(IPC_REQUEST, (event, channel: unknown, request: unknown) => {
    if (!window || event.senderFrame !== window.webContents.mainFrame)
      throw new Error('Only the workbench may use its channels.');
    if (channel === 'jobs.import') rememberImport(request);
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

  app.setAboutPanelOptions({ applicationName: 'Snout', applicationVersion: version });
  void app.whenReady().then(() => {
    showMenus();
    session.defaultSession.setPermissionRequestHandler((_contents, permission, grant) =>
      grant(permission === 'clipboard-sanitized-write'),
    );
  });
  void backend.warmUp();
  openFiles(launchFiles);
}

if (app.requestSingleInstanceLock({ files: launchFiles })) start();
else app.quit();
