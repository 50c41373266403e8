// serialport calls JavaScript from the event loop without a callback scope. From Node 26.4 on, the
// promise that such a call settles then waits until something else wakes the loop.
import type { EventEmitter } from 'node:events';
import type { SerialPort } from 'serialport';

const WINDOWS_WAKE_MS = 4;

function isAffected(): boolean {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  return major > 26 || (major === 26 && minor >= 4);
}

/** Makes an open port's reads and writes end without delay. */
export function wakeOnData(port: SerialPort): void {
  const { poller } = port.port as { poller?: EventEmitter };
  if (poller) {
    for (const event of ['readable', 'writable']) poller.on(event, () => setImmediate(() => {}));
  } else if (isAffected()) {
    // Windows has no poller, nor any other event that comes before the promise.
    const timer = setInterval(() => {}, WINDOWS_WAKE_MS).unref();
    port.once('close', () => clearInterval(timer));
  }
}
