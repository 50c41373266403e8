import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { app, ipcMain, session, type BrowserWindow } from 'electron';
import { messageOf, toFailure } from '../../../app/base/error.ts';
import { IPC_EVENT, IPC_REQUEST } from '../../../app/contract/bridge.ts';
import { CHANNELS, type Reply } from '../../../app/contract/index.ts';
import { version } from '../../../package.json';
import { Backend } from '../backend/backend.ts';
import { sendReport } from '../../base/desktop-report.ts';
import { makeFolder } from '../../base/folders.ts';
import { pathOfArgument } from '../../base/path-argument.ts';
import { findHome, isInside } from '../../base/places.ts';
import { serveInBrowser } from './browser-fallback.ts';
import { DesktopState, MAX_RECENT_FILES } from './desktop-state.ts';
import { askToReload, FileDialogs } from './dialogs.ts';
import { loginPath } from './login-path.ts';
import { setMenus } from './menu.ts';
import { PageWatch } from './page-watch.ts';
import { createWindow } from './window.ts';

const CLOSE_DEADLINE_MS = 10_000;

const home = findHome();
const userData = join(home, 'electron');
const nodePath = app.isPackaged ? undefined : process.env['SNOUT_NODE'];
const state = new DesktopState(join(userData, 'desktop.json'));
const dialogs = new FileDialogs(state, () => shown?.window);
const backend = new Backend({
  home,
  nodePath,
  choose: (what, suggestion) => dialogs.choosePath(what, suggestion),
  chooseFiles: (multiple) => dialogs.chooseFiles(multiple),
});

let shown: { window: BrowserWindow; page: PageWatch } | undefined;
let hasGivenUp = false;
/** A menu's command that waits for the page, as on a Mac with no window open. */
let waitingCommand: string | undefined;
/** The files that no working page has got yet. An unpackaged app has its own folder as its first argument. */
let unseenFiles = process.argv
  .slice(1)
  .filter((argument) => !argument.startsWith('-'))
  .slice(app.isPackaged ? 0 : 1)
  .map(pathOfArgument);
/** Settles once PATH is the user's. */
let pathIsSet: Promise<unknown> | undefined;

/** A worker that is stuck must not keep the app from ending. */
const closeBackend = (): Promise<void> =>
  Promise.race([backend.close().catch(console.error), sleep(CLOSE_DEADLINE_MS)]);

/** Says why the window does not work, and has a browser take its place. */
async function giveUp(reason: string): Promise<void> {
  if (hasGivenUp) return;
  hasGivenUp = true;
  try {
    await app.whenReady();
    shown?.window.destroy();
    app.releaseSingleInstanceLock();
    await closeBackend();
    if (sendReport({ failure: `The desktop window does not work. ${reason}` })) return;
    console.error(reason);
    await serveInBrowser(reason, { home, files: unseenFiles, nodePath });
  } finally {
    app.exit(1);
  }
}

const failToStart = (error: unknown): void => void giveUp(`It did not start: ${messageOf(error)}`);

function onPageStarted(): void {
  process.off('uncaughtException', failToStart);
  unseenFiles = [];
  sendReport({ failure: null });
  if (waitingCommand !== undefined) runCommand(waitingCommand);
}

function showWindow(): void {
  if (hasGivenUp) return;
  if (shown) {
    if (shown.window.isMinimized()) shown.window.restore();
    return shown.window.focus();
  }
  const window = createWindow(state);
  const page = new PageWatch(window.webContents, {
    started: onPageStarted,
    failedToStart: (reason) => void giveUp(reason),
    crashed: (reason) =>
      void askToReload(window, reason).then((shouldReload) => {
        if (window.isDestroyed()) return;
        if (!shouldReload) return void giveUp(reason);
        page.expectStart();
        window.webContents.reload();
      }),
  });
  window.on('closed', () => {
    page.stop();
    shown = waitingCommand = undefined;
  });
  shown = { window, page };
}

function openFiles(paths: string[]): void {
  if (!shown?.page.isWorking) unseenFiles = [...new Set([...unseenFiles, ...paths])];
  backend.openFiles(paths);
  app.whenReady().then(showWindow).catch(failToStart);
}

function runCommand(title: string): void {
  showWindow();
  waitingCommand = shown?.page.isWorking ? undefined : title;
  if (waitingCommand === undefined) backend.emit({ event: 'session.command', data: title });
}

function showMenus(): void {
  setMenus(state.value.recentFiles, {
    runCommand,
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

async function answer(page: PageWatch, channel: unknown, request: unknown): Promise<Reply> {
  if (channel === 'jobs.import') rememberImport(request);
  // Only a project starts other programs, and its worker keeps the PATH that it starts with.
  if (String(channel).startsWith('project.')) await pathIsSet;
  const reply = await backend
    .request(channel, request)
    .catch((error: unknown): Reply => ({ failure: toFailure(error) }));
  page.replied(channel, reply);
  return reply;
}

function start(): void {
  if (app.isPackaged && process.platform === 'darwin')
    pathIsSet = loginPath(process.env).then((path) => (process.env['PATH'] = path));
  ipcMain.handle(IPC_REQUEST, (event, channel: unknown, request: unknown) => {
    if (!shown || event.senderFrame !== shown.window.webContents.mainFrame)
      throw new Error('Only the workbench may use its channels.');
    return answer(shown.page, channel, request);
  });
  backend.listen((message) => shown?.window.webContents.send(IPC_EVENT, message));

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
    if (process.platform !== 'darwin' && !hasGivenUp) app.quit();
  });
  app.once('will-quit', (event) => {
    event.preventDefault();
    void closeBackend().then(() => app.exit());
  });

  app.setAboutPanelOptions({ applicationName: 'Snout', applicationVersion: version });
  void app.whenReady().then(() => {
    showMenus();
    session.defaultSession.setPermissionRequestHandler((_contents, permission, grant) =>
      grant(permission === 'clipboard-sanitized-write'),
    );
  });
  // The page's first request meets the same failure, and reports it.
  backend.warmUp().catch(() => {});
  openFiles(unseenFiles);
}

// The window asks for its own sandbox. `app.enableSandbox()` would also remove the --no-sandbox
// that an AppImage is started with where the system allows it no sandbox.
process.on('uncaughtException', failToStart);
try {
  // There is one window for each store, because the single-instance lock goes by this folder.
  makeFolder(userData);
  app.setPath('userData', userData);
  if (app.requestSingleInstanceLock({ files: unseenFiles })) start();
  else app.quit();
} catch (error) {
  failToStart(error);
}
