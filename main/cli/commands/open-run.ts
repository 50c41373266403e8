import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import { findElectron } from '../../files/electron-binary.ts';
import { findHome, PACKAGE_ROOT } from '../../files/places.ts';
import { tell } from '../output.ts';
import { hasDisplay, serve } from './serve-run.ts';

/** An Electron that fails this soon never showed a window, as when its sandbox cannot start. */
const STARTUP_MS = 10_000;

/** Gives why Electron could not open the workbench, or undefined once it has been closed. */
function runElectron(files: string[], home: string): Promise<string | undefined> {
  const binary = findElectron();
  if (binary === undefined) return Promise.resolve("Electron's binary is not installed");
  if (!hasDisplay()) return Promise.resolve('There is no display for Electron');
  const env = {
    ...process.env,
    SNOUT_HOME: home,
    SNOUT_NODE: process.execPath,
    ELECTRON_RUN_AS_NODE: undefined,
  };
  const started = Date.now();
  return new Promise((done) => {
    spawn(binary, [PACKAGE_ROOT, ...files.map((file) => resolve(file))], { stdio: 'inherit', env })
      .on('error', (error) => done(`Electron did not start (${error.message})`))
      .on('exit', (status, signal) => {
        const failed = status !== 0 && signal !== 'SIGINT' && Date.now() - started < STARTUP_MS;
        done(failed ? `Electron did not start (${status ?? signal})` : undefined);
      });
  });
}

export async function open(files: string[], options: { home?: string }): Promise<void> {
  const missing = files.find((file) => !existsSync(file));
  if (missing !== undefined) {
    throw new SnoutError(
      'NOT_FOUND',
      `"${missing}" is neither a file nor a command. \`snout --help\` lists the commands.`,
    );
  }
  const home = findHome(options.home);
  const obstacle = await runElectron(files, home);
  if (obstacle === undefined) return;
  tell(`${obstacle}, so the workbench opens in a browser, through \`snout serve\`.`);
  await serve(files, { home, port: 0, open: true });
}
