import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { createInterface } from 'node:readline';
import { _electron, chromium } from 'playwright';
import { findElectron } from '../../main/base/electron-binary.ts';
import { cli, findProgram, root, WHOLE_BROWSERS } from './paths.ts';

/** The headless shell starts in a quarter of the time, since it builds no toolbar. */
export const browserPath =
  process.env.SNOUT_CHROMIUM ?? findProgram('chromium-headless-shell', ...WHOLE_BROWSERS);

/** Starts `snout serve` on a free port. */
export async function startServe(home, files = [], program = cli) {
  const child = spawn(process.execPath, [program, 'serve', '--port', '0', '--no-open', ...files], {
    env: { ...process.env, SNOUT_HOME: home },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let errors = '';
  child.stderr.on('data', (data) => (errors += data));
  const exited = once(child, 'exit');
  const failed = exited.then(() => [null]);
  const [url] = await Promise.race([once(createInterface(child.stdout), 'line'), failed]);
  if (url === null) throw new Error(`snout serve ended: ${errors}`);
  return { url, pid: child.pid, stop: () => (child.kill(), exited) };
}

async function openInElectron(executablePath, home, files) {
  const env = { ...process.env, SNOUT_HOME: home, SNOUT_NODE: process.execPath };
  const app = await _electron.launch({ executablePath, args: [root, ...files], env });
  return {
    page: await app.firstWindow(),
    pid: app.process().pid,
    start: async () => {},
    close: () => app.close(),
  };
}

async function openInBrowser(home, files, link) {
  const server = await startServe(home, files);
  const browser = await chromium.launch({
    executablePath: browserPath,
    args: ['--disable-gpu', '--disable-quic'],
  });
  const context = await browser.newContext({ permissions: ['clipboard-read', 'clipboard-write'] });
  const page = await context.newPage();
  await link?.attach(page);
  const close = async () => {
    await browser.close();
    await server.stop();
  };
  return { page, pid: server.pid, start: () => page.goto(server.url), close };
}

/**
 * Opens the real workbench on a store: in Electron where its binary is installed, else through
 * `serve` in Chromium. `errors` gathers what the page throws or logs as an error.
 */
export async function openWorkbench(
  home,
  { files = [], link = undefined, width = 1280, height = 720 } = {},
) {
  const electron = findElectron();
  const { page, pid, start, close } = await (electron
    ? openInElectron(electron, home, files)
    : openInBrowser(home, files, link));
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  page.setDefaultTimeout(20_000);
  await page.setViewportSize({ width, height });
  await start();
  await page.getByRole('navigation', { name: 'Views' }).waitFor();
  return { page, pid, errors, close };
}

/** Drops files on the page, each a path or `{ name, bytes }`. */
export async function drop(page, ...files) {
  const contents = files
    .map((file) =>
      typeof file === 'string' ? { name: basename(file), bytes: readFileSync(file) } : file,
    )
    .map(({ name, bytes }) => ({ name, base64: Buffer.from(bytes).toString('base64') }));
  const dataTransfer = await page.evaluateHandle((list) => {
    const transfer = new DataTransfer();
    for (const { name, base64 } of list) {
      transfer.items.add(new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], name));
    }
    return transfer;
  }, contents);
  await page.dispatchEvent('body', 'dragover', { dataTransfer });
  await page.dispatchEvent('body', 'drop', { dataTransfer });
}
