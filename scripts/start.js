import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { buildIfStale, installPackages, root } from './steps.js';

const DOWNLOAD_TIMEOUT_MS = 120_000;
const PROBE_TIMEOUT_MS = 3000;

/** Without this, a network that swallows requests would hold the start up for minutes. */
async function canReachElectronDownloads() {
  // Node's fetch ignores a proxy, which the download can use.
  if (process.env['ELECTRON_GET_USE_PROXY']) return true;
  const source = process.env['ELECTRON_MIRROR'] ?? 'https://github.com/electron/electron/releases';
  return fetch(source, { method: 'HEAD', signal: AbortSignal.timeout(PROBE_TIMEOUT_MS) }).then(
    () => true,
    () => false,
  );
}

async function fetchElectron() {
  if (existsSync('node_modules/electron/path.txt')) return;
  if (process.env['ELECTRON_SKIP_BINARY_DOWNLOAD'] || !(await canReachElectronDownloads())) return;
  console.error("Downloading Electron's binary.");
  spawnSync(process.execPath, ['node_modules/electron/install.js'], {
    timeout: DOWNLOAD_TIMEOUT_MS,
  });
}

await installPackages();
await buildIfStale();
await fetchElectron();
// In this process, so that a signal to it reaches the workbench.
process.chdir(process.env['INIT_CWD'] ?? root);
createRequire(import.meta.url)('../out/main/cli.cjs');
