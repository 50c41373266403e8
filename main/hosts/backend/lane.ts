import { fork } from 'node:child_process';
import type { EventEmitter } from 'node:events';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { messageOf, type Failure } from '../../../app/base/error.ts';
import type { ChannelName, Reply } from '../../../app/contract/index.ts';
import { BUILT } from '../../base/places.ts';
import type { FromLane, LaneSettings, ToLane } from './lane-messages.ts';

const WORKER = join(BUILT, 'main/worker.cjs');
const CLOSE_TIMEOUT_MS = 5000;

interface Runner {
  events: EventEmitter;
  send(message: ToLane): void;
  kill(): void;
}

function startRunner(nodePath: string | undefined): Runner {
  if (nodePath === undefined) {
    const worker = new Worker(WORKER);
    return {
      events: worker,
      send: (message) => worker.postMessage(message),
      kill: () => void worker.terminate(),
    };
  }
  // In the packaged app, this Node is Electron's own.
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: '1' };
  // The other choice is V8's own format, and Electron writes a newer version of it than Node reads.
  const child = fork(WORKER, { env, execPath: nodePath, execArgv: [], serialization: 'json' });
  return {
    events: child,
    send: (message) => void child.send(message),
    kill: () => void child.kill('SIGKILL'),
  };
}

export interface LaneListener {
  onNews(message: Exclude<FromLane, { id: number }>): void;
  /** It ended without being cancelled or closed. */
  onDeath(cause: string): void;
}

/** One worker. If it dies, its requests fail, and the next one starts another. */
export class Lane {
  private runner?: Runner;
  private lastId = 0;
  private isClosing = false;
  private readonly waiting = new Map<number, (reply: Reply) => void>();

  /** @param nodePath Runs the worker as a process of this Node, rather than as a thread. */
  constructor(
    private readonly settings: LaneSettings,
    private readonly nodePath: string | undefined,
    private readonly listener: LaneListener,
  ) {}

  start(): void {
    this.runner ??= this.launch();
  }

  request(channel: ChannelName, request: unknown): Promise<Reply> {
    const id = ++this.lastId;
    return new Promise((resolve) => {
      this.waiting.set(id, resolve);
      this.start();
      this.runner!.send({ id, channel, request });
    });
  }

  /** Ends the worker if it has anything to answer. */
  cancel(): void {
    if (this.waiting.size === 0) return;
    this.runner?.kill();
    this.fail({ status: 'CANCELLED', message: 'The work was cancelled.' });
  }

  async close(): Promise<void> {
    const { runner } = this;
    this.isClosing = true;
    if (!runner) return;
    const timer = setTimeout(() => runner.kill(), CLOSE_TIMEOUT_MS);
    runner.send({ close: true });
    // A process that could not be started never exits.
    await new Promise((resolve) => runner.events.once('exit', resolve).once('error', resolve));
    clearTimeout(timer);
  }

  private fail(failure: Failure): void {
    this.runner = undefined;
    for (const resolve of this.waiting.values()) resolve({ failure });
    this.waiting.clear();
  }

  private launch(): Runner {
    const runner = startRunner(this.nodePath);
    const stopped = (cause: string): void => {
      if (this.runner !== runner) return;
      // A process that cannot be reached may still hold a port.
      runner.kill();
      const message = `Snout's background work stopped: ${cause}. Try again.`;
      this.fail({ status: 'INTERNAL', message });
      if (!this.isClosing) this.listener.onDeath(cause);
    };
    const receive = (message: FromLane): void => {
      if (this.runner !== runner) return;
      if (!('id' in message)) return this.listener.onNews(message);
      this.waiting.get(message.id)?.(message.reply);
      this.waiting.delete(message.id);
    };
    // A reply reaches the window through promises. Each message gets a turn of its own, so that
    // a later event cannot overtake it.
    runner.events.on('message', (message: FromLane) => setImmediate(receive, message));
    runner.events.on('error', (error) => setImmediate(stopped, messageOf(error)));
    runner.events.on('exit', (status: number | null, signal?: string | null) =>
      setImmediate(
        stopped,
        signal ? `it was ended by ${signal}` : `it ended with status ${status}`,
      ),
    );
    runner.send({ start: this.settings });
    return runner;
  }
}
