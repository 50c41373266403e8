import { lastAtOrBefore } from '../../../app/base/search.ts';
import type { LogView } from '../../../app/bench/logs/view.ts';
import type { Detokenizer } from '../../../app/firmware/tokens/detokenizer.ts';
import { explainRow, type ShownRow } from '../../../app/bench/logs/explain.ts';
import { noWidths, type ColumnWidths } from '../../../app/bench/logs/scans.ts';
import type { LogBlock, LogSource, Rows } from '../../../app/bench/logs/source.ts';
import { TimeAxis } from '../../../app/bench/logs/time-axis.ts';
import { BlockScan, type ScannedLog } from './block-scan.ts';
import { CrashMarks, type CrashKeeper } from './crash-marks.ts';
import type { LogExport } from './log-export.ts';
import { readBlock } from './readers.ts';
import type { ScanPool } from './scan-pool.ts';
import { Viewer } from './viewer.ts';

/** Beyond this many, the viewer that asked longest ago loses its scans until it asks again. */
const MAX_VIEWERS = 6;
const EVENT_INTERVAL_MS = 50;
/** A growing block is scanned again no more often than this. */
const GROWTH_INTERVAL_MS = 25;
/** Progress is reported seldom, because drawing it takes processor time from the scan. */
const PROGRESS_INTERVAL_MS = 500;

export interface LibraryTokens {
  revision: number;
  detokenizer: Detokenizer;
}

/** A log, what is known of all its rows, and those who are viewing it. */
export class OpenLog implements ScannedLog {
  readonly survey: BlockScan<'survey'>;
  readonly crashes: CrashMarks | undefined;
  export: LogExport | undefined;
  private readonly viewers = new Map<string, Viewer>();
  private lastRead: { block: LogBlock; rows: Rows } | undefined;
  private epoch: number;
  private refreshTimer: NodeJS.Timeout | undefined;
  private eventDue = Infinity;
  private eventTimer: NodeJS.Timeout | undefined;

  /** @param keeper Without it, the log is not searched for crashes. */
  constructor(
    readonly source: LogSource,
    readonly pool: ScanPool,
    private tokens: LibraryTokens,
    private readonly onChange: () => void,
    keeper?: CrashKeeper,
  ) {
    this.survey = new BlockScan(this, { type: 'survey', findsSigns: !!keeper });
    this.crashes = keeper && new CrashMarks(this, keeper, () => this.announce(true));
    this.epoch = source.epoch;
    source.start(() => this.refreshSoon());
    this.refresh();
  }

  get revision(): number {
    return this.tokens.revision;
  }

  get firstRow(): number {
    return this.source.blocks[0]?.firstRow ?? 0;
  }

  get endRow(): number {
    const last = this.source.blocks.at(-1);
    return last ? last.firstRow + last.rowCount : 0;
  }

  changed(isUrgent = true): void {
    this.crashes?.wake();
    this.announce(isUrgent);
  }

  decodeWith(tokens: LibraryTokens): void {
    this.tokens = tokens;
    this.lastRead = undefined;
    this.refresh();
  }

  viewer({ viewer: name, filters, search }: LogView): Viewer {
    const viewer = this.viewers.get(name) ?? new Viewer(this);
    this.viewers.delete(name);
    this.viewers.set(name, viewer);
    if (this.viewers.size > MAX_VIEWERS) this.leave(this.viewers.keys().next().value!);
    viewer.setFilters(filters, search);
    return viewer;
  }

  leave(name: string): void {
    for (const scan of this.viewers.get(name)?.scans ?? []) scan.stop();
    this.viewers.delete(name);
  }

  /** Undefined if the source no longer has it. */
  row(number: number): ShownRow | undefined {
    const { block, rows } = this.rowsAround(number) ?? {};
    return block && explainRow(rows!, number - block.firstRow, number, this.tokens.detokenizer);
  }

  rowsAround(number: number): { block: LogBlock; rows: Rows } | undefined {
    const { blocks } = this.source;
    const { detokenizer } = this.tokens;
    const block = blocks[lastAtOrBefore(blocks, number, ({ firstRow }) => firstRow)];
    if (!block) return undefined;
    if (this.lastRead?.block !== block)
      this.lastRead = { block, rows: readBlock(block, detokenizer) };
    return number - block.firstRow < this.lastRead.rows.count ? this.lastRead : undefined;
  }

  axis(): TimeAxis {
    // The clocks of several devices make no common axis, but the order of their rows does.
    const blocks = (this.source.isShared ? [] : this.source.blocks).map((block) => ({
      firstRow: block.firstRow,
      times: this.survey.resultOf(block)?.times ?? null,
    }));
    return new TimeAxis(blocks, this.firstRow, this.endRow);
  }

  /** The columns in use, and what the user should know of the log. */
  describe(): { widths: ColumnWidths; notices: string[] } {
    const widths = noWidths();
    const columns = Object.keys(widths) as (keyof ColumnWidths)[];
    const sources = new Set<string>();
    let misencoded: string | undefined;
    for (const block of this.source.blocks) {
      const survey = this.survey.resultOf(block);
      if (!survey) continue;
      for (const column of columns)
        widths[column] = Math.max(widths[column], survey.widths[column]);
      for (const name of survey.sources) sources.add(name);
      if (survey.firstMisencoded < 0) continue;
      misencoded ??= `Row ${block.firstRow + survey.firstMisencoded + 1} is the first with bytes that are not UTF-8, which are shown as \ufffd. They are noise on the line, or the file is in a legacy code page: if so, save it as UTF-8.`;
    }
    if (sources.size < 2) widths.source = 0;
    const notices = [
      this.source.notice,
      misencoded,
      this.survey.failure?.message,
      this.crashes?.notice,
    ];
    return { widths, notices: notices.filter((notice) => typeof notice === 'string') };
  }

  close(): void {
    for (const name of this.viewers.keys()) this.leave(name);
    this.survey.stop();
    this.crashes?.close();
    this.export?.cancel();
    this.source.close();
    clearTimeout(this.eventTimer);
    clearTimeout(this.refreshTimer);
  }

  private announce(isUrgent: boolean): void {
    const wait = isUrgent ? EVENT_INTERVAL_MS : PROGRESS_INTERVAL_MS;
    if (performance.now() + wait >= this.eventDue) return;
    this.eventDue = performance.now() + wait;
    clearTimeout(this.eventTimer);
    this.eventTimer = setTimeout(() => {
      this.eventDue = Infinity;
      this.onChange();
    }, wait);
  }

  private refreshSoon(): void {
    if (this.epoch !== this.source.epoch) this.refresh();
    else this.refreshTimer ??= setTimeout(() => this.refresh(), GROWTH_INTERVAL_MS);
  }

  private refresh(): void {
    clearTimeout(this.refreshTimer);
    this.refreshTimer = undefined;
    this.epoch = this.source.epoch;
    this.survey.refresh();
    for (const viewer of this.viewers.values()) for (const scan of viewer.scans) scan.refresh();
    this.pool.dispatch();
    this.changed(this.source.progress === 1 || this.source.isLive);
  }
}
