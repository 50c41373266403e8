import { existsSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { SnoutError } from '../../../app/base/error.ts';
import type { ExportFormat } from '../../../app/bench/logs/export.ts';
import { parseFilters } from '../../../app/bench/logs/filter.ts';
import type { LogSource } from '../../../app/bench/logs/source.ts';
import type {
  FirmwarePick,
  LogView,
  LogWindow,
  ScrollAnchor,
} from '../../../app/bench/logs/view.ts';
import { isInside, SAMPLES } from '../../base/places.ts';
import { onFile } from '../../base/read.ts';
import { isSameFile } from '../../base/same-file.ts';
import { isFile } from '../../base/stat.ts';
import type { Triage } from '../../crash/triage/triage.ts';
import { sha256, type Store } from '../../store/store.ts';
import { CaptureSource } from '../captures/capture-source.ts';
import { Captures } from '../captures/captures.ts';
import { MAX_BOOKMARKS, RowBookmarks, type Bookmarks } from './bookmarks.ts';
import { FileBookmarks } from './file-bookmarks.ts';
import { LogExport } from './log-export.ts';
import { LogFirmware } from './log-firmware.ts';
import { captureOrigin, LoggedCrashes, type LogOrigin } from './logged-crashes.ts';
import type { Logs } from './logs.ts';
import { TextFileSource } from './text-file.ts';

const READING_POLL_MS = 20;

const pathOf = (source: LogSource): string | undefined =>
  source instanceof TextFileSource ? source.path : undefined;

/** What a user can ask of logs: opening them, reading them with their bookmarks, and exporting them. */
export class LogRequests {
  private readonly bookmarks = new WeakMap<LogSource, Bookmarks>();
  private readonly firmware = new WeakMap<LogSource, LogFirmware>();
  private readonly seen = new WeakSet<LogSource>();

  /** @param uploadFolder The files in it are copies, whose paths mean nothing to the user. */
  constructor(
    private readonly logs: Logs,
    private readonly triage: () => Triage,
    private readonly uploadFolder: string,
  ) {}

  /** Gives the log's id. A file that is open already keeps its id, as does a capture. */
  openFile(path: string): number {
    const known = this.findFile(path);
    if (known !== undefined) return known;
    const isUpload = isInside(this.uploadFolder, path);
    const triage = this.triage();
    const source = new TextFileSource(path, isUpload);
    const origin = { log: isUpload ? source.name : path, path };
    const logId = this.logs.add(source, {
      crashes: new LoggedCrashes(triage),
      originOf: () => origin,
    });
    const { crashes } = this.logs.get(logId);
    this.firmware.set(source, new LogFirmware(triage, source.place, () => crashes?.lastStored()));
    return logId;
  }

  openCapture(id: number): number {
    const captures = new Captures(this.store());
    const { name } = captures.get(id);
    const known = this.logs.find(
      (source) => source instanceof CaptureSource && source.captureId === id,
    );
    if (known !== undefined) return known;
    const triage = this.triage();
    const source = new CaptureSource(id, `Capture ${id}: ${name}`, captures.folderOf(id));
    const originOf = (device: string): LogOrigin => captureOrigin(captures.get(id), device);
    // By the devices' names, a pick lasts into their next capture.
    this.firmware.set(
      source,
      new LogFirmware(triage, name, (device) => captures.lastCrashIn(id, device)),
    );
    return this.logs.add(source, { crashes: new LoggedCrashes(triage), originOf });
  }

  /** The file may have been changed since, so the crash is looked for again. */
  async openAtCrash(crashId: number): Promise<{ logId: number; row: number }> {
    const { crashes } = this.triage();
    const printed = crashes.printedIn(crashId);
    if (!printed?.path)
      throw new SnoutError('NOT_FOUND', `Crash ${crashId} was not found in a log file.`);
    const { log, path } = printed;
    if (!isFile(path)) {
      const cause = log === path ? 'was moved or deleted' : 'was a copy, which Snout no longer has';
      throw new SnoutError('NOT_FOUND', `${log} ${cause}. Open it again to restore the link.`);
    }
    const logId = this.openFile(path);
    const hash = sha256(crashes.bytesOf(crashId));
    for (const marks = this.logs.get(logId).crashes!; ; await setTimeout(READING_POLL_MS)) {
      const row = marks.rowOf(hash, printed.row);
      if (row !== undefined) return { logId: this.logs.show(logId).id, row };
      if (this.logs.get(logId).crashes!.progress < 1) continue;
      this.logs.closeIfUnused(logId);
      throw new SnoutError('NOT_FOUND', `${log} has changed, and no longer holds this crash.`);
    }
  }

  pickFirmware(logId: number, pick: FirmwarePick): void {
    const log = this.logs.get(logId);
    this.firmware.get(log.source)?.pick(pick);
    log.changed();
  }

  window(view: LogView, anchor: ScrollAnchor, count: number): LogWindow {
    const marks = this.bookmarksOf(view.logId);
    const log = this.logs.get(view.logId);
    const shown = log.viewer(view).window(anchor, count, marks.rows());
    // An ELF can take long to load, so a log's first rows go out before their addresses.
    if (this.seen.has(log.source))
      shown.firmware = this.firmware.get(log.source)?.annotate(shown.rows);
    else log.changed();
    this.seen.add(log.source);
    if (marks.notice) shown.notices.push(marks.notice);
    return shown;
  }

  seek(
    view: LogView,
    among: 'passing' | 'errors' | 'found' | 'bookmarks' | 'crashes',
    row: number,
    step: number,
  ): number | null | Promise<number | null> {
    const viewer = this.logs.get(view.logId).viewer(view);
    if (among === 'bookmarks')
      return viewer.seekBookmark(this.bookmarksOf(view.logId).rows(), row, step);
    if (among === 'crashes') return viewer.seekCrash(row, step);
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

  private store(): Store {
    return this.triage().store;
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
