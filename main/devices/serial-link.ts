import { setTimeout as sleep } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { isMainThread } from 'node:worker_threads';
import { refuseStoreFile } from '../files/guarded.ts';
import { plainBytes } from '../files/read.ts';
import { resolvedPath } from '../files/stat.ts';
import { DRAIN_MS, type Connector, type Link, type LinkEvents, type Signals } from './link.ts';
import { findAgain, identify, listPorts, type Port, type PortIdentity } from './ports.ts';
import { serialError } from './serial-errors.ts';

export const DEFAULT_BAUD_RATE = 115200;
const RESET_PULSE_MS = 100;
const HANG_UP_CHECK_MS = 100;

export interface SerialTarget {
  kind: 'serial';
  path: string;
  /** 115200 by default. */
  baudRate?: number;
  /** Filled in on connecting to a port on USB. Keep it to find the board in a later run. */
  identity?: PortIdentity;
}

async function openSerial(
  path: string,
  baudRate: number,
  events: LinkEvents,
  isFirst: boolean,
): Promise<Link> {
  // Its addon polls on the main thread's event loop, whichever thread asks, and ends the process.
  if (!isMainThread)
    throw new Error('serial ports need a process of their own, not a worker thread');
  refuseStoreFile(path);
  const { SerialPort } = await import('serialport');
  // Without hupcl the lines stay as they are on closing, so that the next opening resets no board.
  const port = new SerialPort({ path, baudRate, hupcl: false, autoOpen: false });
  await new Promise<void>((resolve, reject) =>
    port.open((error) =>
      error ? reject(serialError(path, error, { lookForHolders: isFirst })) : resolve(),
    ),
  );
  const lost = (): void => events.lost();
  // A failed write is followed by `close`.
  port
    .pause()
    .on('error', () => {})
    .on('data', (chunk: Buffer) => events.data(plainBytes(chunk)))
    .once('close', lost);
  // A read that meets a hang-up gets 0 bytes, on which serialport tries again for ever.
  const watchdog = setInterval(() => {
    const { fd } = port.port as { fd: number | null };
    if (
      process.platform !== 'win32' &&
      port.isOpen &&
      !port.isPaused() &&
      fd !== null &&
      !isatty(fd)
    )
      port.close();
  }, HANG_UP_CHECK_MS);
  port.once('close', () => clearInterval(watchdog));
  const setSignals = ({ dtr, rts }: Signals): Promise<boolean> =>
    new Promise((resolve) => port.set({ dtr, rts }, (error) => resolve(!error)));
  let written: Promise<unknown> = Promise.resolve();
  return {
    name: path,
    write(bytes) {
      if (port.isOpen) written = new Promise((resolve) => port.write(Buffer.from(bytes), resolve));
    },
    pause: () => void port.pause(),
    resume: () => void port.resume(),
    setSignals,
    // RTS alone holds an ESP32 in reset, and the return of DTR resets an Arduino.
    async reset(signals) {
      if (!(await setSignals({ dtr: false, rts: true }))) return false;
      await sleep(RESET_PULSE_MS);
      await setSignals({ dtr: false, rts: false });
      await sleep(RESET_PULSE_MS);
      await setSignals(signals);
      return true;
    },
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
      // Nobody moves a cable this fast, so a lookalike elsewhere is another board.
      if (reason === 'just-lost') target.identity = identity = identify(identity, ports);
      path = findAgain(identity, ports).path;
    }
    const link = await openSerial(
      path,
      target.baudRate ?? DEFAULT_BAUD_RATE,
      events,
      reason === 'first',
    );
    const port = ports?.find(
      (listed) => listed.vendorId && resolvedPath(listed.path) === resolvedPath(path),
    );
    if (ports && port) target.identity = identify({ ...port, hasTwin: identity?.hasTwin }, ports);
    return link;
  };
}
