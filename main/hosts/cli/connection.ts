import { createInterface } from 'node:readline/promises';
import { isatty } from 'node:tty';
import { spacedHex } from '../../../app/base/bytes.ts';
import { SnoutError, unlessDamaged } from '../../../app/base/error.ts';
import { alignColumns } from '../../../app/base/text.ts';
import { simulatorTokens } from '../../../app/bench/simulator/thermostat.ts';
import { TokenDatabase, type TokenSource } from '../../../app/firmware/tokens/database.ts';
import {
  LiveDevice,
  type DeviceOptions,
  type LinkTarget,
} from '../../bench/devices/live-device.ts';
import { listPorts, type Port } from '../../bench/devices/ports.ts';
import { sampleBoard } from '../../bench/devices/simulator-link.ts';
import { parseSocketAddress } from '../../bench/devices/socket-link.ts';
import { OutputFile } from '../../base/write.ts';
import { RELOAD_POLL_MS, WatchedSources } from '../../firmware/tokens/watched-sources.ts';
import type { ConnectionOptions } from './connection-options.ts';
import { openLibrary } from './library.ts';
import { tell, warn } from './output.ts';

export function describePorts(ports: Port[]): string[] {
  return alignColumns(
    ports.map((port) => [
      port.path,
      port.vendorId && `${port.vendorId}:${port.productId}`,
      port.manufacturer,
      port.serialNumber && `serial ${port.serialNumber}`,
      port.location && `at ${port.location}`,
    ]),
  );
}

async function askForPort(): Promise<string> {
  const ports =
    isatty(0) && isatty(2) ? (await listPorts()).filter(({ vendorId }) => vendorId) : [];
  if (ports.length > 0) {
    describePorts(ports).forEach((line, index) => tell(`${index + 1}  ${line}`));
    const terminal = createInterface({ input: process.stdin, output: process.stderr });
    const chosen = ports[Number(await terminal.question('Which port? ')) - 1];
    terminal.close();
    if (chosen) return chosen.path;
  }
  throw new SnoutError(
    'INVALID_ARGUMENT',
    'Name a device with -d PORT or -s ADDRESS, or try --simulator. "snout device ports" lists the ports.',
  );
}

async function targetOf({
  device,
  baudrate,
  socketAddr,
  simulator,
}: ConnectionOptions): Promise<LinkTarget> {
  if (simulator) return { kind: 'simulator', board: sampleBoard() };
  if (socketAddr !== undefined) return parseSocketAddress(socketAddr);
  return { kind: 'serial', path: device ?? (await askForPort()), baudRate: baudrate };
}

/** The tokens that the flags name. `onReload` gets them again when their files or the library change. */
export async function tokensOf(
  options: ConnectionOptions,
  onReload?: (tokens: TokenSource) => void,
): Promise<TokenSource> {
  const { tokenDatabases = [], simulator } = options;
  const files = new WatchedSources(tokenDatabases, warn);
  const library = options.library ? await openLibrary(options) : undefined;
  const isSimulated = simulator && tokenDatabases.length === 0;
  const current = (): TokenSource => {
    const given = isSimulated ? new TokenDatabase(simulatorTokens()) : files.tokens();
    const stored = library?.tokens();
    if (!stored) return given;
    return {
      lookup: (token) => {
        const entries = given.lookup(token);
        return entries.length > 0 ? entries : stored.lookup(token);
      },
    };
  };
  if (onReload) files.start(() => onReload(current()));
  if (onReload && library) {
    let { revision } = library;
    setInterval(() => {
      const latest = unlessDamaged(() => library.revision) ?? revision;
      if (latest === revision) return;
      revision = latest;
      onReload(current());
    }, RELOAD_POLL_MS).unref();
  }
  return current();
}

/** The device that the flags name, not yet open. */
export async function deviceOf(
  options: ConnectionOptions,
  more: DeviceOptions,
): Promise<LiveDevice> {
  const { channelId, hdlcEncoding: hdlc, dtr, rts, record, serialDebug } = options;
  const device = new LiveDevice(await targetOf(options), {
    channelId,
    hdlc,
    signals: { dtr, rts },
    ...more,
  });
  device.on('warning', (warning) => warning !== null && warn(warning));
  if (serialDebug) {
    device.on('sent', (bytes) => tell(`Wrote ${spacedHex(bytes)}`));
    device.on(
      'received',
      ({ input }) => typeof input !== 'string' && tell(`Read ${spacedHex(input)}`),
    );
  }
  if (record === undefined) return device;
  // The file is opened only after connecting, so that a mistyped port does not erase an earlier
  // recording.
  let file: OutputFile | undefined;
  device.on('state', ({ status }) => {
    if (status === 'connected') file ??= new OutputFile(record, 'at-once');
  });
  return device.on('received', ({ input }) => typeof input !== 'string' && file?.write(input));
}

/** Calls `stop` on the first interruption. A second one ends the program as usual. */
export function onInterrupt(stop: () => void): void {
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.once(signal, stop);
}

/** Stays with a device until the user interrupts, saying on stderr when it goes and comes. */
export async function follow(device: LiveDevice, wait = false): Promise<void> {
  device.on('state', ({ status, name, failure, gapMs }) => {
    if (status === 'reconnecting') warn(`${failure?.message} Waiting for the device.`);
    else if (gapMs !== null) warn(`${name}: Connected again after ${(gapMs / 1000).toFixed(1)} s.`);
  });
  const closed = new Promise((resolve) =>
    device.on('state', ({ status }) => status === 'closed' && resolve(status)),
  );
  onInterrupt(() => void device.close());
  try {
    await device.open({ wait });
    await closed;
  } finally {
    await device.close();
  }
}
