import { Menu, type MenuItemConstructorOptions as Item } from 'electron';
import { MENU_COMMANDS } from '../../../app/contract/menu-commands.ts';

export interface MenuActions {
  runCommand(title: string): void;
  open(path: string): void;
  clearRecentFiles(): void;
}

const SEPARATOR: Item = { type: 'separator' };

export function setMenus(recentFiles: string[], actions: MenuActions): void {
  const isMac = process.platform === 'darwin';
  // The page handles the keys itself, so the menu only shows them.
  const command = (title: string, accelerator?: string): Item => ({
    label: title,
    accelerator,
    registerAccelerator: false,
    click: () => actions.runCommand(title),
  });
  const recent: Item[] = recentFiles.map((path) => ({
    // A single & would mark a shortcut letter.
    label: path.replaceAll('&', '&&'),
    click: () => actions.open(path),
  }));
  const template: Item[] = [
    ...(isMac ? [{ role: 'appMenu' } as const] : []),
    {
      label: '&File',
      submenu: [
        command(MENU_COMMANDS.openFiles, 'CmdOrCtrl+O'),
        command(MENU_COMMANDS.openProject),
        {
          label: 'Open recent',
          enabled: recent.length > 0,
          submenu: [
            ...recent,
            SEPARATOR,
            { label: 'Clear', click: () => actions.clearRecentFiles() },
          ],
        },
        SEPARATOR,
        command(MENU_COMMANDS.backUp),
        SEPARATOR,
        { role: isMac ? 'close' : 'quit' },
      ],
    },
    {
      label: '&Edit',
      submenu: [
        // The role `undo` knows only text. Unlike other commands, this one never opens a window.
        {
          ...command(MENU_COMMANDS.undo, 'CmdOrCtrl+Z'),
          click: (_, window) => window && actions.runCommand(MENU_COMMANDS.undo),
        },
        { role: 'redo' },
        SEPARATOR,
        { role: 'cut' },
        { role: 'copy' },
        { role: 'paste' },
        { role: 'selectAll' },
      ],
    },
    {
      label: '&View',
      submenu: [
        command(MENU_COMMANDS.palette, 'CmdOrCtrl+K'),
        SEPARATOR,
        { role: 'resetZoom' },
        { role: 'zoomIn' },
        { role: 'zoomOut' },
        { role: 'togglefullscreen' },
      ],
    },
    { role: 'windowMenu' },
    {
      role: 'help',
      submenu: [
        command(MENU_COMMANDS.samples),
        command(MENU_COMMANDS.removeSamples),
        command(MENU_COMMANDS.simulator),
        { role: 'about' },
      ],
    },
  ];
  Menu.setApplicationMenu(Menu.buildFromTemplate(template));
}
