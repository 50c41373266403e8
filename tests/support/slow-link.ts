import { EventEmitter, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { BORROWED_LANES, SERVICES } from '../../main/services/index.ts';
import { Random } from '../fuzz/random.ts';
import { TEST_SEED } from './seed.ts';

/** Stands between a page and `serve`, and makes requests late. Those of one lane keep their order. */
export class SlowLink {
  private readonly random = new Random(TEST_SEED);
  private readonly held = new Map();
  private readonly answers = new EventEmitter();

  /** @param lagMs The longest that any request is late by chance. */
  constructor(private readonly lagMs = Number(process.env.SNOUT_TEST_LAG ?? 0)) {}

  /** Keeps a channel's requests until the function that it gives is called, which awaits an answer. */
  hold(channel) {
    let release;
    this.held.set(channel, new Promise((resolve) => (release = resolve)));
    return () => (release(), once(this.answers, channel));
  }

  attach(page) {
    return page.routeWebSocket(/./, (socket) => {
      const server = socket.connectToServer();
      const lanes = new Map();
      const channels = new Map();
      server.onMessage((message) => {
        socket.send(message);
        this.answers.emit(channels.get(JSON.parse(message).id));
      });
      socket.onMessage((message) => {
        const { id, channel } = JSON.parse(message);
        channels.set(id, channel);
        const lane = BORROWED_LANES[channel] ?? SERVICES[channel.split('.')[0]]?.lane;
        const lag = sleep(this.random.below(this.lagMs + 1));
        const turn = Promise.all([lanes.get(lane), this.held.get(channel), lag]);
        lanes.set(
          lane,
          turn.then(() => server.send(message)),
        );
      });
    });
  }
}
