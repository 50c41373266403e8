import type { ChannelName, EventMessage, Reply } from '../../../app/contract/index.ts';
import {
  BORROWED_LANES,
  LANES,
  SERVICES,
  type LaneName,
  type WorkerService,
} from '../../services/index.ts';
import { Lane } from './lane.ts';
import type { FromLane, LaneSettings } from './lane-messages.ts';

/** A lane that keeps dying waits for the user's next request. */
const RESTARTS = { count: 3, withinMs: 5 * 60_000 };

/** All the lanes. It remembers what they last said of their state, and says so when one dies. */
export class Lanes {
  private readonly lanes = new Map<LaneName, Lane>();
  private readonly status = new Map<EventMessage['event'], EventMessage>();
  private deaths: { name: LaneName; time: number }[] = [];
  private revision = -1;

  /** @param nodePath Runs every lane as a process of this Node. */
  constructor(
    private readonly settings: LaneSettings,
    private readonly nodePath: string | undefined,
    private readonly emit: (message: EventMessage) => void,
  ) {}

  request(channel: ChannelName, request: unknown): Promise<Reply> {
    const service = channel.split('.')[0] as WorkerService;
    return this.lane(BORROWED_LANES[channel] ?? SERVICES[service].lane).request(channel, request);
  }

  cancel(service: WorkerService): void {
    this.lanes.get(SERVICES[service].lane)?.cancel();
  }

  /** For a window that has just loaded. It starts no lane. */
  announceStatus(): void {
    for (const message of this.status.values()) this.emit(message);
  }

  async close(): Promise<void> {
    await Promise.all([...this.lanes.values()].map((lane) => lane.close()));
  }

  private lane(name: LaneName): Lane {
    const nodePath = this.nodePath ?? (LANES[name].isProcess ? process.execPath : undefined);
    const lane =
      this.lanes.get(name) ??
      new Lane(this.settings, nodePath, {
        onNews: (news) => this.receive(name, news),
        onDeath: (cause) => this.recover(name, cause),
      });
    this.lanes.set(name, lane);
    return lane;
  }

  private receive(name: LaneName, news: Exclude<FromLane, { id: number }>): void {
    if ('event' in news) {
      if (LANES[name].idle?.some(({ event }) => event === news.event))
        this.status.set(news.event, news);
      return this.emit(news);
    }
    // Every lane notices the same change.
    if (news.revision === this.revision) return;
    this.revision = news.revision;
    this.emit({ event: 'store.changed', data: null });
  }

  private recover(name: LaneName, cause: string): void {
    const { work, loss, idle = [], wake } = LANES[name];
    for (const message of idle) this.receive(name, message);
    const time = performance.now();
    this.deaths = [
      ...this.deaths.filter((one) => time - one.time < RESTARTS.withinMs),
      { name, time },
    ];
    const restarts = this.deaths.filter((one) => one.name === name).length <= RESTARTS.count;
    const sentences = [
      `Snout's background work on ${work} stopped: ${cause}.`,
      restarts ? 'It was started again.' : 'It keeps stopping, so it now waits until it is needed.',
      loss,
    ];
    this.emit({ event: 'session.laneStopped', data: sentences.filter(Boolean).join(' ') });
    if (!restarts) return;
    this.lane(name).start();
    if (wake) void this.request(wake, {});
    // The views then ask again for what went unanswered.
    this.emit({ event: 'store.changed', data: null });
  }
}
