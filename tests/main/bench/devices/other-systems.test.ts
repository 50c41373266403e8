// What differs on Windows and macOS, as serialport's source has it.
import { expect, onTestFinished, test } from 'vitest';
import { ControlLines } from '../../../../main/bench/devices/control-lines.ts';
import { parseLsof } from '../../../../main/bench/devices/port-holders.ts';
import { isSamePort, pathLike } from '../../../../main/bench/devices/ports.ts';

test('on Windows, RTS is alone on only in a reset', async () => {
  const { platform } = process;
  Object.defineProperty(process, 'platform', { value: 'win32' });
  onTestFinished(() => void Object.defineProperty(process, 'platform', { value: platform }));
  // It opens a port with both lines off, and then changes RTS before DTR.
  const levels = { dtr: false, rts: false };
  let resets = 0;
  const port = {
    set(wanted, done) {
      for (const line of ['rts', 'dtr']) {
        const wasHeld = levels.rts && !levels.dtr;
        levels[line] = wanted[line];
        if (levels.rts && !levels.dtr && !wasHeld) resets++;
      }
      done(null);
    },
  };
  const lines = new ControlLines(port);
  const [on, off] = [true, false].map((level) => ({ dtr: level, rts: level }));
  for (const signals of [on, off, on]) await lines.set(signals);
  expect([levels, resets]).toEqual([on, 0]);
  await lines.reset(on);
  expect([levels, resets]).toEqual([on, 1]);
});

test('on macOS, a board named as /dev/cu.NAME is the listed /dev/tty.NAME, and keeps that form', () => {
  expect(isSamePort('/dev/tty.usbmodem101', '/dev/cu.usbmodem101')).toBe(true);
  expect(isSamePort('/dev/tty.usbmodem101', '/dev/cu.usbmodem102')).toBe(false);
  expect(pathLike('/dev/cu.usbmodem101', '/dev/tty.usbmodem201')).toBe('/dev/cu.usbmodem201');
  expect(pathLike('/dev/tty.usbmodem101', '/dev/tty.usbmodem201')).toBe('/dev/tty.usbmodem201');
});

test("on macOS, lsof names a port's holders", () => {
  expect(parseLsof('p71\ncscreen\nf5\np902\ncSerial Studio\nf9\nf10\n')).toEqual([
    { pid: 71, name: 'screen' },
    { pid: 902, name: 'Serial Studio' },
  ]);
});
