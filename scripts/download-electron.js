// Downloads Electron's binary. Electron's own installer shows nothing for 30 s, waits for ever on a
// connection that has stalled, and uses no proxy. So this fills the installer's cache through the
// same library, and the installer then only checks and unpacks the file.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const { env, stderr } = process;
/** A slow download may take as long as it needs, but not one that gets no bytes for this long. */
const STALL_MS = Number(env['SNOUT_DOWNLOAD_STALL_MS'] ?? 60_000);

const installer = resolve(import.meta.dirname, '../node_modules/electron/install.js');
const fromElectron = createRequire(installer);

/** The library reads the usual variables. npm's own settings stand in where those are not set. */
function useProxy() {
  const fromNpm = {
    HTTPS_PROXY: env['npm_config_https_proxy'] || env['npm_config_proxy'],
    HTTP_PROXY: env['npm_config_proxy'],
    NO_PROXY: env['npm_config_noproxy'],
  };
  for (const [name, value] of Object.entries(fromNpm))
    if (value && !env[name] && !env[name.toLowerCase()]) env[name] = value;
  env['ELECTRON_GET_USE_PROXY'] = '1';
}

/** A terminal gets one line that changes, and a log gets a line for each tenth. */
function progressPrinter() {
  let shown = '';
  return (/** @type {number} */ done, /** @type {number | null} */ total) => {
    const megabytes = (/** @type {number} */ bytes) => Math.round(bytes / 1e6);
    const percent = total ? Math.floor((100 * done) / total) : undefined;
    const text = total ? `${percent}% of ${megabytes(total)} MB` : `${megabytes(done)} MB`;
    const step = stderr.isTTY ? text : String(Math.floor((percent ?? megabytes(done)) / 10));
    if (step !== shown) stderr.write(stderr.isTTY ? `\r  ${text}\x1b[K` : `  ${text}\n`);
    shown = step;
  };
}

async function download() {
  useProxy();
  /** @type {typeof import('@electron/get')} */
  const library = await import(pathToFileURL(fromElectron.resolve('@electron/get')).href);
  const controller = new AbortController();
  const stall = setTimeout(
    () => controller.abort(new Error(`Nothing arrived for ${STALL_MS / 1000} s`)),
    STALL_MS,
  );
  const print = progressPrinter();
  try {
    await library.downloadArtifact({
      version: fromElectron('./package.json').version,
      artifactName: 'electron',
      cacheRoot: env['electron_config_cache'],
      checksums: fromElectron('./checksums.json'),
      platform: process.platform,
      arch: process.arch,
      downloadOptions: {
        quiet: true,
        signal: controller.signal,
        getProgressCallback: async (/** @type {import('@electron/get').Progress} */ progress) => {
          stall.refresh();
          print(progress.transferred, progress.total);
        },
      },
    });
  } finally {
    clearTimeout(stall);
    if (stderr.isTTY) stderr.write('\r\x1b[K');
  }
}

/**
 * Node's own message is only "fetch failed".
 * @param {unknown} error
 * @returns {string}
 */
function causeOf(error) {
  if (!(error instanceof Error)) return String(error);
  if (error instanceof AggregateError) return causeOf(error.errors[0]);
  return error.cause ? causeOf(error.cause) : error.message.replace(/\.$/, '');
}

console.error("Downloading Electron's binary. ELECTRON_SKIP_BINARY_DOWNLOAD=1 skips this.");
try {
  await download();
} catch (error) {
  console.error(
    `Electron's binary was not downloaded: ${causeOf(error)}.\n` +
      'Behind a proxy, set HTTPS_PROXY. For a mirror, set ELECTRON_MIRROR.',
  );
  process.exit(1);
}
process.exit(spawnSync(process.execPath, [installer], { stdio: [0, 2, 2] }).status ?? 1);
