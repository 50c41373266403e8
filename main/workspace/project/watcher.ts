import { setTimeout as sleep } from 'node:timers/promises';
import { toFailure } from '../../../app/base/error.ts';
import { WorkQueue } from '../../../app/base/work-queue.ts';
import type { BuildArtifact } from '../../../app/workspace/project/types.ts';
import { SETTLE_MS } from './output-keeper.ts';
import type { Project } from './project.ts';
import { ChangeDebouncer } from '../../base/change-debouncer.ts';

/** Known outputs are looked at on every tick, and the whole folder less often. */
export const TICK_MS = SETTLE_MS + 50;
export const LEAST_SEARCH_PAUSE_MS = 900;
/** The pause after a search is this many times its cost, so that a huge checkout stays cheap. */
const PAUSE_PER_COST = 40;

export interface WatchListener {
  /** Some state of the `Project` has changed. */
  changed?(): void;
  /** These have entered the library. `isFirst` if they were there when watching began. */
  built?(outputs: BuildArtifact[], isFirst: boolean): void;
  refreshed?(): void;
  /** A file that defines the build was edited. Gives false to be told again later. */
  definitionsChanged?(): boolean;
  /** An error such as a full disk. Watching goes on. */
  failed?(message: string | null): void;
}

/** Keeps a project's outputs in the library and its targets fresh. */
export class Watcher {
  private readonly controller = new AbortController();
  private readonly databases = new ChangeDebouncer();
  private definitions: ChangeDebouncer | undefined;
  private owesDefinitions = false;
  private nextSearchAt = 0;
  private lastCostMs = 0;
  private reported = '';
  private failure: string | null = null;
  private ticks = 0;
  private readonly queue = new WorkQueue();

  constructor(
    private readonly project: Project,
    private readonly listener: WatchListener = {},
  ) {}

  /** Updates everything once. It checks twice, because a file is read only when it has stopped changing. */
  async catchUp(): Promise<void> {
    await this.look();
    await sleep(TICK_MS);
    await this.look();
  }

  /** Settles when `stop` is called. */
  async watch(): Promise<void> {
    const { signal } = this.controller;
    while (!signal.aborted) {
      await this.tick();
      await sleep(TICK_MS, undefined, { signal }).catch(() => {});
    }
  }

  async stop(): Promise<void> {
    this.controller.abort();
    await this.queue.finished();
  }

  /** Searches now rather than in its turn, as after a task. */
  async searchNow(): Promise<void> {
    await this.inTurn(() => this.search());
    this.report();
  }

  async refreshNow(): Promise<void> {
    await this.searchNow();
    await this.inTurn(() => this.refresh());
  }

  /** Runs `work` between two checks, and never during one. */
  inTurn<T>(work: () => T | Promise<T>): Promise<T> {
    return this.queue.take(work);
  }

  private async tick(): Promise<void> {
    const failure = await this.inTurn(() => this.look()).then(
      () => null,
      (error: unknown) => toFailure(error).message,
    );
    if (failure !== this.failure) this.listener.failed?.((this.failure = failure));
  }

  private async look(): Promise<void> {
    const { project, listener } = this;
    const { signal } = this.controller;
    if (performance.now() >= this.nextSearchAt) await this.search();
    this.report();
    const isFirst = this.ticks++ < 2;
    const added = new Set(await project.keeper.update(signal));
    if (added.size > 0) {
      const outputs = project.keeper.outputs().filter(({ path }) => added.has(path));
      listener.built?.(outputs, isFirst);
    }
    this.report();
    if (signal.aborted) return;
    const databases = project.inventory.entries
      .filter(({ name }) => name.endsWith('compile_commands.json'))
      .map(({ path }) => path);
    if (this.databases.isDue(`${project.isTrusted}\n${project.intelligence.stamp(databases)}`))
      await this.refresh();
    if (this.owesDefinitions) this.owesDefinitions = listener.definitionsChanged?.() === false;
  }

  private async search(): Promise<void> {
    const { inventory } = this.project;
    await this.project.search(this.controller.signal);
    // One slow search may only have met a busy machine, and must not stop the next for a minute.
    const costMs = Math.min(this.lastCostMs, inventory.busyMs);
    this.lastCostMs = inventory.busyMs;
    this.nextSearchAt =
      performance.now() + Math.max(LEAST_SEARCH_PAUSE_MS, PAUSE_PER_COST * costMs);
    // A generator also writes build files, and those must not start it again.
    const outputs = inventory.outputFolders();
    const stamp = inventory.entries
      .filter(
        ({ kind, name }) => kind === 'definition' && !outputs.some((one) => name.startsWith(one)),
      )
      .map((entry) => entry.stamp)
      .join();
    this.definitions ??= new ChangeDebouncer(stamp);
    if (this.definitions.isDue(stamp) && !outputs.includes('./')) this.owesDefinitions = true;
  }

  private async refresh(): Promise<void> {
    const { project, listener } = this;
    await project.intelligence.refresh(project.isTrusted, this.controller.signal, () =>
      listener.changed?.(),
    );
    if (this.controller.signal.aborted) return;
    listener.changed?.();
    listener.refreshed?.();
  }

  private report(): void {
    const state = `${this.project.inventory.revision}/${this.project.keeper.revision}`;
    if (state !== this.reported) this.listener.changed?.();
    this.reported = state;
  }
}
