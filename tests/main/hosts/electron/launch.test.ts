// `snout` with no command, where a script takes the place of Electron's binary.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeEach, expect, test } from 'vitest';
import { launchElectron } from '../../../../main/hosts/cli/launch-electron.ts';
import { root } from '../../../support/paths.ts';
import { scratch, startSnout } from '../../../support/run.ts';

beforeEach((context) => {
  if (process.platform !== 'linux') context.skip('it stands in for xdg-open');
});

function program(folder, name, text) {
  writeFileSync(join(folder, name), text, { mode: 0o755 });
  return join(folder, name);
}

function openWith(electron, files = []) {
  const folder = scratch();
  program(folder, 'electron', electron);
  program(folder, 'xdg-open', `#!/bin/sh\necho "$1" > ${folder}/opened`);
  const env = {
    ELECTRON_OVERRIDE_DIST_PATH: folder,
    DISPLAY: 'unused',
    PATH: `${folder}:${process.env.PATH}`,
  };
  const run = startSnout(files, { env });
  const expectBrowser = () =>
    expect.poll(() => readFileSync(join(folder, 'opened'), 'utf8') === run.stdout).toBe(true);
  return { run, folder, expectBrowser };
}

/** Runs the built main script, with the least of Electron's API and a preload script that fails. */
const FAILING_PRELOAD = `#!${process.execPath}
const { EventEmitter } = require('node:events');
const anything = (own = {}) =>
  new Proxy(own, { get: (_, key) => (key in own || key[0] === '_' ? own[key] : () => true) });
class BrowserWindow extends EventEmitter {
  webContents = anything(new EventEmitter());
  loadFile = async () =>
    setImmediate(() => this.webContents.emit('preload-error', {}, '', new Error('It is cut short.')));
  destroy() {}
}
const electron = {
  app: anything({ isPackaged: false, whenReady: async () => {}, exit: process.exit }),
  BrowserWindow,
  ipcMain: anything(),
  Menu: anything(),
  nativeTheme: {},
  session: { defaultSession: anything() },
};
const Module = require('node:module');
const load = Module._load;
Module._load = (id, ...rest) => (id === 'electron' ? electron : load(id, ...rest));
require(process.argv[2] + '/out/main/electron.cjs');
`;

test("when the app's window fails, the command says why and opens the browser", async () => {
  const { run, expectBrowser } = openWith(FAILING_PRELOAD);
  await expectBrowser();
  expect(run.stderr).toMatch(
    /^The desktop window does not work. Its preload script failed: It is cut short.\nThe workbench opens in a browser/,
  );
  expect((await run.interrupt()).status).toBe(0);
});

test('a sandbox that cannot start gets its remedy', async () => {
  const { run, folder, expectBrowser } = openWith(`#!/bin/sh
    echo '[1:FATAL:setuid_sandbox_host.cc(163)] The SUID sandbox helper binary was found, but is not configured correctly.' >&2
    exit 133`);
  await expectBrowser();
  const helper = join(folder, 'chrome-sandbox');
  expect(run.stderr).toContain(`sudo chown root:root ${helper} && sudo chmod 4755 ${helper}`);
  await run.interrupt();
});

test('a file:// address is passed on as a path, and a window that is closed opens no browser', async () => {
  const file = join(scratch(), 'a b é.snapshot');
  writeFileSync(file, '');
  const { run } = openWith('#!/bin/sh\nprintf "<%s>" "$@"', [pathToFileURL(file).href]);
  expect(await run.ended).toMatchObject({ status: 0, stdout: `<${root}><${file}>`, stderr: '' });
});

test('an Electron that hangs or cannot be run is given up', async () => {
  const folder = scratch();
  const hanging = program(folder, 'electron', '#!/bin/sh\nexec sleep 100');
  expect(await launchElectron(hanging, [], folder, 100)).toMatch(/showed no window within/);
  expect(await launchElectron(join(folder, 'gone'), [], folder)).toMatch(/did not start.*ENOENT/);
});
