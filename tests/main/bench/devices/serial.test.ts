import { chmodSync, closeSync, constants, openSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { findAgain, identify } from '../../../../main/bench/devices/ports.ts';
import { serialError } from '../../../../main/bench/devices/serial-errors.ts';
import { needPrograms, scratch } from '../../../support/run.ts';
import {
  listen,
  ptyTo,
  quickBoard,
  serveBoard,
  until,
  watchDevice,
} from '../../../support/wire.ts';

const port = (path, more = {}) => ({
  path,
  manufacturer: 'Acme',
  vendorId: '2e8a',
  productId: '000a',
  serialNumber: 'A1',
  location: '1-2',
  interface: '0',
  ...more,
});
const noPorts = { listPorts: async () => [] };

describe('a board is found again', () => {
  const found = (before, after) => findAgain(identify(before[0], before), after).path;

  test('by its serial number, under any path and in any socket', () => {
    const other = port('a', { serialNumber: 'B2' });
    expect(found([port('a')], [other, port('b', { location: '3-1' })])).toBe('b');
    expect(() => found([port('a')], [other])).toThrow(/not plugged in/);
  });

  test('as the same one of its ports', () => {
    const second = { interface: '2' };
    expect(found([port('b', second), port('a')], [port('c'), port('d', second)])).toBe('d');
    const unnumbered = ['b', 'a'].map((path) => port(path, { interface: null }));
    expect(found(unnumbered, unnumbered.toReversed())).toBe('b');
  });

  test.for(['0001', null])(
    'by its location, when its serial number %s tells nothing',
    (serialNumber) => {
      const [ours, twin] = [
        port('a', { serialNumber }),
        port('b', { serialNumber, location: '1-3' }),
      ];
      expect(
        found(
          [ours, twin],
          [
            { ...twin, path: 'a' },
            { ...ours, path: 'b' },
          ],
        ),
      ).toBe('b');
      expect(() => found([ours, twin], [{ ...twin, path: 'a' }])).toThrow(/same USB socket/);
    },
  );

  test('never as one of two, nor as its boot loader', () => {
    expect(() =>
      found([port('a')], [port('b', { location: '2-1' }), port('c', { location: '2-2' })]),
    ).toThrow(/at b or c/);
    expect(() => found([port('a')], [port('a', { productId: '0003' })])).toThrow(/not plugged in/);
  });
});

describe('on a pseudo-terminal', () => {
  test('an unplugged board comes back under another path, past a twin', async (context) => {
    needPrograms(context, 'socat');
    const far = await serveBoard(quickBoard());
    const first = await ptyTo(far);
    let ports = [port(first.path)];
    const { device, count } = watchDevice(
      { kind: 'serial', path: first.path },
      { listPorts: async () => ports },
    );
    await device.open();
    await until(() => count('log') > 3);
    ports = [port(join(scratch(), 'twin'), { location: '1-9' })];
    await first.unplug();
    await until(() => device.state.failure?.message.includes('same USB socket'));
    const second = await ptyTo(far);
    ports.push(port(second.path));
    const before = count('log');
    await until(() => count('log') > before);
    expect([device.state.name, count('link-gap')]).toEqual([second.path, 1]);
  });

  test('a hang-up is noticed in the middle of a flood', async (context) => {
    needPrograms(context, 'socat');
    const pty = await ptyTo(
      await listen((socket) => socket.write(`${'x'.repeat(999)}\n`.repeat(20_000))),
    );
    const { device, count } = watchDevice(
      { kind: 'serial', path: pty.path },
      { ...noPorts, rpcLogging: false },
    );
    await device.open();
    await until(() => count('text') > 10);
    device.pause();
    await pty.unplug();
    device.resume();
    await until(() => device.state.status === 'reconnecting');
    expect(count('link-gap')).toBe(1);
  });

  test('a busy port names its holder, and a released one is free', async (context) => {
    needPrograms(context, 'socat');
    const { path } = await ptyTo(await serveBoard(quickBoard()));
    // As on a real port, the other end outlives a closing.
    const holder = openSync(path, constants.O_RDWR | constants.O_NOCTTY);
    const [ours, flasher] = [0, 1].map(() => watchDevice({ kind: 'serial', path }, noPorts));
    await ours.device.open();
    await expect(flasher.device.open()).rejects.toThrow(
      new RegExp(`The port is busy. It is open in .*process ${process.pid}.* Close the`),
    );
    await ours.device.release();
    await flasher.device.open();
    await expect(ours.client.echo('x')).rejects.toThrow(/The port is released/);
    await ours.device.open({ wait: true });
    expect(ours.device.state.failure.message).toMatch(/busy/);
    await flasher.device.close();
    await until(() => ours.device.state.status === 'connected');
    expect([await ours.client.echo('back'), ours.count('link-gap')]).toEqual(['back', 1]);
    closeSync(holder);
  });

  test('DTR and RTS go together, and their absence is tolerated', async (context) => {
    needPrograms(context, 'socat');
    const { SerialPort } = await import('serialport');
    const set = vi.spyOn(SerialPort.prototype, 'set');
    context.onTestFinished(() => set.mockRestore());
    const { path } = await ptyTo(await serveBoard(quickBoard()));
    const { device } = watchDevice(
      { kind: 'serial', path, baudRate: 74880 },
      { ...noPorts, signals: { dtr: true, rts: false } },
    );
    await device.open();
    expect(set.mock.calls.map(([lines]) => lines)).toEqual([{ dtr: true, rts: false }]);
    await expect(device.reset()).rejects.toThrow(/no DTR and RTS/);
    set.mockClear().mockImplementation((_, done) => done(null));
    await device.reset();
    expect(set.mock.calls.map(([{ dtr, rts }]) => [dtr, rts])).toEqual([
      [false, true],
      [false, false],
      [true, false],
    ]);
  });

  test('a port that may not be opened says how to mend it', async (context) => {
    needPrograms(context, 'socat');
    if (process.getuid() === 0) context.skip('root may open any port');
    const { path } = await ptyTo(await serveBoard(quickBoard()));
    chmodSync(realpathSync(path), 0);
    await expect(watchDevice({ kind: 'serial', path }, noPorts).device.open()).rejects.toThrow(
      /Permission denied\. .*(usermod|udev rule)/,
    );
  });
});

test('what is no port is said to be none', async () => {
  const path = join(scratch(), 'busy');
  const open = () => watchDevice({ kind: 'serial', path }, noPorts).device.open();
  await expect(open()).rejects.toThrow(/no such port/);
  writeFileSync(path, '');
  await expect(open()).rejects.toThrow(/not a serial port/);
  expect(
    serialError(join(path, 'gone'), new Error('Error: Permission denied, cannot open')).message,
  ).toContain('sudo usermod -aG dialout $USER');
});
