import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { attempt, buildIfStale, installPackages, root } from './steps.js';

const { env, platform } = process;

function wantsElectron() {
  if (existsSync('node_modules/electron/path.txt')) return false;
  if (env['ELECTRON_SKIP_BINARY_DOWNLOAD'] || env['ELECTRON_OVERRIDE_DIST_PATH']) return false;
  return platform !== 'linux' || Boolean(env['DISPLAY'] || env['WAYLAND_DISPLAY']);
}

await installPackages();
await buildIfStale();
// If the download fails, it says why, and the workbench opens in a browser.
if (wantsElectron()) await attempt(process.execPath, ['scripts/download-electron.js']);
// In this process, so that a signal to it reaches the workbench.
process.chdir(env['INIT_CWD'] ?? root);
createRequire(import.meta.url)('../out/main/cli.cjs');
