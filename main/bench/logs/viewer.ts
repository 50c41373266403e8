import { isDeepStrictEqual } from 'node:util';
import { SnoutError } from '../../../app/base/error.ts';
import { lastAtOrBefore } from '../../../app/base/search.ts';
import type {
  ScrollAnchor,
  HistogramBin,
  LogHistogram,
  LogPlot,
  LogWindow,
} from '../../../app/bench/logs/view.ts';
import { parseFilters } from '../../../app/bench/logs/filter.ts';
import type { MessagePattern } from '../../../app/bench/logs/numbers.ts';
import { mergePoints } from '../../../app/bench/logs/points.ts';
import { intersect, RowSet } from '../../../app/bench/logs/row-set.ts';
import type { ScanTask } from '../../../app/bench/logs/scans.ts';
import type { LogBlock } from '../../../app/bench/logs/source.ts';
import { BlockScan } from './block-scan.ts';
import type { OpenLog } from './open-log.ts';

const NONE = new Uint16Array();

/** Wraps around. */
function nextAmong(rows: number[], row: number, step: number): number | null {
  if (step > 0) return rows.find((one) => one > row) ?? rows[0] ?? null;
  return rows.findLast((one) => one < row) ?? rows.at(-1) ?? null;
}

/** One viewer's filters, search and plot over a log. */
export class Viewer {
  private filters: string[] = [];
  private filter: BlockScan<'select'> | undefined;
  private search: BlockScan<'select'> | undefined;
  private points: BlockScan<'plot'> | undefined;
  /** A block's errors or warnings that pass the filter, by the array of all of them. */
  private readonly passingOf = new WeakMap<Uint16Array, { of: Uint16Array; are: Uint16Array }>();

  constructor(private readonly log: OpenLog) {}

  get scans(): BlockScan<'select' | 'plot'>[] {
    return [this.filter, this.search, this.points].filter((scan) => scan !== undefined);
  }

  setFilters(filters: string[], search: string): void {
    const select = (texts: string[], added: string[]): (ScanTask & { type: 'select' }) | null =>
      parseFilters(added).length > 0 ? { type: 'select', filters: texts } : null;
    const tasks = [select(filters, filters), select([...filters, search], [search])] as const;
    this.filters = filters;
    this.filter = this.keep(this.filter, tasks[0]);
    this.search = this.keep(this.search, tasks[1]);
    if (this.points) this.setShape(this.points.task.shape);
  }

  window(anchor: ScrollAnchor, count: number, bookmarks: number[]): LogWindow {
    const { log } = this;
    const passing = this.passing();
    const last = Math.max(0, passing.size - count);
    const wanted =
      'row' in anchor
        ? passing.rank(anchor.row) + anchor.shift
        : Math.round(anchor.fraction * last);
    const firstIndex = Math.max(0, Math.min(wanted, last));
    const numbers = Array.from({ length: Math.min(count, passing.size) }, (_, i) =>
      passing.at(firstIndex + i)!,
    );
    const found = this.search && this.selected(this.search);
    const { widths, notices } = log.describe();
    const failures = this.scans.flatMap(({ failure }) => failure?.message ?? []);
    return {
      rows: numbers.flatMap((number) => log.row(number) ?? []),
      firstIndex,
      passing: passing.size,
      firstRow: log.firstRow,
      endRow: log.endRow,
      epoch: log.source.epoch,
      errors: this.flagged('errors').size,
      found: found ? { count: found.size, rows: numbers.filter((row) => found.has(row)) } : null,
      widths,
      bookmarks,
      crashes: { count: log.crashes?.rows().length ?? 0, marks: log.crashes?.among(numbers) ?? [] },
      work: this.work(),
      notices: [...new Set([...failures, ...notices])],
    };
  }

  /** Stops at the first and the last row. */
  step(row: number, step: number): number | null {
    const passing = this.passing();
    const index = Math.max(0, Math.min(passing.indexFrom(row, step), passing.size - 1));
    return passing.at(index) ?? null;
  }

  /** Wraps around. It waits for the scans only if an unscanned block could hold the answer. */
  async seek(among: 'errors' | 'found', row: number, step: number): Promise<number | null> {
    const scans = (among === 'found' ? [this.search] : [this.filter, this.log.survey]).filter(
      (scan) => scan !== undefined,
    );
    const members = (): RowSet =>
      among === 'errors' ? this.flagged('errors') : this.selected(this.search);
    const known = members();
    const near = known.at(known.indexFrom(row, step));
    const isSettled = (block: LogBlock): boolean =>
      block.firstRow > Math.max(row, near!) ||
      block.firstRow + block.rowCount <= Math.min(row, near!) ||
      scans.every((scan) => scan.resultOf(block));
    if (near !== undefined && this.log.source.blocks.every(isSettled)) return near;
    for (const scan of scans) await scan.finished();
    const all = members();
    return all.at(((all.indexFrom(row, step) % all.size) + all.size) % all.size || 0) ?? null;
  }

  seekBookmark(bookmarks: number[], row: number, step: number): number | null {
    const passing = this.passing();
    return nextAmong(
      bookmarks.filter((bookmark) => passing.has(bookmark)),
      row,
      step,
    );
  }

