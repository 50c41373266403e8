import { SnoutError } from '../../../app/base/error.ts';
import { EXPORTERS } from '../../../app/bench/logs/export.ts';
import type { ScanResults, ScanTask } from '../../../app/bench/logs/scans.ts';
import type { LogBlock, LogSource } from '../../../app/bench/logs/source.ts';
import { OutputFile } from '../../base/write.ts';
import { PRIORITIES, type ScannedLog } from './block-scan.ts';
import type { ScanClient, ScanJob, ScanReply } from './scan-pool.ts';

/** How many blocks may be made ahead of the one that is written next. */
const MAX_BLOCKS_AHEAD = 12;

const versionOf = ({ epoch, moves }: LogSource): number => epoch + moves;

/** Writes the rows that a log has now to a file, which appears only once it is whole. */
export class LogExport implements ScanClient {
  readonly priority = PRIORITIES.export;
  /** Gives how many rows were written. */
  readonly finished: Promise<number>;
  private readonly blocks: LogBlock[];
  private readonly version: number;
  private readonly file: OutputFile;
  private readonly ready = new Map<number, ScanResults['export']>();
  private started = 0;
  private written = 0;
  private rows = 0;
  private resolve!: (rows: number) => void;
  private reject!: (error: unknown) => void;

  constructor(
    private readonly log: ScannedLog,
    private readonly task: ScanTask & { type: 'export' },
    path: string,
  ) {
    this.blocks = [...log.source.blocks];
    this.version = versionOf(log.source);
    this.file = new OutputFile(path, 'at-finish');
    this.file.write(EXPORTERS[task.format].header);
    this.finished = new Promise((resolve, reject) => {
      [this.resolve, this.reject] = [resolve, reject];
    });
    log.pool.add(this);
    this.writeReady();
  }

  get progress(): number {
    return this.written / this.blocks.length;
  }

  nextJob(): ScanJob | undefined {
    const index = this.started;
    const block = this.blocks[index];
    if (!block || index >= this.written + MAX_BLOCKS_AHEAD) return undefined;
    this.started++;
    const request = { task: this.task, block, revision: this.log.revision };
    return { request, finish: (reply) => this.receive(index, reply) };
  }

  cancel(): void {
    this.fail(new SnoutError('CANCELLED', 'The export was cancelled, and nothing was written.'));
  }

  private receive(index: number, reply: ScanReply): void {
    if (this.version !== versionOf(this.log.source))
      return this.fail(new SnoutError('ABORTED', 'The log was rewritten during the export.'));
    if ('failure' in reply)
      return this.fail(new SnoutError(reply.failure.status, reply.failure.message));
    this.ready.set(index, reply.result as ScanResults['export']);
    this.writeReady();
    this.log.changed(false);
  }

  private writeReady(): void {
    try {
      for (let next; (next = this.ready.get(this.written)); this.ready.delete(this.written++)) {
        this.file.write(next.text);
        this.rows += next.count;
      }
      if (this.written < this.blocks.length) return;
      this.file.finish();
      this.log.pool.remove(this);
      this.resolve(this.rows);
    } catch (error) {
      this.fail(error);
    }
  }

  private fail(error: unknown): void {
    this.log.pool.remove(this);
    this.file.abandon();
    this.reject(error);
  }
}
