import { join } from 'node:path';
import { BrowserWindow, nativeTheme, screen } from 'electron';
import { BUILT } from '../../base/places.ts';
import { fitInto, type DesktopState } from './desktop-state.ts';
import { confirmLeaving } from './dialogs.ts';

const FIRST_SIZE = { width: 1440, height: 900 };

/** Opens the workbench where it was last closed. */
export function createWindow(state: DesktopState): BrowserWindow {
  const { bounds, isMaximized } = state.value;
  const window = new BrowserWindow({
    ...(bounds ? fitInto(screen.getDisplayMatching(bounds).workArea, bounds) : FIRST_SIZE),
    minWidth: 960,
    minHeight: 600,
    title: 'Snout',
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#16181d' : '#ffffff',
    webPreferences: {
      preload: join(BUILT, 'preload/index.cjs'),
      contextIsolation: true,
      nodeIntegration: false,
      sandbox: true,
    },
  });
  if (isMaximized) window.maximize();
  window.webContents.on('will-navigate', (event) => event.preventDefault());
  window.webContents.setWindowOpenHandler(() => ({ action: 'deny' }));
  window.webContents.on('will-prevent-unload', (event) => {
    if (confirmLeaving(window)) event.preventDefault();
  });
  window.on('close', () =>
    state.update({ bounds: window.getNormalBounds(), isMaximized: window.isMaximized() }),
  );
  // The page's watch reports a failure.
  window.loadFile(join(BUILT, 'renderer/index.html')).catch(() => {});
  return window;
}
