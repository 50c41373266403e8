import { SnoutError, unlessDamaged } from '../../app/base/error.ts';
import { memoize } from '../../app/base/memoize.ts';
import type { LogSummary } from '../../app/contract/logs.ts';
import { LogDecoder } from '../../app/logs/decoder.ts';
import type { LogSource } from '../../app/logs/source.ts';
import type { ServiceContext } from '../services/context.ts';
import { OpenLog, type Tokens } from './open-log.ts';
import { ScanPool } from './scan-pool.ts';

export const MAX_OPEN_LOGS = 32;
/** How soon tokens that any process stored are used. */
const LIBRARY_POLL_MS = 200;

/** The logs that are open, each of which is a tab of the log view. */
export class Logs {
  private readonly open = new Map<number, OpenLog>();
  private readonly pool: ScanPool;
  private tokens: Tokens | undefined;
  private lastId = 0;

  constructor(private readonly context: ServiceContext) {
    this.pool = new ScanPool(context.home);
    const timer = setInterval(() => {
      if (this.open.size > 0) unlessDamaged(() => this.currentTokens());
    }, LIBRARY_POLL_MS);
    context.onClose(() => {
      clearInterval(timer);
      for (const log of this.open.values()) log.close();
      return this.pool.close();
    });
  }

  list(): LogSummary[] {
    return [...this.open].map(([id, { source }]) => summarise(id, source));
  }

  find(isWanted: (source: LogSource) => boolean): LogSummary | undefined {
    return this.list().find(({ id }) => isWanted(this.get(id).source));
  }

  /** Starts the source, and closes it when its tab or the workbench closes. */
  add(source: LogSource): LogSummary {
    const logId = ++this.lastId;
    try {
      if (this.open.size >= MAX_OPEN_LOGS) {
        const message = `${source.name}: ${MAX_OPEN_LOGS} logs are open already. Close one first.`;
        throw new SnoutError('RESOURCE_EXHAUSTED', message);
      }
      const announce = (): void => this.context.emit('logs.changed', { logId });
      this.open.set(logId, new OpenLog(source, this.pool, this.currentTokens(), announce));
    } catch (error) {
      source.close();
      throw error;
    }
    this.context.emit('logs.listed', this.list());
    return summarise(logId, source);
  }

  get(logId: number): OpenLog {
    const log = this.open.get(logId);
    if (!log) throw new SnoutError('NOT_FOUND', 'This log is no longer open.');
    return log;
  }

  leave(logId: number, viewer: string): void {
    this.open.get(logId)?.leave(viewer);
  }

  close(logId: number): void {
    this.open.get(logId)?.close();
    this.open.delete(logId);
    if (this.open.size === 0) void this.pool.rest();
    this.context.emit('logs.listed', this.list());
  }

  private currentTokens(): Tokens {
    const { library } = this.context.triage();
    const { revision } = library;
    if (this.tokens?.revision !== revision) {
      this.tokens = { revision, decoder: new LogDecoder(library.tokens()) };
      for (const log of this.open.values()) log.decodeWith(this.tokens);
    }
    return this.tokens;
  }
}

function summarise(id: number, { name, origin, isLive }: LogSource): LogSummary {
  return { id, name, origin, isLive };
}

/** The one set of logs that the services of a lane share. */
export const logsOf = memoize((context: ServiceContext) => new Logs(context));
