import { join } from 'node:path';
import { BrowserWindow, dialog, nativeTheme, screen } from 'electron';
import type { Choice } from '../../app/contract/session.ts';
import { BUILT } from '../files/places.ts';
import { fitInto, type DesktopState } from './desktop-state.ts';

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
  window.on('close', () =>
    state.update({ bounds: window.getNormalBounds(), isMaximized: window.isMaximized() }),
  );
  void window.loadFile(join(BUILT, 'renderer/index.html'));
  return window;
}

export async function choosePath(
  window: BrowserWindow,
  what: Choice,
  suggestion: string,
): Promise<string | null> {
  const defaultPath = suggestion || undefined;
  if (what === 'new-file')
    return (await dialog.showSaveDialog(window, { defaultPath })).filePath || null;
  const { filePaths } = await dialog.showOpenDialog(window, {
    defaultPath,
    properties: [what === 'folder' ? 'openDirectory' : 'openFile'],
  });
  return filePaths[0] ?? null;
}
