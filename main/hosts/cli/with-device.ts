import { isatty } from 'node:tty';
import { SnoutError } from '../../../app/base/error.ts';
import { DeviceError } from '../../../app/bench/wire/rpc-client.ts';
import { DeviceRequests, type DeviceRequestOptions } from '../../bench/devices/device-requests.ts';
import type { LiveDevice } from '../../bench/devices/live-device.ts';
import type { DeviceCommandOptions } from './commands/device/declare.ts';
import { deviceOf, onInterrupt, tokensOf } from './connection.ts';
import { LogPrinter } from './log-printer.ts';
import { CLEAR_LINE } from './output.ts';

function showProgress(bytes: number, total: number | null): void {
  process.stderr.write(`${CLEAR_LINE}${bytes}${total === null ? '' : ` of ${total}`} bytes`);
}

/** Connects, runs `work` and disconnects. An interruption cancels the request on the device too. */
export async function withDevice<T>(
  options: DeviceCommandOptions,
  work: (device: LiveDevice, request: DeviceRequestOptions) => Promise<T>,
): Promise<T> {
  const { rpcLogging = false, timeout } = options;
  const device = await deviceOf(options, { rpcLogging, reconnect: false });
  if (rpcLogging) {
    const printer = new LogPrinter(
      await tokensOf(options),
      (bytes) => void process.stderr.write(bytes),
      {},
    );
    device.on('received', ({ rows }) => printer.print(rows, device.isFramed));
  }
  const cancel = new AbortController();
  const timeoutMs = timeout === undefined ? undefined : timeout * 1000;
  const onProgress = isatty(2) ? showProgress : undefined;
  try {
    await device.open();
    onInterrupt(() => cancel.abort());
    return await work(device, {
      signal: cancel.signal,
      timeoutMs,
      chunkTimeoutMs: timeoutMs,
      onProgress,
    });
  } catch (error) {
    // Whatever status the device gave, the work failed: the command's input was fine.
    throw error instanceof DeviceError ? new SnoutError('ABORTED', error.message) : error;
  } finally {
    if (onProgress) process.stderr.write(CLEAR_LINE);
    await device.close();
  }
}

/** As `withDevice`, for the requests that the window makes too. */
export function withRequests<T>(
  options: DeviceCommandOptions,
  work: (requests: DeviceRequests, request: DeviceRequestOptions) => Promise<T>,
): Promise<T> {
  return withDevice(options, (device, request) => work(new DeviceRequests(device), request));
}
