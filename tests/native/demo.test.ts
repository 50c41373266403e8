// The demo firmware in QEMU, reached with the commands that a user would type.

import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';

import { beforeEach, expect, onTestFinished, test } from 'vitest';
import {
  DEMO_CRASH_FRAMES,
  DEMO_PROGRAMS,
  DEMO_THREADS,
  startDemoBoard,
} from '../support/demo-board.ts';
import { SLOW_CLOCK } from '../support/preload.ts';
import { needPrograms, scratch, snout, startSnout } from '../support/run.ts';
import { jsonLines } from '../support/wire.ts';

const SNAPSHOT = '/snapshots/crash_0.snapshot';

beforeEach((context) => needPrograms(context, ...DEMO_PROGRAMS));

async function start(link) {
  const board = await startDemoBoard({ link });
  onTestFinished(board.stop);
  const device = (...args) => snout(['device', ...args, ...board.flags, '--json']);
  return {
    ...board,
    device,
    paths: () =>
      device('files')
        .json()
        .map((file) => file.path),
  };
}

async function running() {
  const board = await start('socket');
  await board.resume();
  return board;
}

/** Opens the link with `snout logs`, and gives the function that lists the rows printed so far. */
async function follow({ flags, elf }) {
  const recording = join(scratch(), 'run.hdlc');
  const options = ['--token-databases', elf, '--record', recording, '--json'];
  // At its own pace, it would end a line of text wherever QEMU paused.
  const logs = startSnout(['logs', ...flags, ...options], { env: SLOW_CLOCK });
  await expect.poll(() => existsSync(recording)).toBe(true);
  return () => jsonLines(logs.stdout.slice(0, logs.stdout.lastIndexOf('\n') + 1));
}

test('on a pty, boot text and logs arrive, with the temperature that the chip has', async () => {
  const board = await start('pty');
  const rows = await follow(board);
  const logged = (message) => expect.objectContaining({ kind: 'log', message });
  await board.resume();
  await expect.poll(rows).toContainEqual(logged('Temperature 21.50 C, sample 0'));
  expect(rows().slice(0, 2)).toMatchObject([
    { kind: 'text', text: expect.stringContaining('Snout demo booting') },
    { kind: 'log', message: 'Snout demo 1.0.0 is up', module: 'main', level: 2, timestamp: 0 },
  ]);

  await board.setTemperature(-12.5);
  await expect.poll(rows).toContainEqual(logged(expect.stringContaining(' -12.50 C')));
  expect(
    rows()
      .slice(1)
      .filter((row) => row.kind !== 'log'),
  ).toEqual([]);

  // The listener outlives a reset.
  const { length } = rows();
  const later = () => rows().slice(length);
  await board.qmp('system_reset');
  await expect.poll(later).toContainEqual(logged('Snout demo 1.0.0 is up'));
  await expect.poll(later).toContainEqual(logged('Temperature -12.50 C, sample 0'));
});

test('a crash leaves a snapshot with the right backtrace, until it is deleted', async () => {
  const { device, paths, elf, restartedBy } = await running();
  const restart = (...args) => restartedBy((flags) => snout(['device', ...args, ...flags]));
  expect(paths()).toEqual(['/about.txt']);
  expect((await restart('call', 'DeviceService.Crash')).status).toBe(0);
  expect(paths()).toContain(SNAPSHOT);
  expect((await restart('reboot')).status).toBe(0);

  const file = join(scratch(), 'crash.snapshot');
  expect(device('pull', SNAPSHOT, file).status).toBe(0);
  const report = snout(['crash', file, '--elf', elf, '--json']).json();
  expect(report).toMatchObject({
    firmware: { status: 'matched' },
    activeThread: 'fan',
    faultFlags: ['PRECISERR', 'BFARVALID'],
    faultAddress: expect.stringMatching(/^0xdeadbee/),
    crashFrames: DEMO_CRASH_FRAMES.map((name, i) => ({ function: name, inlined: i === 0 })),
    problems: [],
  });
  const [{ file: source, line }] = report.crashFrames;
  expect(readFileSync(source, 'utf8').split('\n')[line - 1]).toContain('curve->');
  expect(report.threads.map((thread) => thread.frames.at(-1).function).sort()).toEqual(
    DEMO_THREADS.map((name) => `${name}_main`).sort(),
  );
  expect(report.logs.map((log) => log.message)).toContain('Loading a fan curve from 0xDEADBEE0');

  expect(device('rm', SNAPSHOT).status).toBe(0);
  expect(paths()).toEqual(['/about.txt']);
  expect(device('pull', '0', file).status).toBe(1);
});

