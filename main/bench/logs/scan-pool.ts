import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { toFailure, type Failure } from '../../../app/base/error.ts';
import type { ScanTask } from '../../../app/bench/logs/scans.ts';
import type { LogBlock } from '../../../app/bench/logs/source.ts';
import { BUILT } from '../../base/places.ts';

const WORKER = join(BUILT, 'main/scan-worker.cjs');
const MAX_WORKERS = 4;
/** Each worker has jobs queued, so that it never waits for its next block. */
const JOBS_PER_WORKER = 3;
/** A block takes milliseconds, so one that takes this long has met a regex that will not end. */
export const MAX_BLOCK_MS = 15_000;
/** A worker that spends this long on a block which nobody wants any more is replaced. */
const ABANDONED_MS = 400;
const WATCH_MS = 100;

export interface ScanRequest {
  task: ScanTask;
  block: LogBlock;
  /** The library's revision. */
  revision: number;
}

export type ScanReply = { result: unknown } | { failure: Failure };

export interface ScanJob {
  request: ScanRequest;
  finish(reply: ScanReply): void;
}

/** Something that has blocks to be scanned. */
export interface ScanClient {
  /** The lowest is served first. */
  readonly priority: number;
  nextJob(): ScanJob | undefined;
}

interface Slot {
  worker: Worker;
  /** The first is running, and has been since `since`. */
  jobs: { client: ScanClient; job: ScanJob }[];
  since: number;
}

const TOO_SLOW: Failure = {
  status: 'DEADLINE_EXCEEDED',
  message: `The scan was stopped after ${MAX_BLOCK_MS / 1000} s on the same few lines. A regex with nested repeats, such as (a+)+, can take for ever: simplify it.`,
};

/** Runs scans on every core, in threads that can be ended. */
export class ScanPool {
  private readonly clients = new Set<ScanClient>();
  private readonly slots = new Set<Slot>();
  private readonly size = Math.max(2, Math.min(availableParallelism(), MAX_WORKERS));
  private readonly watchdog = setInterval(() => this.watch(), WATCH_MS).unref();

  constructor(private readonly home: string) {}

  add(client: ScanClient): void {
    this.clients.add(client);
    this.dispatch();
  }

  remove(client: ScanClient): void {
    this.clients.delete(client);
  }

  /** Call it when a client has new jobs. */
  dispatch(): void {
    for (const client of [...this.clients].sort((a, b) => a.priority - b.priority)) {
      while (this.hasRoom()) {
        const job = client.nextJob();
        if (!job) break;
        this.send(client, job);
      }
    }
  }

  /** Ends the workers. More jobs would start new ones. */
  async rest(): Promise<void> {
    await Promise.all([...this.slots].map((slot) => this.retire(slot)));
  }

  close(): Promise<void> {
    clearInterval(this.watchdog);
    this.clients.clear();
    return this.rest();
  }

  private hasRoom(): boolean {
    const { slots } = this;
    return slots.size < this.size || [...slots].some(({ jobs }) => jobs.length < JOBS_PER_WORKER);
  }

  private send(client: ScanClient, job: ScanJob): void {
    let [slot] = [...this.slots].sort((a, b) => a.jobs.length - b.jobs.length);
    if (!slot || (slot.jobs.length > 0 && this.slots.size < this.size)) slot = this.startWorker();
    if (slot.jobs.push({ client, job }) === 1) slot.since = performance.now();
    slot.worker.postMessage(job.request);
  }

  private startWorker(): Slot {
    const worker = new Worker(WORKER, { workerData: this.home });
    const slot: Slot = { worker, jobs: [], since: 0 };
    worker.on('message', (reply: ScanReply) => {
      if (!this.slots.has(slot)) return;
      const { client, job } = slot.jobs.shift()!;
      slot.since = performance.now();
      if (this.clients.has(client)) job.finish(reply);
      this.dispatch();
    });
    worker.on('error', (error) => this.replace(slot, toFailure(error)));
    this.slots.add(slot);
    return slot;
  }

  private watch(): void {
    for (const slot of [...this.slots]) {
      const running = slot.jobs[0];
      // Only a regex can run for ever, and anything else is quicker left to finish.
      const task = running?.job.request.task;
      if (!running || !task || !('filters' in task) || !task.filters.join().includes('/')) continue;
      const limit = this.clients.has(running.client) ? MAX_BLOCK_MS : ABANDONED_MS;
      if (performance.now() - slot.since > limit) this.replace(slot, TOO_SLOW);
    }
  }

  /** The running job fails, and those that waited behind it go to other workers. */
  private replace(slot: Slot, failure: Failure): void {
    if (!this.slots.has(slot)) return;
    void this.retire(slot);
    for (const [index, { client, job }] of slot.jobs.entries()) {
      if (!this.clients.has(client)) continue;
      if (index === 0) job.finish({ failure });
      else this.send(client, job);
    }
    this.dispatch();
  }

  private retire(slot: Slot): Promise<number> {
    this.slots.delete(slot);
    return slot.worker.terminate();
  }
}
