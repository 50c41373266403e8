import { existsSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { SnoutError } from '../../../app/base/error.ts';
import type { ExportFormat } from '../../../app/bench/logs/export.ts';
import { parseFilters } from '../../../app/bench/logs/filter.ts';
import type { LogSource } from '../../../app/bench/logs/source.ts';
import type { LogView, LogWindow, ScrollAnchor } from '../../../app/bench/logs/view.ts';
import { isInside, SAMPLES } from '../../base/places.ts';
import { onFile } from '../../base/read.ts';
import { isSameFile } from '../../base/same-file.ts';
import type { Store } from '../../store/store.ts';
import { CaptureSource } from '../captures/capture-source.ts';
import { Captures } from '../captures/captures.ts';
import { MAX_BOOKMARKS, RowBookmarks, type Bookmarks } from './bookmarks.ts';
import { FileBookmarks } from './file-bookmarks.ts';
import { LogExport } from './log-export.ts';
import type { Logs } from './logs.ts';
import { TextFileSource } from './text-file.ts';

const READING_POLL_MS = 20;

const pathOf = (source: LogSource): string | undefined =>
  source instanceof TextFileSource ? source.path : undefined;

/** What a user can ask of logs: opening them, reading them with their bookmarks, and exporting them. */
export class LogRequests {
  private readonly bookmarks = new WeakMap<LogSource, Bookmarks>();

  /** @param uploadFolder The files in it are copies, whose paths mean nothing to the user. */
  constructor(
    private readonly logs: Logs,
    private readonly store: () => Store,
    private readonly uploadFolder: string,
  ) {}

  /** Gives the log's id. A file that is open already keeps its id, as does a capture. */
  openFile(path: string): number {
    return (
      this.findFile(path) ??
      this.logs.add(new TextFileSource(path, isInside(this.uploadFolder, path)))
    );
  }

  openCapture(id: number): number {
    const captures = new Captures(this.store());
    const name = `Capture ${id}: ${captures.get(id).name}`;
    const known = this.logs.find(
      (source) => source instanceof CaptureSource && source.captureId === id,
    );
    return known ?? this.logs.add(new CaptureSource(id, name, captures.folderOf(id)));
  }

  window(view: LogView, anchor: ScrollAnchor, count: number): LogWindow {
    const marks = this.bookmarksOf(view.logId);
    const shown = this.logs.get(view.logId).viewer(view).window(anchor, count, marks.rows());
    if (marks.notice) shown.notices.push(marks.notice);
    return shown;
  }

  seek(
    view: LogView,
    among: 'passing' | 'errors' | 'found' | 'bookmarks',
    row: number,
    step: number,
  ): number | null | Promise<number | null> {
    const viewer = this.logs.get(view.logId).viewer(view);
    if (among === 'bookmarks')
      return viewer.seekBookmark(this.bookmarksOf(view.logId).rows(), row, step);
    return among === 'passing' ? viewer.step(row, step) : viewer.seek(among, row, step);
  }

  /** `epoch` is the one in which the user saw the row. */
  setBookmark(logId: number, row: number, isSet: boolean, epoch?: number): void {
    const log = this.logs.get(logId);
    const isGone = row < log.firstRow || (epoch ?? log.source.epoch) !== log.source.epoch;
    if (isGone) throw new SnoutError('NOT_FOUND', `Row ${row + 1} is no longer in this log.`);
    const marks = this.bookmarksOf(logId);
    this.store().write(() => {
      const rows = marks.rows();
      if (rows.includes(row) === isSet) return;
      if (!isSet) return marks.remove(row);
      if (rows.length < MAX_BOOKMARKS) return marks.add(row);
      const message = `A log can have up to ${MAX_BOOKMARKS} bookmarks. Remove one first.`;
      throw new SnoutError('RESOURCE_EXHAUSTED', message);
    });
    log.changed();
  }

  /** Gives a path without its extension. */
  suggestExportPath(logId: number): string {
    const { source } = this.logs.get(logId);
    const path = pathOf(source);
    const isOwn = path && !isInside(this.uploadFolder, path) && !isInside(SAMPLES, path);
    const name = source.name.replace(/\.\w+$/, '').replace(/[^\p{L}\d._-]+/gu, '-');
    return join(isOwn ? dirname(path) : homedir(), `${name}-export`);
  }

  /** Writes the rows that pass the filters, and gives their number. */
  async export(
    { logId, filters }: LogView,
    format: ExportFormat,
    path: string,
    overwrite: boolean,
  ): Promise<number> {
    parseFilters(filters);
    while (this.logs.get(logId).source.progress < 1) await setTimeout(READING_POLL_MS);
    const log = this.logs.get(logId);
    if (log.export) throw new SnoutError('FAILED_PRECONDITION', 'An export is under way already.');
    this.checkExportPath(path, overwrite);
    const { isShared } = log.source;
    log.export = new LogExport(log, { type: 'export', filters, format, isShared }, path);
    try {
      return await log.export.finished;
    } finally {
      log.export = undefined;
      log.changed();
    }
  }

  private findFile(path: string): number | undefined {
    return this.logs.find((source) => isSameFile(pathOf(source), path));
  }

  private checkExportPath(path: string, overwrite: boolean): void {
    if (this.findFile(path))
      throw new SnoutError('INVALID_ARGUMENT', `${path}: This log is open. Choose another name.`);
    if (!existsSync(path)) return;
    if (!onFile(path, () => statSync(path)).isFile())
      throw new SnoutError('INVALID_ARGUMENT', `${path}: This is not a file. Name one to write.`);
    if (!overwrite) throw new SnoutError('ALREADY_EXISTS', `${path}: This file exists already.`);
  }

  private bookmarksOf(logId: number): Bookmarks {
    const { source } = this.logs.get(logId);
    if (!this.bookmarks.has(source))
      this.bookmarks.set(
        source,
        source instanceof TextFileSource
          ? new FileBookmarks(this.store(), source)
          : new RowBookmarks(this.store(), source),
      );
    return this.bookmarks.get(source)!;
  }
}