  /** Filters hide no crash from this. */
  seekCrash(row: number, step: number): number | null {
    return nextAmong(this.log.crashes?.rows() ?? [], row, step);
  }

  histogram(most: number): LogHistogram {
    const { firstRow, endRow } = this.log;
    const axis = this.log.axis();
    const [passing, errors] = [this.passing(), this.flagged('errors')];
    const warnings = this.flagged('warnings');
    const start = axis.at(firstRow);
    const end = axis.at(axis.unit === 'row' ? endRow : endRow - 1);
    // Each bin covers a whole number of rows. Otherwise a steady log would be drawn with uneven
    // bars.
    const width = axis.unit === 'row' ? Math.ceil((end - start) / most) : (end - start) / most;
    const count = axis.unit === 'row' ? Math.ceil((end - start) / width) || 0 : most;
    const crashes = this.log.crashes?.rows() ?? [];
    const crashesBefore = (row: number): number =>
      lastAtOrBefore(crashes, row - 1, (one) => one) + 1;
    let from = firstRow;
    const bins = Array.from({ length: count }, (_, i): HistogramBin => {
      const to = i === count - 1 ? endRow : axis.rowFrom(start + (i + 1) * width);
      const within = (set: RowSet): number => set.rank(to) - set.rank(from);
      const first = (set: RowSet): number | null => (within(set) ? set.at(set.rank(from))! : null);
      const crashCount = crashesBefore(to) - crashesBefore(from);
      const bin = {
        start: start + i * width,
        count: within(passing),
        warnings: within(warnings),
        errors: within(errors),
        row: first(passing),
        errorRow: first(errors),
        endRow: to,
        crashes: crashCount,
        crashRow: crashCount > 0 ? crashes[crashesBefore(from)]! : null,
      };
      from = to;
      return bin;
    });
    return { unit: axis.unit, bins, end: axis.unit === 'row' ? endRow : end };
  }

  plot(shape: MessagePattern | null): LogPlot | null {
    this.setShape(shape);
    const { points, log } = this;
    if (!points) return null;
    if (points.failure) throw new SnoutError(points.failure.status, points.failure.message);
    const axis = log.axis();
    const parts = log.source.blocks.flatMap((block) => points.resultOf(block) ?? []);
    const { total, rows, series, sources } = mergePoints(parts);
    return {
      unit: axis.unit,
      total,
      rows,
      places: rows.map((row) => axis.at(row)),
      series: series.map((values) => values.map((one) => (Number.isFinite(one) ? one : null))),
      sources: log.source.isShared ? sources : null,
      isComplete: points.progress === 1 && log.source.progress === 1,
    };
  }

  private setShape(shape: MessagePattern | null): void {
    const { filters } = this;
    const { isShared } = this.log.source;
    this.points = this.keep(this.points, shape && { type: 'plot', filters, shape, isShared });
  }

  /** Gives `scan` if it already runs this task, and otherwise starts a new scan. */
  private keep<Type extends ScanTask['type']>(
    scan: BlockScan<Type> | undefined,
    task: (ScanTask & { type: Type }) | null,
  ): BlockScan<Type> | undefined {
    if (isDeepStrictEqual(scan?.task ?? null, task)) return scan;
    scan?.stop();
    return task ? new BlockScan<Type>(this.log, task) : undefined;
  }

  private work(): LogWindow['work'] {
    const { source, survey, crashes, export: exporting } = this.log;
    const whole = (scan?: { progress: number }): number =>
      scan ? scan.progress * source.progress : 1;
    const all: NonNullable<LogWindow['work']>[] = [
      { type: 'export', progress: exporting?.progress ?? 1 },
      { type: 'filter', progress: whole(this.filter) },
      { type: 'search', progress: whole(this.search) },
      { type: 'read', progress: source.progress },
      { type: 'survey', progress: Math.min(survey.progress, crashes?.progress ?? 1) },
    ];
    return all.find(({ progress }) => progress < 1) ?? null;
  }

  private rowSet(membersOf: (block: LogBlock) => Uint16Array | number | undefined): RowSet {
    const { blocks } = this.log.source;
    return new RowSet(
      blocks.map((block) => ({ firstRow: block.firstRow, members: membersOf(block) ?? NONE })),
    );
  }

  private selected(scan: BlockScan<'select'> | undefined): RowSet {
    return this.rowSet((block) => scan?.resultOf(block));
  }

  private passing(): RowSet {
    return this.filter ? this.selected(this.filter) : this.rowSet(({ rowCount }) => rowCount);
  }

  private flagged(which: 'errors' | 'warnings'): RowSet {
    return this.rowSet((block) => {
      const all = this.log.survey.resultOf(block)?.[which];
      if (!this.filter || !all?.length) return all;
      const passing = this.filter.resultOf(block) ?? NONE;
      if (this.passingOf.get(all)?.of !== passing)
        this.passingOf.set(all, { of: passing, are: intersect(all, passing) });
      return this.passingOf.get(all)!.are;
    });
  }
}
