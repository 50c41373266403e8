import { setTimeout as sleep } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { isMainThread } from 'node:worker_threads';
import { refuseStoreFile } from '../../base/guarded.ts';
import type { SerialPort } from 'serialport';
import { messageOf, SnoutError } from '../../../app/base/error.ts';
import { plainBytes } from '../../base/read.ts';
import { ControlLines, descriptorOf, keepLinesOnClose, whyNoLines } from './control-lines.ts';
import { DRAIN_MS, type Connector, type Link, type LinkEvents } from './link.ts';
import { watchHolders } from './port-holders.ts';
import {
  findAgain,
  identify,
  isSamePort,
  listPorts,
  pathLike,
  type Port,
  type PortIdentity,
} from './ports.ts';
import { serialError } from './serial-errors.ts';
import { wakeOnData } from './serial-wake.ts';

export const DEFAULT_BAUD_RATE = 115200;
const HANG_UP_CHECK_MS = 100;
/** The usual rates that macOS takes through termios. Once another is set, `stty` cannot change the port. */
const MAC_TERMIOS_RATES = [300, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400];

export interface SerialTarget {
  kind: 'serial';
  path: string;
  /** 115200 by default. */
  baudRate?: number;
  /** Filled in on connecting to a port on USB. Keep it to find the board in a later run. */
  identity?: PortIdentity;
}

function setBaudRate(port: SerialPort, baudRate: number): Promise<void> {
  return new Promise((resolve, reject) =>
    port.update({ baudRate }, (error) => {
      if (!error) return resolve();
      const message = `${port.path}: The port does not take ${baudRate} baud: ${messageOf(error)}`;
      reject(new SnoutError('INVALID_ARGUMENT', message));
    }),
  );
}

/** Opens a port so that closing it leaves DTR and RTS alone, and the next opening resets no board. */
async function openPort(
  path: string,
  baudRate: number,
  events: LinkEvents,
  isFirst: boolean,
): Promise<SerialPort> {
  // Its addon polls on the main thread's event loop, whichever thread asks, and ends the process.
  if (!isMainThread)
    throw new Error('serial ports need a process of their own, not a worker thread');
  refuseStoreFile(path);
  const { SerialPort } = await import('serialport');
  const isSetLater = process.platform === 'darwin' && !MAC_TERMIOS_RATES.includes(baudRate);
  const port = new SerialPort({
    path,
    baudRate: isSetLater ? DEFAULT_BAUD_RATE : baudRate,
    hupcl: false,
    autoOpen: false,
  });
  await new Promise<void>((resolve, reject) =>
    port.open((error) =>
      error ? reject(serialError(path, error, { lookForHolders: isFirst })) : resolve(),
    ),
  );
  if (!(await keepLinesOnClose(path))) {
    const warning = `${path}: "stty -hupcl" failed, so DTR goes off when the port is closed. Opening it again may then reset the board.`;
    events.warned('closing', warning);
  }
  if (isSetLater) {
    await setBaudRate(port, baudRate).catch((error: unknown) => {
      port.close(() => {});
      throw error;
    });
  }
  return port;
}

async function openSerial(
  path: string,
  baudRate: number,
  events: LinkEvents,
  isFirst: boolean,
): Promise<Link> {
  const port = await openPort(path, baudRate, events, isFirst);
  wakeOnData(port);
  const lost = (): void => events.lost();
  // A failed write is followed by `close`.
  port
    .pause()
    .on('error', () => {})
    .on('data', (chunk: Buffer) => events.data(plainBytes(chunk)))
    .once('close', lost);
  // A read that meets a hang-up gets 0 bytes, on which serialport tries again for ever.
  const watchdog = setInterval(() => {
    const fd = descriptorOf(port);
    if (
      process.platform !== 'win32' &&
      port.isOpen &&
      !port.isPaused() &&
      fd !== null &&
      !isatty(fd)
    )
      port.close();
  }, HANG_UP_CHECK_MS);
  const closed = new AbortController();
  port.once('close', () => (clearInterval(watchdog), closed.abort()));
  if (isFirst) void watchHolders(path, (text) => events.warned('sharing', text), closed.signal);
  const lines = new ControlLines(port);
  let written: Promise<unknown> = Promise.resolve();
  return {
    name: path,
    write(bytes) {
      if (port.isOpen) written = new Promise((resolve) => port.write(Buffer.from(bytes), resolve));
    },
    pause: () => void port.pause(),
    resume: () => void port.resume(),
    async setSignals(signals) {
      const isSet = await lines.set(signals);
      // Opening turns both lines on, so a failure to set them matters only if one should be off.
      const missed = (['dtr', 'rts'] as const).filter((line) => !isSet && !signals[line]);
      const names = missed.join(' and ').replace(/dtr|rts/g, (name) => name.toUpperCase());
      events.warned(
        'signals',
        names ? `${path}: ${names} cannot be turned off. ${whyNoLines()}` : null,
      );
      return isSet;
    },
    setBaudRate: (rate) => setBaudRate(port, rate),
    reset: (signals) => lines.reset(signals),
    async close() {
      port.off('close', lost).removeAllListeners('data');
      await Promise.race([written, sleep(DRAIN_MS, undefined, { ref: false })]);
      if (port.isOpen) await new Promise((resolve) => port.close(resolve));
    },
  };
}

/** Opens the target's port, and from then on follows the board rather than the path. */
export function serialConnector(
  target: SerialTarget,
  list: () => Promise<Port[]> = listPorts,
): Connector {
  return async (events, reason) => {
    let { path, identity } = target;
    // A port can be opened where none can be listed.
    const ports = await list().catch(() => null);
    if (identity && ports) {
      // The link was lost just now, so a similar board in another socket must be a different board.
      if (reason === 'just-lost') target.identity = identity = identify(identity, ports);
      path = pathLike(path, findAgain(identity, ports).path);
    }
    const link = await openSerial(
      path,
      target.baudRate ?? DEFAULT_BAUD_RATE,
      events,
      reason === 'first',
    );
    const port = ports?.find((listed) => listed.vendorId && isSamePort(listed.path, path));
    if (ports && port) target.identity = identify({ ...port, hasTwin: identity?.hasTwin }, ports);
    return link;
  };
}
