import { fork } from 'node:child_process';
import type { EventEmitter } from 'node:events';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { messageOf, type Failure } from '../../app/base/error.ts';
import type { ChannelName, Reply } from '../../app/contract/index.ts';
import { BUILT } from '../files/places.ts';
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
  const child = fork(WORKER, { env, execPath: nodePath, execArgv: [], serialization: 'advanced' });
  return {
    events: child,
    send: (message) => void child.send(message),
    kill: () => void child.kill('SIGKILL'),
  };
}

/** One worker. If it dies, its requests fail, and the next one starts another. */
export class Lane {
  private runner?: Runner;
  private lastId = 0;
  private readonly waiting = new Map<number, (reply: Reply) => void>();

  /** @param nodePath Runs the worker as a process of this Node, rather than as a thread. */
  constructor(
    private readonly settings: LaneSettings,
    private readonly nodePath: string | undefined,
    private readonly onNews: (message: Exclude<FromLane, { id: number }>) => void,
  ) {}

  get isRunning(): boolean {
    return this.runner !== undefined;
  }

  request(channel: ChannelName, request: unknown): Promise<Reply> {
    const id = ++this.lastId;
    return new Promise((resolve) => {
      this.waiting.set(id, resolve);
      (this.runner ??= this.start()).send({ id, channel, request });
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
    if (!runner) return;
    const timer = setTimeout(() => runner.kill(), CLOSE_TIMEOUT_MS);
    runner.send({ close: true });
    await new Promise((resolve) => runner.events.once('exit', resolve));
    clearTimeout(timer);
  }

  private fail(failure: Failure): void {
    this.runner = undefined;
    for (const resolve of this.waiting.values()) resolve({ failure });
    this.waiting.clear();
  }

  private start(): Runner {
    const runner = startRunner(this.nodePath);
    const stopped = (cause: string): void => {
      const message = `Snout's background work stopped: ${cause}. Try again.`;
      if (this.runner === runner) this.fail({ status: 'INTERNAL', message });
    };
    runner.events.on('error', (error) => stopped(messageOf(error)));
    runner.events.on('exit', (status) => stopped(`it ended with status ${String(status)}`));
    runner.events.on('message', (message: FromLane) => {
      if (!('id' in message)) return this.onNews(message);
      this.waiting.get(message.id)?.(message.reply);
      this.waiting.delete(message.id);
    });
    runner.send({ start: this.settings });
    return runner;
  }
}
