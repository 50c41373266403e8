import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import WebSocket from 'ws';
import { CHANNELS } from '../../../../app/contract/index.ts';
import { cli, temporaryFolder } from '../../../support/paths.ts';
import { scratch, snout } from '../../../support/run.ts';
import { corpusCase } from '../../../support/snapshots.ts';
import { startServe } from '../../../support/workbench.ts';

const home = temporaryFolder();
let server, url, token;
beforeAll(async () => {
  server = await startServe(home.path);
  url = new URL(server.url);
  token = url.searchParams.get('token');
});
afterAll(async () => {
  await server.stop();
  home.remove();
});

async function statusOf(path, headers = {}) {
  const [response] = await once(
    get({ host: url.hostname, port: url.port, path, headers }),
    'response',
  );
  return response.resume().statusCode;
}

async function connect(address = server.url, options = {}) {
  const socket = new WebSocket(address.replace('http', 'ws').replace('/?', '/channels?'), options);
  await once(socket, 'open');
  onTestFinished(() => socket.close());
  const received = [];
  socket.on('message', (data) => received.push(JSON.parse(data)));
  let lastId = 0;
  async function ask(channel, request) {
    const id = ++lastId;
    socket.send(JSON.stringify({ id, channel, request }));
    await expect
      .poll(() => received.some((message) => message.id === id), { interval: 5 })
      .toBe(true);
    return received.find((message) => message.id === id).reply;
  }
  return { socket, received, ask };
}

test('the page needs the token, its own Host and its own Origin', async () => {
  const page = `/?token=${token}`;
  expect(url.hostname).toBe('127.0.0.1');
  expect(await statusOf(page)).toBe(200);
  expect(await statusOf(page, { host: 'localhost:9' })).toBe(200);
  const refused = [
    ['/'],
    ['/index.html'],
    [`/?token=${'%C3%A9'.repeat(32)}`],
    [page, { host: 'rebound.example' }],
    [page, { origin: 'http://localhost:9' }],
  ];
  for (const request of refused) expect(await statusOf(...request)).toBe(403);
});

test('no path reaches outside the page', async () => {
  expect(await statusOf(`/${token}/index.html`)).toBe(200);
  for (const path of [
    '../../renderer/index.html',
    '%2e%2e/%2e%2e/renderer/index.html',
    '../main/cli.cjs',
  ]) {
    expect(await statusOf(`/${token}/${path}`)).toBe(404);
  }
});

test('the socket is as closed as the page', async () => {
  await expect(connect(`${url.origin}/?token=x`)).rejects.toThrow('403');
  await expect(connect(server.url, { origin: 'http://elsewhere.example' })).rejects.toThrow('403');
});

test('every channel refuses a malformed request, and the socket goes on', async () => {
  const { socket, ask } = await connect();
  socket.send('{');
  for (const channel of [...Object.keys(CHANNELS), 'constructor', 7]) {
    for (const request of [null, { surprise: true }])
      expect((await ask(channel, request)).failure.status, channel).toBe('INVALID_ARGUMENT');
  }
  expect(await ask('triage.group', { id: 5 })).toEqual({
    failure: { status: 'NOT_FOUND', message: expect.stringContaining('no group 5') },
  });
});

test('the window hears of what the command line stores', async () => {
  const { received, ask } = await connect();
  await ask('triage.facets', {});
  snout(['import', corpusCase('null-call').path], { home: home.path });
  await expect.poll(() => received).toContainEqual({ event: 'store.changed', data: null });
  expect((await ask('triage.facets', {})).result.crashCount).toBe(1);
});

test('an uploaded folder is imported as a folder, and a killed launch leaves no uploads for long', async () => {
  const own = scratch();
  const killed = await startServe(own);
  const { ask } = await connect(killed.url);
  const { result: folder } = await ask('uploads.makeFolder', { name: 'field' });
  const send = (name, bytes) =>
    ask('uploads.append', { name, folder, base64: Buffer.from(bytes).toString('base64') });
  await send('unit7/crash.bin', corpusCase('null-call').bytes);
  await send('../../main.c', 'int main(void);');
  const { result } = await ask('jobs.import', { paths: [`"${folder}"`] });
  expect(result.skipped).toMatchObject([{ path: join(folder, '_/_/main.c'), outcome: 'ignored' }]);
  const crash = await ask('triage.crash', { id: result.lastCrash.id });
  expect(crash.result.source).toBe('field/unit7/crash.bin');

  process.kill(killed.pid, 'SIGKILL');
  await killed.stop();
  await (await startServe(own)).stop();
  expect(readdirSync(join(own, 'uploads'))).toEqual([]);
});

test('serve stops cleanly when its store is no folder', async () => {
  expect(await (await startServe(corpusCase('null-call').path)).stop()).toEqual([0, null]);
});

test('uploads stay in their folder, and are gone when serve stops', async () => {
  const own = scratch();
  const other = await startServe(own);
  const { ask } = await connect(other.url);
  const { result } = await ask('uploads.append', { name: '../../snout.db', base64: 'AA==' });
  expect(result.path.startsWith(join(own, 'uploads'))).toBe(true);
  expect(
    (await ask('uploads.append', { name: 'x', path: join(own, 'x'), base64: '' })).failure.status,
  ).toBe('NOT_FOUND');
  expect(await other.stop()).toEqual([0, null]);
  expect(readdirSync(join(own, 'uploads'))).toEqual([]);
});

test('a port in use gets a sentence', () => {
  expect(snout(['serve', '--no-open', '--port', url.port])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('is in use'),
  });
});

test('without Electron, `snout` serves and says so', async () => {
  const env = {
    ...process.env,
    SNOUT_HOME: scratch(),
    ELECTRON_OVERRIDE_DIST_PATH: scratch(),
    DISPLAY: '',
    WAYLAND_DISPLAY: '',
  };
  const child = spawn(process.execPath, [cli], { env });
  onTestFinished(() => (child.kill(), once(child, 'exit')));
  const [[errors], [output]] = await Promise.all([
    once(child.stderr, 'data'),
    once(child.stdout, 'data'),
  ]);
  expect(String(errors)).toContain(
    "Electron's binary is not installed, so the workbench opens in a browser",
  );
  expect(String(output)).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\?token=[\w-]{32}\n$/);
});
