import { existsSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { SnoutError } from '../../app/base/error.ts';
import { parseFilters } from '../../app/bench/logs/filter.ts';
import type { LogSource } from '../../app/bench/logs/source.ts';
import type { LogSummary } from '../../app/bench/logs/view.ts';
import type { Handlers } from '../../app/contract/index.ts';
import { isInside, SAMPLES } from '../base/places.ts';
import { onFile } from '../base/read.ts';
import { isSameFile } from '../base/same-file.ts';
import { typedPath } from '../base/typed-path.ts';
import { CaptureSource } from '../bench/captures/capture-source.ts';
import { Captures } from '../bench/captures/captures.ts';
import { MAX_BOOKMARKS, RowBookmarks, type Bookmarks } from '../bench/logs/bookmarks.ts';
import { FileBookmarks } from '../bench/logs/file-bookmarks.ts';
import { LogExport } from '../bench/logs/log-export.ts';
import { logsOf } from '../bench/logs/logs.ts';
import { TextFileSource } from '../bench/logs/text-file.ts';
import type { ServiceContext } from './context.ts';

const READING_POLL_MS = 20;

const pathOf = (source: LogSource): string | undefined =>
  source instanceof TextFileSource ? source.path : undefined;

export default function logsService(context: ServiceContext): Handlers<'logs'> {
  const { store, triage, uploadFolder } = context;
  const logs = logsOf(context);
  const bookmarks = new WeakMap<LogSource, Bookmarks>();

  const openAt = (path: string): number | undefined =>
    logs.find((source) => isSameFile(pathOf(source), path));
  const open = (path: string): LogSummary =>
    logs.show(openAt(path) ?? logs.add(new TextFileSource(path, isInside(uploadFolder, path))));

  function captureLog(id: number): number {
    const captures = new Captures(store());
    const name = `Capture ${id}: ${captures.get(id).name}`;
    const known = logs.find((source) => source instanceof CaptureSource && source.captureId === id);
    return known ?? logs.add(new CaptureSource(id, name, captures.folderOf(id)));
  }

  function checkExportPath(path: string, overwrite: boolean): void {
    if (openAt(path))
      throw new SnoutError('INVALID_ARGUMENT', `${path}: This log is open. Choose another name.`);
    if (!existsSync(path)) return;
    if (!onFile(path, () => statSync(path)).isFile())
      throw new SnoutError('INVALID_ARGUMENT', `${path}: This is not a file. Name one to write.`);
    if (!overwrite) throw new SnoutError('ALREADY_EXISTS', `${path}: This file exists already.`);
  }

  function bookmarksOf(logId: number): Bookmarks {
    const { source } = logs.get(logId);
    if (!bookmarks.has(source))
      bookmarks.set(
        source,
        source instanceof TextFileSource
          ? new FileBookmarks(store(), source)
          : new RowBookmarks(store(), source),
      );
    return bookmarks.get(source)!;
  }

  return {
    list: () => logs.list(),
    open: ({ path }) => open(typedPath(path)),
    openSample: async () => {
      const { importFiles } = await import('../import/import.ts');
      await importFiles(triage(), [join(SAMPLES, 'logs/thermostat-tokens.csv')]);
      return open(join(SAMPLES, 'logs/thermostat.log'));
    },
    openCapture: ({ captureId }) => logs.show(captureLog(captureId)),
    openLive: ({ captureId }) => logs.hold(captureLog(captureId)),
    close: ({ logId }) => logs.close(logId),
    leave: ({ logId, viewer }) => logs.leave(logId, viewer),
    window: ({ view, anchor, count }) => {
      const marks = bookmarksOf(view.logId);
      const shown = logs.get(view.logId).viewer(view).window(anchor, count, marks.rows());
      if (marks.notice) shown.notices.push(marks.notice);
      return shown;
    },
    seek: ({ view, among, row, step }) => {
      const viewer = logs.get(view.logId).viewer(view);
      if (among === 'bookmarks')
        return viewer.seekBookmark(bookmarksOf(view.logId).rows(), row, step);
      return among === 'passing' ? viewer.step(row, step) : viewer.seek(among, row, step);
    },
    histogram: ({ view, bins }) => logs.get(view.logId).viewer(view).histogram(bins),
    plot: ({ view, shape }) => logs.get(view.logId).viewer(view).plot(shape),
    bookmark: ({ logId, row, isSet, epoch }) => {
      const log = logs.get(logId);
      const isGone = row < log.firstRow || (epoch ?? log.source.epoch) !== log.source.epoch;
      if (isGone) throw new SnoutError('NOT_FOUND', `Row ${row + 1} is no longer in this log.`);
      const marks = bookmarksOf(logId);
      store().write(() => {
        const rows = marks.rows();
        if (rows.includes(row) === isSet) return;
        if (!isSet) return marks.remove(row);
        if (rows.length < MAX_BOOKMARKS) return marks.add(row);
        const message = `A log can have up to ${MAX_BOOKMARKS} bookmarks. Remove one first.`;
        throw new SnoutError('RESOURCE_EXHAUSTED', message);
      });
      log.changed();
    },
    suggestExport: ({ logId }) => {
      const { source } = logs.get(logId);
      const path = pathOf(source);
      const isOwn = path && !isInside(uploadFolder, path) && !isInside(SAMPLES, path);
      const name = source.name.replace(/\.\w+$/, '').replace(/[^\p{L}\d._-]+/gu, '-');
      return join(isOwn ? dirname(path) : homedir(), `${name}-export`);
    },
    export: async ({ view: { logId, filters }, format, path: given, overwrite }) => {
      const path = typedPath(given);
      parseFilters(filters);
      while (logs.get(logId).source.progress < 1) await setTimeout(READING_POLL_MS);
      const log = logs.get(logId);
      if (log.export)
        throw new SnoutError('FAILED_PRECONDITION', 'An export is under way already.');
      checkExportPath(path, overwrite);
      const { isShared } = log.source;
      log.export = new LogExport(log, { type: 'export', filters, format, isShared }, path);
      try {
        return { path, rows: await log.export.finished };
      } finally {
        log.export = undefined;
        log.changed();
      }
    },
    cancelExport: ({ logId }) => logs.get(logId).export?.cancel(),
  };
}