test('a snapshot of the running device has every thread, and leaves its crash alone', async () => {
  const { device, elf, flags, restartedBy } = await running();
  await restartedBy((link) => snout(['device', 'call', 'DeviceService.Crash', ...link]));
  const home = scratch();
  const [before, after, live] = ['before', 'after', 'live'].map((name) => join(home, name));
  device('pull', SNAPSHOT, before);
  snout(['import', elf], { home });
  const taken = snout(['device', 'snapshot', ...flags, '--json', '-o', live], { home });
  expect(taken.stderr).toContain('snout groups crash 1');
  const report = taken.json();
  expect(report).toMatchObject({
    fatal: false,
    diagnosis: { kind: 'no-fault' },
    activeThread: 'rpc',
    tags: { reset_reason: 'reset' },
    memoryRegions: [{ name: 'data' }, { name: 'UART0', size: 16 }],
    problems: [],
  });
  expect(report.crashFrames.map((frame) => frame.function)).toContain('snout_rpc_receive');
  expect(report.threads.map(({ frames, end }) => [frames.at(-1).function, end.reason])).toEqual(
    DEMO_THREADS.map((name) => [`${name}_main`, 'entry']),
  );
  expect(existsSync(live)).toBe(true);
  device('pull', SNAPSHOT, after);
  expect(readFileSync(after)).toEqual(readFileSync(before));
});

test('each thread reports its stack', async () => {
  const stacks = (await running()).device('threads').json();
  expect(stacks.map(({ name, limit }) => [name, limit])).toEqual(
    [1536, 768, 2048, 1072, 256].map((limit, i) => [DEMO_THREADS[i], limit]),
  );
  expect([stacks[0].state, stacks.at(-1).state]).toEqual(['RUNNING', 'READY']);
  for (const { name, current, peak, limit } of stacks) {
    expect([current > 0, peak >= current, peak < limit], name).toEqual([true, true, true]);
  }
});

test('files can be read, and neither written nor deleted', async () => {
  const { device } = await running();
  const file = join(scratch(), 'about.txt');
  expect(device('pull', '/about.txt', file).status).toBe(0);
  expect(readFileSync(file, 'utf8')).toMatch(/^Snout's demo firmware.*0x50\.\n$/);
  expect(device('push', file, '/about.txt').stderr).toContain('PERMISSION_DENIED');
  expect(device('rm', '/about.txt').stderr).toContain('PERMISSION_DENIED');
  expect(device('pull', '7', file).stderr).toContain('NOT_FOUND');
  expect(device('pull', '1', file, '--legacy').stderr).toContain('UNIMPLEMENTED');
});

test('I2C reaches the thermometer and the EEPROM', async () => {
  const { device, setTemperature } = await running();
  const i2c = (method, request) => device('call', method, JSON.stringify(request));
  const bytes = (hex) => Buffer.from(hex, 'hex').toString('base64');
  const read = (target_address, register, read_size) =>
    i2c('I2cRead', { target_address, register_address: bytes(register), read_size });

  await setTemperature(25.5);
  expect(read(0x48, '00', 2).json()).toEqual({ value: bytes('1980') });
  const value = bytes('7e7d'.repeat(16));
  expect(
    i2c('I2cWrite', { target_address: 0x50, register_address: bytes('0120'), value }).status,
  ).toBe(0);
  expect(read(0x50, '0120', 32).json()).toEqual({ value });
  expect(read(0x49, '00', 1).stderr).toContain('UNAVAILABLE');
});

test('it still answers after a flood of noise', async () => {
  const { device, path, paths } = await running();
  const socket = connect(path).resume();
  socket.end(Uint8Array.from({ length: 5000 }, (_, i) => (i * i) >> 3));
  await once(socket, 'close');
  expect(device('echo', '~}~').json()).toEqual({ msg: '~}~' });
  expect(paths()).toEqual(['/about.txt']);
});
