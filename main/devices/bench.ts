import { SnoutError } from '../../app/base/error.ts';
import { memoize } from '../../app/base/memoize.ts';
import type { Bench as BenchState, Connection } from '../../app/contract/devices.ts';
import { simulatorTokens } from '../../app/simulator/thermostat.ts';
import { writeCsvDatabase } from '../../app/tokens/csv-database.ts';
import { DEFAULT_CHANNEL } from '../../app/wire/packet.ts';
import type { Captures } from '../captures/captures.ts';
import { Timeline } from '../captures/timeline.ts';
import type { ServiceContext } from '../services/context.ts';
import { BenchDevice } from './bench-device.ts';
import { LiveDevice, type Target } from './live-device.ts';
import { remember } from './remembered.ts';
import { sampleBoard } from './simulator-link.ts';
import { parseSocketAddress } from './socket-link.ts';

export const MAX_DEVICES = 16;
const ANNOUNCE_MS = 50;
const SIMULATOR_TICKS_PER_SECOND = 1000;

function targetOf({ kind, address, baudRate }: Connection): Target {
  if (kind === 'simulator') return { kind, board: sampleBoard() };
  return kind === 'serial' ? { kind, path: address, baudRate } : parseSocketAddress(address);
}

/** The devices that the window has connected, and the one timeline that they share. */
export class Bench {
  private readonly devices = new Map<number, BenchDevice>();
  private readonly captures: Captures;
  private timeline: Timeline | undefined;
  private problem: string | null = null;
  private lastId = 0;
  private announcement: NodeJS.Timeout | undefined;

  constructor(private readonly context: ServiceContext) {
    this.captures = context.triage().captures;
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

  async connect(connection: Connection): Promise<number> {
    const { kind, address, signals, channelId, protocol } = connection;
    if (kind === 'simulator') await this.addSimulatorFiles();
    const same = [...this.devices.values()].find(
      (other) => other.connection.kind === kind && other.connection.address === address,
    );
    if (same) return same.id;
    if (this.devices.size >= MAX_DEVICES)
      throw new SnoutError(
        'RESOURCE_EXHAUSTED',
        `${MAX_DEVICES} devices are connected already. Disconnect one first.`,
      );

    const live = new LiveDevice(targetOf(connection), {
      signals,
      channelId,
      hdlc: protocol !== 'bare',
      rpcLogging: protocol === 'quiet' ? 'once-framed' : true,
    });
    // It delivers nothing until it has a track, and a device that is not there leaves no capture.
    live.pause();
    await live.open();
    try {
      const { id } = this.adopt(live, connection);
      live.resume();
      await remember(this.context.store(), connection);
      return id;
    } catch (error) {
      await live.close();
      throw error;
    }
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

  changed(): void {
    this.announcement ??= setTimeout(() => {
      this.announcement = undefined;
      this.context.emit('devices.changed', this.state);
    }, ANNOUNCE_MS);
  }

  private adopt(live: LiveDevice, connection: Connection): BenchDevice {
    const timeline = (this.timeline ??= new Timeline(this.captures, (problem) => {
      this.problem = problem;
      this.changed();
    }));
    const { name } = live.state;
    const ticksPerSecond =
      connection.kind === 'simulator' ? SIMULATOR_TICKS_PER_SECOND : connection.ticksPerSecond;
    const track = timeline.addTrack(name, live, {
      channelId: connection.channelId ?? DEFAULT_CHANNEL,
      ticksPerSecond,
    });
    const device = new BenchDevice(++this.lastId, live, connection, track, this.context.triage(), {
      changed: () => this.changed(),
      crashed: ({ id, groupId }, row) => {
        if (row !== null) this.captures.linkCrash(id, timeline.captureId, row);
        this.context.emit('devices.crashed', {
          device: name,
          crashId: id,
          groupId,
          isEarlier: row === null,
        });
      },
    });
    device.note(`Connected to ${name}`);
    this.devices.set(device.id, device);
    this.changed();
    return device;
  }

  /** Its logs need its tokens, and its crashes are those of the sample firmware. */
  private async addSimulatorFiles(): Promise<void> {
    const triage = this.context.triage();
    const tokens = simulatorTokens();
    triage.library.addTokens(writeCsvDatabase(tokens), 'simulated-board.csv', tokens);
    await triage.importSampleFirmware();
  }
}

/** The one bench that the services of a lane share. */
export const benchOf = memoize((context: ServiceContext) => {
  const bench = new Bench(context);
  context.onClose(() => bench.close());
  return bench;
});
