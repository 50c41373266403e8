import { SnoutError } from '../../../app/base/error.ts';
import { memoize } from '../../../app/base/memoize.ts';
import { WorkQueue } from '../../../app/base/work-queue.ts';
import type { BenchState, Connection } from '../../../app/bench/devices/model.ts';
import { simulatorTokens } from '../../../app/bench/simulator/thermostat.ts';
import { DEFAULT_CHANNEL } from '../../../app/bench/wire/packet.ts';
import { writeCsvDatabase } from '../../../app/firmware/tokens/csv-database.ts';
import { Captures } from '../captures/captures.ts';
import { CaptureTimeline } from '../captures/timeline.ts';
import { BenchDevice, isRpcChosen, rpcRulesOf } from './bench-device.ts';
import type { BenchHost } from './bench-host.ts';
import { whyNoLines } from './control-lines.ts';
import type { Signals } from './link.ts';
import { LiveDevice, type LinkTarget } from './live-device.ts';
import { isSamePort } from './ports.ts';
import { PrintedCrashes } from './printed-crashes.ts';
import { remember } from './remembered.ts';
import { sampleBoard } from './simulator-link.ts';
import { parseSocketAddress, socketName } from './socket-link.ts';

export const MAX_DEVICES = 16;
const ANNOUNCE_MS = 50;
const SIMULATOR_TICKS_PER_SECOND = 1000;

function targetOf({ kind, address, baudRate }: Connection): LinkTarget {
  if (kind === 'simulator') return { kind, board: sampleBoard() };
  return kind === 'serial' ? { kind, path: address, baudRate } : parseSocketAddress(address);
}

/** Compares with the device's present path, since a board can come back under another. */
function isAt({ live, connection }: BenchDevice, { kind, address }: Connection): boolean {
  if (connection.kind !== kind) return false;
  if (kind === 'serial') return isSamePort(live.state.name, address);
  return kind === 'simulator' || live.state.name === socketName(parseSocketAddress(address));
}

/** The settings that a track of the timeline is decoded with, and that therefore cannot change in it. */
const decodingOf = ({
  protocol,
  channelId = DEFAULT_CHANNEL,
  ticksPerSecond,
}: Connection): string => [protocol === 'bare', channelId, ticksPerSecond].join();

/** The devices that stay connected, and the one timeline that records them all. */
export class Bench {
  private readonly devices = new Map<number, BenchDevice>();
  private readonly captures: Captures;
  private timeline: CaptureTimeline | undefined;
  private problem: string | null = null;
  private lastId = 0;
  /** Connections take turns, so that a double click opens a device once. */
  private readonly queue = new WorkQueue();
  private announcement: NodeJS.Timeout | undefined;

  constructor(private readonly context: BenchHost) {
    this.captures = new Captures(context.store());
  }

  get state(): BenchState {
    return {
      devices: [...this.devices.values()].map(({ info }) => info),
      captureId: this.timeline?.captureId ?? null,
      problem: this.problem,
    };
  }

  device(id: number): BenchDevice {
    const device = this.devices.get(id);
    if (!device) throw new SnoutError('NOT_FOUND', 'This device is no longer connected.');
    return device;
  }

  /** A device that is connected already takes the new settings, and keeps its id. */
  connect(connection: Connection): Promise<number> {
    return this.queue.take(async () => {
      if (connection.kind === 'simulator') await this.addSimulatorFiles();
      const same = [...this.devices.values()].find((device) => isAt(device, connection));
      if (!same && this.devices.size >= MAX_DEVICES)
        throw new SnoutError(
          'RESOURCE_EXHAUSTED',
          `${MAX_DEVICES} devices are connected already. Disconnect one first.`,
        );
      const { id } = await (same ? this.change(same, connection) : this.open(connection));
      await remember(this.context.store(), connection);
      return id;
    });
  }

  /** Chooses RPC for a device, or takes that back, and remembers it. */
  async chooseRpc(device: BenchDevice, isChosen: boolean): Promise<void> {
    if (isChosen === isRpcChosen(device.connection)) return;
    if (device.connection.protocol === 'bare' || device.connection.kind === 'simulator')
      throw new SnoutError('FAILED_PRECONDITION', 'This connection always uses RPC.');
    const protocol = isChosen ? 'rpc' : 'quiet';
    await device.adjust({ ...device.connection, protocol, listenFirst: true });
    await remember(this.context.store(), device.connection, device.live.state.name);
  }

