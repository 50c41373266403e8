import { SnoutError, unlessDamaged } from '../../../app/base/error.ts';
import { Detokenizer } from '../../../app/firmware/tokens/detokenizer.ts';
import type { LogSource } from '../../../app/bench/logs/source.ts';
import type { LogEvents, LogSummary } from '../../../app/bench/logs/view.ts';
import type { Host } from '../../base/host.ts';
import type { Triage } from '../../crash/triage/triage.ts';
import type { CrashKeeper } from './crash-marks.ts';
import { OpenLog, type LibraryTokens } from './open-log.ts';
import { ScanPool } from './scan-pool.ts';

type LogsHost = Host<LogEvents> & { triage: () => Triage };

export const MAX_OPEN_LOGS = 32;
/** How soon tokens that any process stored are used. */
const LIBRARY_POLL_MS = 200;

/** The logs that are open: the tabs of the Logs view, and the live log of the Devices view. */
export class Logs {
  private readonly open = new Map<number, OpenLog>();
  private readonly tabs = new Set<number>();
  /** These stay open without a tab. */
  private readonly held = new Set<number>();
  private readonly pool: ScanPool;
  private tokens: LibraryTokens | undefined;
  private lastId = 0;

  constructor(private readonly context: LogsHost) {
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
    return [...this.tabs].map((logId) => this.summarise(logId));
  }

  find(isWanted: (source: LogSource) => boolean): number | undefined {
    return [...this.open].find(([, { source }]) => isWanted(source))?.[0];
  }

  /** Gives the log a tab, if it has none. */
  show(logId: number): LogSummary {
    const summary = this.summarise(logId);
    if (this.tabs.has(logId)) return summary;
    if (this.tabs.size >= MAX_OPEN_LOGS) {
      this.closeIfUnused(logId);
      const message = `${summary.name}: ${MAX_OPEN_LOGS} logs are open already. Close one first.`;
      throw new SnoutError('RESOURCE_EXHAUSTED', message);
    }
    this.tabs.add(logId);
    this.context.emit('logs.listed', this.list());
    return summary;
  }

  /** Keeps the log open without a tab, in place of those whose recordings have ended. */
  hold(logId: number): LogSummary {
    this.held.add(logId);
    for (const other of this.held) {
      if (other === logId || this.get(other).source.isLive) continue;
      this.held.delete(other);
      this.closeIfUnused(other);
    }
    return this.summarise(logId);
  }

  /** Starts the source, and gives the id to `show` or `hold`. */
  add(source: LogSource, keeper?: CrashKeeper): number {
    const logId = ++this.lastId;
    try {
      const announce = (): void => this.context.emit('logs.changed', { logId });
      this.open.set(logId, new OpenLog(source, this.pool, this.currentTokens(), announce, keeper));
    } catch (error) {
      source.close();
      throw error;
    }
    return logId;
  }

  get(logId: number): OpenLog {
    const log = this.open.get(logId);
    if (!log) throw new SnoutError('NOT_FOUND', 'This log is no longer open.');
    return log;
  }

  leave(logId: number, viewer: string): void {
    this.open.get(logId)?.leave(viewer);
  }

  /** Closes the log's tab. */
  close(logId: number): void {
    this.tabs.delete(logId);
    this.closeIfUnused(logId);
    this.context.emit('logs.listed', this.list());
  }

  closeIfUnused(logId: number): void {
    if (this.tabs.has(logId) || this.held.has(logId)) return;
    this.open.get(logId)?.close();
    this.open.delete(logId);
    if (this.open.size === 0) void this.pool.rest();
  }

  private summarise(id: number): LogSummary {
    const { name, origin, isLive } = this.get(id).source;
    return { id, name, origin, isLive };
  }

  private currentTokens(): LibraryTokens {
    const { library } = this.context.triage();
    const { revision } = library;
    if (this.tokens?.revision !== revision) {
      this.tokens = { revision, detokenizer: new Detokenizer(library.tokens()) };
      for (const log of this.open.values()) log.decodeWith(this.tokens);
    }
    return this.tokens;
  }
}
