import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { dialog, shell } from 'electron';
import { messageOf } from '../../../app/base/error.ts';
import { BUILT } from '../../base/places.ts';

const TITLE = "Snout's window does not work";
const KEPT_ERROR_LENGTH = 2000;

export interface Workbench {
  home: string;
  files: string[];
  /** Without it, Electron's own binary runs as Node. */
  nodePath: string | undefined;
}

/** `snout serve` prints its address as its first line. */
function addressOf(server: ChildProcess): Promise<string> {
  let errors = '';
  server.stderr!.on('data', (data) => (errors = `${errors}${data}`.slice(-KEPT_ERROR_LENGTH)));
  return new Promise((resolve, reject) => {
    createInterface(server.stdout!).once('line', resolve);
    server.on('error', reject).once('close', () => reject(new Error(errors.trim())));
  });
}

/**
 * Serves the workbench to a browser until the user quits, for an app that has no terminal.
 * The server is a process of its own, because on macOS a message box with no window blocks this one.
 */
export async function serveInBrowser(
  reason: string,
  { home, files, nodePath }: Workbench,
): Promise<void> {
  const server = fork(join(BUILT, 'main/cli.cjs'), ['serve', '--no-open', '--', ...files], {
    env: { ...process.env, SNOUT_HOME: home },
    execPath: nodePath,
    execArgv: [],
    silent: true,
  });
  let url: string;
  try {
    url = await addressOf(server);
  } catch (error) {
    return dialog.showErrorBox(
      TITLE,
      `${reason}\n\nIt could not be served to a browser either. ${messageOf(error)}`,
    );
  }
  const buttons = ['Open the browser again', 'Quit Snout'];
  for (let choice = 0; choice === 0;) {
    // The box gives the address, for when no browser can be started.
    shell.openExternal(url).catch(() => {});
    ({ response: choice } = await dialog.showMessageBox({
      type: 'warning',
      title: 'Snout',
      message: `${TITLE}, so the workbench opens in your browser.`,
      detail: `${reason}\n\nLeave this box open while you work. The address is ${url}`,
      buttons,
      cancelId: 1,
      noLink: true,
    }));
  }
  if (!server.connected) return;
  // Unlike a signal, this lets the server close its store on Windows too.
  server.disconnect();
  await once(server, 'exit');
}
