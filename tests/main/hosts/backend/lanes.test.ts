import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Backend } from '../../../../main/hosts/backend/backend.ts';
import { childrenOf } from '../../../support/processes.ts';
import { needPrograms, scratch } from '../../../support/run.ts';

/** A backend whose lanes are processes, as under Electron in a checkout. */
function start() {
  const backend = new Backend({ home: scratch(), nodePath: process.execPath });
  onTestFinished(() => backend.close());
  const events = [];
  backend.listen((message) => events.push(message));
  const dataOf = (name) => events.filter(({ event }) => event === name).map(({ data }) => data);
  const ask = (channel, request = {}) => backend.request(channel, request);
  return { backend, events, dataOf, ask };
}

const lanePids = () => childrenOf(process.pid, 'worker.cjs');

test("a lane understands a parent that writes V8's wire format 16, as Electron 43 does", (context) => {
  const listener = join(scratch(), 'listener.cjs');
  writeFileSync(listener, "process.on('message', () => process.exit(0));");
  const args = [
    '--import',
    'tsx',
    join(import.meta.dirname, 'newer-parent.ts'),
    scratch(),
    listener,
  ];
  const { controlStatus, reply } = JSON.parse(execFileSync(process.execPath, args).toString());
  if (controlStatus === 0 && parseInt(process.versions.node) > 20)
    context.skip('this Node writes its messages in C++, where a test cannot change their format');
  // The parent is as fatal as Electron to a child that takes V8's format.
  expect(controlStatus).toBe(1);
  expect(reply).toMatchObject({ result: { crashCount: 0 } });
});

test('a killed lane says so, takes back its status, and starts again', async (context) => {
  needPrograms(context, 'ps');
  const { backend, events, dataOf, ask } = start();
  await ask('devices.connect', { connection: { kind: 'simulator', address: '' } });
  await expect.poll(() => dataOf('devices.changed').at(-1)?.devices[0].status).toBe('connected');

  // A window that loads later learns of the board.
  events.length = 0;
  await ask('session.announceStatus');
  expect(dataOf('devices.changed')[0].devices).toHaveLength(1);

  for (const death of [1, 2, 3, 4]) {
    expect(lanePids()).toHaveLength(1);
    process.kill(lanePids()[0], 'SIGKILL');
    await expect.poll(() => dataOf('session.laneStopped')).toHaveLength(death);
  }
  expect(dataOf('devices.changed').at(-1)).toEqual({ devices: [], captureId: null, problem: null });
  expect(dataOf('session.laneStopped')[0]).toMatch(
    /on devices stopped: .*SIGKILL.*started again.*Connect again/,
  );
  expect(dataOf('session.laneStopped')[3]).toContain('keeps stopping');
  expect(lanePids()).toEqual([]);
  expect((await ask('devices.bench')).result.devices).toEqual([]);

  await backend.close();
  expect(dataOf('session.laneStopped')).toHaveLength(4);
});

test('a lane that cannot start fails its request, and does not keep Snout from closing', async () => {
  const backend = new Backend({ home: scratch(), nodePath: join(scratch(), 'no-node') });
  const [{ failure }] = await Promise.all([backend.request('triage.facets', {}), backend.close()]);
  expect(failure.message).toMatch(/no-node ENOENT/);
});

test('a reply arrives before the news of a later change', async () => {
  const { backend, ask } = start();
  const seen = [];
  backend.listen(({ event, data }) => event === 'registers.changed' && seen.push(data));
  for (let round = 0; round < 20; round++) {
    const connect = { map: { source: 'tmp105' }, target: { bus: { kind: 'simulated' } } };
    const { id } = (await ask('registers.connect', connect)).result;
    await Promise.all([
      ask('registers.connection').then(({ result }) => seen.push(result)),
      ask('registers.disconnect', { id }),
    ]);
    expect(seen.at(-1)).toBeNull();
  }
});

test('a value that a user can type is refused in plain words', async () => {
  const { ask } = start();
  const refusal = async (...request) => (await ask(...request)).failure.message;
  const connect = (baudRate) =>
    refusal('devices.connect', { connection: { kind: 'serial', address: 'port', baudRate } });
  expect(await refusal('jobs.backUp', { path: '' })).toBe('The path must not be empty.');
  expect(await refusal('triage.rename', { id: 1, title: 'x'.repeat(1001) })).toBe(
    'The title must have at most 1,000 characters.',
  );
  expect(await connect(0)).toBe('The baud rate must be at least 1.');
  expect(await connect(9600.5)).toBe('The baud rate must be a whole number.');
  expect(await connect(null)).toBe('The baud rate must be a number.');
  expect(await refusal('triage.facets', { surprise: 1 })).toBe(
    'The request to triage.facets is malformed: it has the unknown key "surprise".',
  );
});
