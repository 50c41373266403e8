// The scripts behind `npm start` and `npm run dist`, each in a small project of its own.
import { execFile, execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect } from 'node:net';
import { dirname, join } from 'node:path';
import { zipSync } from 'fflate';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { root } from '../support/paths.ts';
import { needPrograms, scratch } from '../support/run.ts';

beforeEach((context) => {
  if (process.platform !== 'linux') context.skip("it uses shell scripts, and Linux's file names");
});

function project(files) {
  const folder = scratch();
  const at = (name) => join(folder, name);
  cpSync(join(root, 'scripts'), at('scripts'), { recursive: true });
  for (const [name, text] of Object.entries({ 'package.json': '{"type":"module"}', ...files })) {
    mkdirSync(dirname(at(name)), { recursive: true });
    writeFileSync(at(name), text, { mode: 0o755 });
  }
  const run = (script, env = {}) =>
    new Promise((resolve) =>
      execFile(
        process.execPath,
        [at(`scripts/${script}`)],
        { env: { PATH: process.env.PATH, HOME: folder, ...env } },
        (error, _, stderr) => resolve({ status: error?.code ?? error?.signal ?? 0, stderr }),
      ),
    );
  return { at, run, read: (name) => readFileSync(at(name), 'utf8') };
}

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `127.0.0.1:${server.address().port}`;
}

const ZIP = zipSync(
  { electron: new Uint8Array(2e6), version: Buffer.from('43.0.0') },
  { level: 0 },
);

/** Electron's real installer, with the checksum of our own archive. */
function projectWithoutBinary() {
  const sum = createHash('sha256').update(ZIP).digest('hex');
  const made = project({
    'node_modules/electron/package.json': '{"version":"43.0.0"}',
    'node_modules/electron/install.js': readFileSync(
      join(root, 'node_modules/electron/install.js'),
    ),
    'node_modules/electron/checksums.json': `{"electron-v43.0.0-linux-${process.arch}.zip":"${sum}"}`,
  });
  for (const scope of ['@electron', '@electron-internal'])
    symlinkSync(join(root, 'node_modules', scope), made.at(`node_modules/${scope}`));
  return made;
}

test("Electron's download goes through HTTPS_PROXY, shows its progress, and is unpacked", async (context) => {
  needPrograms(context, 'openssl');
  const { at, run, read } = projectWithoutBinary();
  const request = 'req -x509 -newkey ed25519 -nodes -keyout key -out cert -subj /CN=mirror';
  execFileSync('openssl', [...request.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1'], {
    cwd: at('.'),
    stdio: 'ignore',
  });
  const keys = { key: read('key'), cert: read('cert') };
  const mirror = await listen(createSecureServer(keys, (_, response) => response.end(ZIP)));
  const tunnels = [];
  const proxy = createServer().on('connect', ({ url }, client) => {
    tunnels.push(url);
    client.write('HTTP/1.1 200 OK\r\n\r\n');
    const onward = connect(Number(mirror.split(':')[1]), '127.0.0.1');
    for (const socket of [client, onward]) socket.on('error', () => {});
    client.pipe(onward).pipe(client);
  });
  const { status, stderr } = await run('download-electron.js', {
    ELECTRON_MIRROR: `https://${mirror}/`,
    HTTPS_PROXY: `http://${await listen(proxy)}`,
    NODE_EXTRA_CA_CERTS: at('cert'),
  });
  expect(stderr).toMatch(/ 5\d% of 2 MB\n[^]*100% of 2 MB\n/);
  expect([status, tunnels]).toEqual([0, [mirror]]);
  expect(read('node_modules/electron/path.txt')).toBe('electron');
});

test.each([
  ['stalls', (response) => response.write('PK'), '300', 'Nothing arrived for 0.3 s'],
  ['is another file', (response) => response.end('<html>'), '60000', 'checksum'],
  ['is refused', (response) => response.writeHead(403).end(), '60000', '403'],
])('a download that %s says so, and installs nothing', async (_, respond, stallMs, cause) => {
  const { at, run } = projectWithoutBinary();
  const mirror = await listen(createServer((_, response) => respond(response)));
  const env = { ELECTRON_MIRROR: `http://${mirror}/`, SNOUT_DOWNLOAD_STALL_MS: stallMs };
  const { status, stderr } = await run('download-electron.js', env);
  expect(stderr).toMatch(new RegExp(`was not downloaded: .*${cause}.*\n.*HTTPS_PROXY`));
  expect([status, existsSync(at('node_modules/electron/path.txt'))]).toEqual([1, false]);
});

const ADDON = 'node_modules/better-sqlite3/build/addon';

/** A project that is installed and built, whose SQLite loads only if it was built for Node. */
function installedProject(files) {
  const lock = '{"packages":{"node_modules/better-sqlite3":{},"node_modules/serial":{}}}';
  const sources = ['app', 'main', 'native/i2c', 'native/serial', 'preload', 'renderer'];
  return project({
    ...Object.fromEntries(sources.map((folder) => [`${folder}/file`, ''])),
    'electron.vite.config.ts': '',
    'package-lock.json': lock,
    'node_modules/.package-lock.json': lock,
    'node_modules/serial/binding.gyp': '',
    'node_modules/better-sqlite3/binding.gyp': '',
    'node_modules/better-sqlite3/index.js': `module.exports = () =>
      require('assert').equal(require('fs').readFileSync('${ADDON}', 'utf8'), 'node');`,
    'node_modules/.bin/npm': '#!/bin/sh\n[ "$2" != better-sqlite3 ]',
    'out/main/cli.cjs': '',
    ...files,
    'out/.built': '',
  });
}

test("`npm run dist` leaves Node's addons in the checkout, even if it fails or is killed", async () => {
  const { at, run, read } = installedProject({
    [ADDON]: 'node',
    'node_modules/.bin/electron-builder': `#!/bin/sh
      for name in better-sqlite3 serial; do
        mkdir -p node_modules/$name/build; printf electron > node_modules/$name/build/addon
      done
      eval "$THEN"`,
  });
  for (const status of [0, 3]) {
    expect((await run('dist.js', { THEN: `exit ${status}` })).status).toBe(status);
    expect([read(ADDON), existsSync(at('node_modules/serial/build/addon'))]).toEqual([
      'node',
      false,
    ]);
  }
  expect((await run('dist.js', { THEN: 'kill -9 $PPID' })).status).toBe('SIGKILL');
  expect(await run('start.js')).toEqual({ status: 0, stderr: '' });
  expect(read(ADDON)).toBe('node');
});

test('a failed compile of SQLite names both ways out', async () => {
  const { status, stderr } = await installedProject({}).run('start.js');
  expect(stderr).toMatch(/neither downloaded nor compiled[^]*prebuilt addon[^]*python3 make g\+\+/);
  expect(status).toBe(1);
});
