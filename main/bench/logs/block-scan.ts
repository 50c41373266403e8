import type { Failure } from '../../../app/base/error.ts';
import type { ScanResults, ScanTask } from '../../../app/bench/logs/scans.ts';
import type { LogBlock, LogSource } from '../../../app/bench/logs/source.ts';
import type { ScanClient, ScanJob, ScanPool } from './scan-pool.ts';

/** The log that a scan runs over. */
export interface ScannedLog {
  readonly source: LogSource;
  readonly pool: ScanPool;
  /** The library's revision. */
  readonly revision: number;
  /** Called when a scan's results change. A call that is not urgent reports only progress. */
  changed(isUrgent: boolean): void;
}

export const PRIORITIES = { select: 0, plot: 1, export: 2, survey: 3 };

/**
 * Keeps a task's result for every block, as the log grows and its tokens change. An outdated
 * result stays until its successor comes, so that nothing on screen jumps.
 */
export class BlockScan<Type extends ScanTask['type']> implements ScanClient {
  readonly priority: number;
  failure: Failure | undefined;
  /** All by the block's first row. */
  private readonly done = new Map<number, { block: LogBlock; revision: number; result: unknown }>();
  private readonly running = new Set<number>();
  /** Blocks before this one are done or running. */
  private cursor = 0;
  private epoch: number;
  private waiting: (() => void)[] = [];
  private isStopped = false;
  /** The revision at which every block last had its result. */
  private caughtUp: number | undefined;

  constructor(
    private readonly log: ScannedLog,
    readonly task: ScanTask & { type: Type },
  ) {
    this.priority = PRIORITIES[task.type];
    this.epoch = log.source.epoch;
    log.pool.add(this);
  }

  resultOf(block: LogBlock): ScanResults[Type] | undefined {
    return this.done.get(block.firstRow)?.result as ScanResults[Type] | undefined;
  }

  /** The result by the present tokens, and the block as it was then, which may have grown since. */
  latestOf({ firstRow }: LogBlock): { block: LogBlock; result: ScanResults[Type] } | undefined {
    const known = this.done.get(firstRow);
    if (known?.revision !== this.log.revision) return undefined;
    return { block: known.block, result: known.result as ScanResults[Type] };
  }

  /** From 0 to 1. Once it has caught up it stays 1, or a live log would never be done. */
  get progress(): number {
    const { source, revision } = this.log;
    if (this.failure || this.isStopped || source.blocks.length === 0) return 1;
    if (this.caughtUp === revision) return 1;
    const isDone = (block: LogBlock): boolean =>
      this.done.get(block.firstRow)?.revision === revision;
    return source.blocks.filter(isDone).length / source.blocks.length;
  }

  /** Resolves when every block has a result, or none will come. */
  async finished(): Promise<void> {
    while (this.progress < 1) await new Promise<void>((resolve) => this.waiting.push(resolve));
  }

  /** Call it when the blocks or the tokens have changed. */
  refresh(): void {
    const { blocks, epoch, progress } = this.log.source;
    if (epoch !== this.epoch || progress < 1) this.caughtUp = undefined;
    if (epoch !== this.epoch && this.failure) {
      this.failure = undefined;
      this.running.clear();
      this.log.pool.add(this);
    }
    const firstRow = epoch === this.epoch ? (blocks[0]?.firstRow ?? Infinity) : Infinity;
    if (firstRow > 0) for (const row of this.done.keys()) if (row < firstRow) this.done.delete(row);
    this.epoch = epoch;
    this.cursor = 0;
    this.wake();
  }

  stop(): void {
    this.isStopped = true;
    this.log.pool.remove(this);
    this.wake();
  }

  nextJob(): ScanJob | undefined {
    const { source, revision } = this.log;
    while (!this.failure && this.cursor < source.blocks.length) {
      const block = source.blocks[this.cursor++]!;
      const known = this.done.get(block.firstRow);
      const isCurrent = known?.block === block && known.revision === revision;
      if (!isCurrent && !this.running.has(block.firstRow)) return this.jobFor(block, revision);
    }
    return undefined;
  }

  private jobFor(block: LogBlock, revision: number): ScanJob {
    const { epoch, log, task } = this;
    const { moves } = log.source;
    const index = this.cursor - 1;
    this.running.add(block.firstRow);
    return {
      request: { task, block, revision },
      finish: (reply) => {
        const { blocks } = log.source;
        this.running.delete(block.firstRow);
        if (blocks[index] !== block || revision !== log.revision) this.cursor = 0;
        // A block that was trimmed meanwhile may well have been unreadable.
        if (epoch !== log.source.epoch || block.firstRow < (blocks[0]?.firstRow ?? 0)) return;
        // Its file may have been closed meanwhile. The block in its place is scanned next.
        if (moves !== log.source.moves) return void (this.cursor = 0);
        if ('failure' in reply) {
          this.failure = reply.failure;
          log.pool.remove(this);
        } else this.done.set(block.firstRow, { block, revision, result: reply.result });
        const isIdle = this.running.size === 0;
        if (isIdle && log.source.progress === 1 && this.progress === 1)
          this.caughtUp = log.revision;
        const mayBeOver = !!this.failure || this.cursor >= blocks.length || isIdle;
        log.changed(index === 0 || (mayBeOver && log.source.progress === 1));
        if (mayBeOver) this.wake();
      },
    };
  }

  private wake(): void {
    for (const resolve of this.waiting.splice(0)) resolve();
  }
}
