import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect } from 'vitest';
import WebSocket from 'ws';
import { SOCKET_PATH } from '../../app/contract/bridge.ts';
import { scratch } from '../support/run.ts';
import { startServe } from '../support/workbench.ts';

/** Checks a copy of Snout that is outside the checkout: commands, page, lanes, addons and samples. */
export async function expectWorkingProgram(program, resources) {
  const samples = join(resources, 'samples/crashes');
  const crash = ['crash', join(samples, 'cpp-templates.snapshot'), '--artifacts-dir', samples];
  const report = JSON.parse(
    execFileSync(process.execPath, [program, ...crash, '--json'], { cwd: scratch() }),
  );
  expect(report.firmware.status).toBe('matched');
  expect(report.crashFrames[0].function).toContain('::');

  const server = await startServe(scratch(), [], program);
  try {
    const page = await (await fetch(server.url)).text();
    const [, base] = /<base href="(.*?)"/.exec(page);
    const script = new URL(/<script.* src="(.*?)"/.exec(page)[1], new URL(base, server.url));
    expect((await fetch(script)).status).toBe(200);

    const socket = new WebSocket(server.url.replace('http', 'ws').replace('/?', `${SOCKET_PATH}?`));
    await once(socket, 'open');
    const ask = (channel, request = {}) =>
      new Promise((resolve) => {
        socket.on(
          'message',
          (data) => JSON.parse(data).id === channel && resolve(JSON.parse(data).reply),
        );
        socket.send(JSON.stringify({ id: channel, channel, request }));
      });
    expect((await ask('jobs.importSamples')).result.snapshots).toBeGreaterThan(5);
    expect(
      await ask('devices.connect', { connection: { kind: 'simulator', address: '' } }),
    ).toEqual({ result: 1 });
  } finally {
    await server.stop();
  }
}
