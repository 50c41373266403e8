import { dirname, isAbsolute, join } from 'node:path';
import { dialog, type BrowserWindow, type OpenDialogOptions } from 'electron';
import type { Choice } from '../../../app/contract/session.ts';
import { isFolder } from '../../base/stat.ts';
import type { DesktopState } from './desktop-state.ts';

/** The system's file dialogs. Electron starts each in Downloads, so the last folder is kept here. */
export class FileDialogs {
  private isOpen = false;

  constructor(
    private readonly state: DesktopState,
    private readonly window: () => BrowserWindow | undefined,
  ) {}

  async choosePath(what: Choice, suggestion: string): Promise<string | null> {
    const [path = null] = await (what === 'new-file'
      ? this.show(suggestion, async (window, defaultPath) => {
          const { filePath } = await dialog.showSaveDialog(window, { defaultPath });
          return filePath ? [filePath] : [];
        })
      : this.open(suggestion, [what === 'folder' ? 'openDirectory' : 'openFile']));
    return path;
  }

  chooseFiles(multiple: boolean): Promise<string[]> {
    return this.open('', multiple ? ['openFile', 'multiSelections'] : ['openFile']);
  }

  private open(suggestion: string, properties: OpenDialogOptions['properties']): Promise<string[]> {
    return this.show(
      suggestion,
      async (window, defaultPath) =>
        (await dialog.showOpenDialog(window, { defaultPath, properties })).filePaths,
    );
  }

  private async show(
    suggestion: string,
    ask: (window: BrowserWindow, defaultPath: string | undefined) => Promise<string[]>,
  ): Promise<string[]> {
    const window = this.window();
    // A double click asks twice before the first dialog covers the window.
    if (!window || this.isOpen) return [];
    const { lastFolder = '' } = this.state.value;
    const isInLastFolder = !isAbsolute(suggestion) && lastFolder !== '' && isFolder(lastFolder);
    const start = isInLastFolder ? join(lastFolder, suggestion) : suggestion;
    this.isOpen = true;
    const paths = await ask(window, start || undefined).finally(() => (this.isOpen = false));
    if (paths[0]) this.state.update({ lastFolder: dirname(paths[0]) });
    return paths;
  }
}

/** Tells whether the user wants the crashed page loaded again, rather than a browser. */
export async function askToReload(window: BrowserWindow, reason: string): Promise<boolean> {
  const { response } = await dialog.showMessageBox(window, {
    type: 'error',
    message: "Snout's window has stopped working.",
    detail: `${reason} If you reload it, devices stay connected and recordings go on.`,
    buttons: ['Reload', 'Use a browser instead'],
    cancelId: 0,
    noLink: true,
  });
  return response === 0;
}

/** Electron shows nothing by itself when a page with unsaved work refuses to close. */
export function confirmLeaving(window: BrowserWindow): boolean {
  const response = dialog.showMessageBoxSync(window, {
    type: 'question',
    message: 'This window has work that is not saved.',
    buttons: ['Keep it open', 'Close and lose it'],
    cancelId: 0,
    noLink: true,
  });
  return response === 1;
}