  /** The choice is remembered even if the link has no such lines. */
  async setSignals(device: BenchDevice, signals: Signals): Promise<void> {
    const { live } = device;
    const isSet = await live.setSignals(signals);
    device.connection = { ...device.connection, signals };
    this.changed();
    await remember(this.context.store(), device.connection, live.state.name);
    if (isSet || live.state.status !== 'connected') return;
    throw new SnoutError(
      'FAILED_PRECONDITION',
      `${live.state.name}: Nothing has changed. ${whyNoLines()}`,
    );
  }

  async disconnect(id: number): Promise<void> {
    const device = this.device(id);
    this.devices.delete(id);
    const ending = this.devices.size === 0 ? this.timeline : undefined;
    if (ending) [this.timeline, this.problem] = [undefined, null];
    this.changed();
    await device.close();
    await ending?.close();
  }

  async close(): Promise<void> {
    for (const id of [...this.devices.keys()]) await this.disconnect(id);
  }

  private changed(): void {
    this.announcement ??= setTimeout(() => {
      this.announcement = undefined;
      this.context.emit('devices.changed', this.state);
    }, ANNOUNCE_MS);
  }

  /** With `replaced`, the new device takes that one's place. */
  private async open(connection: Connection, replaced?: BenchDevice): Promise<BenchDevice> {
    const { signals, channelId, protocol } = connection;
    const live = new LiveDevice(targetOf(connection), {
      signals,
      channelId,
      hdlc: protocol !== 'bare',
      ...rpcRulesOf(connection),
    });
    // It is paused until it has a track. The track is made only after it opens, so a failed
    // connection leaves no capture.
    live.pause();
    await live.open();
    try {
      // It may have been disconnected in the meantime.
      if (replaced) this.device(replaced.id);
      const device = this.adopt(replaced?.id ?? ++this.lastId, live, connection);
      live.resume();
      return device;
    } catch (error) {
      await live.close();
      throw error;
    }
  }

  private async change(device: BenchDevice, connection: Connection): Promise<BenchDevice> {
    const { live } = device;
    if (decodingOf(connection) === decodingOf(device.connection)) {
      await device.adjust(connection);
      await live.open({ wait: true });
      return device;
    }
    await live.release();
    const replacement = await this.open(connection, device).catch(async (error: unknown) => {
      if (this.devices.has(device.id)) await live.open({ wait: true });
      throw error;
    });
    await device.close();
    return replacement;
  }

  private adopt(id: number, live: LiveDevice, connection: Connection): BenchDevice {
    const timeline = (this.timeline ??= new CaptureTimeline(this.captures, (problem) => {
      this.problem = problem;
      this.changed();
    }));
    const { name } = live.state;
    const ticksPerSecond =
      connection.kind === 'simulator' ? SIMULATOR_TICKS_PER_SECOND : connection.ticksPerSecond;
    const track = timeline.addTrack(
      name,
      live,
      {
        channelId: connection.channelId ?? DEFAULT_CHANNEL,
        ticksPerSecond,
      },
      new PrintedCrashes(this.context, name, timeline.captureId),
    );
    const device = new BenchDevice(id, live, connection, track, this.context.triage(), {
      changed: () => this.changed(),
      crashed: ({ id: crashId, groupId }, row) => {
        if (row !== null) this.captures.linkCrash(crashId, timeline.captureId, row);
        this.context.emit('devices.crashed', {
          device: name,
          crashId,
          groupId,
          isEarlier: row === null,
        });
      },
    });
    for (const note of [`Connected to ${name}`, ...live.warnings]) device.note(note);
    this.devices.set(device.id, device);
    this.changed();
    return device;
  }

  /** Adds the simulated board's tokens, and the sample firmware that its crashes come from. */
  private async addSimulatorFiles(): Promise<void> {
    const triage = this.context.triage();
    const tokens = simulatorTokens();
    triage.library.addTokens(writeCsvDatabase(tokens), 'simulated-board.csv', tokens);
    await this.context.importSampleFirmware();
  }
}

/** The one bench that the services of a lane share. */
export const benchOf = memoize((context: BenchHost) => {
  const bench = new Bench(context);
  context.onClose(() => bench.close());
  return bench;
});
