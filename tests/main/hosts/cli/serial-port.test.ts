import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { preloading } from '../../../support/preload.ts';
import { lastingPty } from '../../../support/pty.ts';
import { needPrograms, scratch, snout, startSnout } from '../../../support/run.ts';
import { listen, quickBoard, serveBoard, until, wireFixture } from '../../../support/wire.ts';

async function boardPort(context) {
  needPrograms(context, 'socat', 'stty');
  return lastingPty(`TCP:${(await serveBoard(quickBoard({ speed: 1 }))).address}`);
}

test('a port is left so that closing it drops no line, and lines that stay on are named', async (context) => {
  const port = await boardPort(context);
  port.stty('hupcl');
  const echo = (...flags) => startSnout(['device', 'echo', '-d', port.path, ...flags]).ended;
  expect(await echo()).toMatchObject({ stdout: 'hello\n', stderr: '' });
  expect(port.stty('-a')).toContain('-hupcl');
  expect(await echo('--no-dtr')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('DTR cannot be turned off'),
  });
});

test('DTR and RTS are set on a USB device that cannot send a break', async (context) => {
  needPrograms(context, 'cc');
  const { path } = await boardPort(context);
  const log = join(scratch(), 'lines');
  const reset = startSnout(['device', 'reboot', '--reset', '--no-dtr', '-d', path], {
    env: { ...preloading('cdc-shim'), CDC_LOG: log },
  });
  expect(await reset.ended).toMatchObject({ status: 0, stderr: 'The reset was sent.\n' });
  expect(readFileSync(log, 'utf8')).toBe('DTR 0 RTS 1\nDTR 0 RTS 1\nDTR 0 RTS 0\nDTR 0 RTS 1\n');
});

test('another program that has the port open is named', async (context) => {
  const { path } = await boardPort(context);
  const descriptor = openSync(path, constants.O_RDWR | constants.O_NOCTTY);
  const other = spawn('sleep', ['600'], { stdio: [descriptor, 'ignore', 'ignore'] });
  onTestFinished(() => void other.kill());
  await once(other, 'spawn');
  closeSync(descriptor);
  const { stderr } = await startSnout(['device', 'echo', '-d', path]).ended;
  expect(stderr).toContain(`The port is also open in sleep (process ${other.pid}).`);
});

// It is Node 26.4 and later that needs the remedy.
test('serial data arrives with no timer to wake the event loop', async (context) => {
  needPrograms(context, 'socat');
  let line;
  const port = await lastingPty(`TCP:${(await listen((socket) => (line = socket))).address}`);
  const noTimers = join(scratch(), 'no-timers.cjs');
  writeFileSync(
    noTimers,
    'const start = setTimeout; setTimeout = setInterval = (action) => start(action, 1e9);',
  );
  const run = startSnout(['logs', '-d', port.path, '--no-rpc-logging', '--no-dtr'], {
    env: { NODE_OPTIONS: `--require ${JSON.stringify(noTimers)}` },
  });
  await until(() => line && run.stderr.includes('DTR'));
  for (const word of ['one', 'two', 'three']) {
    line.write(`${word}\n`);
    await expect.poll(() => run.stdout).toContain(word);
  }
  expect(port.received()).toBe('');
});

test("logs takes pw-system-console's flags, or says what to use instead", async () => {
  const logs = (...flags) => snout(['logs', '--file', wireFixture('logs.hdlc'), ...flags]);
  const { stdout } = logs('--ticks', '1000');
  expect(stdout).toContain('00:01:11.961');
  for (const flag of ['-f', '--ticks_per_second'])
    expect(logs(flag, '1000')).toMatchObject({ status: 0, stdout });
  expect(logs('--config-file', 'console.yaml', '--no-device-tracing')).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(
      /--config-file .* is ignored[^]*--no-device-tracing .* is ignored/,
    ),
  });
  expect(logs('--json-logfile', 'out.json')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Use "--json > FILE"'),
  });
  expect(snout(['logs', '--help']).stdout).toMatch(/What it sends[^]*Listen[^]*--no-rpc-logging/);

  const far = await listen((socket) => socket.resume().end('hi\n'));
  const debug = startSnout(['logs', '-s', far.address, '--serial-debug', '--no-reconnect']);
  expect(await debug.ended).toMatchObject({
    stdout: expect.stringMatching(/^hi\n/),
    stderr: expect.stringMatching(/^Wrote 7e a5 03 [^]*Read 68 69 0a\n/),
  });
});
