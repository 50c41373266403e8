import { z } from 'zod';
import type { ShownRow } from '../bench/logs/explain.ts';
import { EXPORT_FORMATS } from '../bench/logs/export.ts';
import type { Widths } from '../bench/logs/scans.ts';
import type { AxisUnit } from '../bench/logs/time-axis.ts';
import { answers, id, path, shortText } from './channel.ts';

export const MAX_WINDOW_ROWS = 400;
export const MAX_FILTERS = 32;
export const MAX_BINS = 500;

export interface LogSummary {
  id: number;
  name: string;
  origin: string;
  isLive: boolean;
}

export interface LogWindow {
  rows: ShownRow[];
  /** Where `rows` begins among those that pass the filters, and how many do so far. */
  firstIndex: number;
  passing: number;
  /** Row numbers run from `firstRow` up to `endRow`. They mean other rows once `epoch` changes. */
  firstRow: number;
  endRow: number;
  epoch: number;
  /** Among the passing rows. */
  errors: number;
  /** Null without a search. `rows` are those of the window that match. */
  found: { count: number; rows: number[] } | null;
  /** 0 for a column that the log does not use. */
  widths: Widths;
  bookmarks: number[];
  /** Work under way, the most urgent first, with its progress from 0 to 1. */
  work: { type: 'export' | 'filter' | 'search' | 'read' | 'survey'; progress: number } | null;
  notices: string[];
}

export interface Bin {
  /** On the axis. */
  start: number;
  count: number;
  warnings: number;
  errors: number;
  /** Its first passing row, and its first error. */
  row: number | null;
  errorRow: number | null;
  endRow: number;
}

export interface LogHistogram {
  unit: AxisUnit;
  bins: Bin[];
  end: number;
}

export interface LogPlot {
  unit: AxisUnit;
  /** How many messages there are, of which `rows` may be a selection. */
  total: number;
  rows: number[];
  places: number[];
  /** Null stands for a value that is not finite. */
  series: (number | null)[][];
  /** The device of each of `rows`. Null unless the log has several. */
  sources: string[] | null;
  isComplete: boolean;
}

const row = z.int().min(0);
const view = z.strictObject({
  logId: id,
  /** Made up by each viewer. Its new filters end the work on its old ones. */
  viewer: shortText,
  filters: z.array(shortText).max(MAX_FILTERS + 1),
  search: shortText,
});
const anchor = z.union([
  /** The top is `shift` passing rows after this one. */
  z.strictObject({ row, shift: z.int() }),
  /** How far down, from 0 to 1. */
  z.strictObject({ fraction: z.number().min(0).max(1) }),
]);

export type LogView = z.infer<typeof view>;
export type Anchor = z.infer<typeof anchor>;

export const LOG_CHANNELS = {
  'logs.list': answers<LogSummary[]>().to({}),
  /** A file that is open already keeps its id. */
  'logs.open': answers<LogSummary>().to({ path }),
  /** Also adds the sample's tokens to the library. */
  'logs.openSample': answers<LogSummary>().to({}),
  'logs.openCapture': answers<LogSummary>().to({ captureId: id }),
  /** For the Devices view. It makes no tab, and does not count towards the limit of open logs. */
  'logs.openLive': answers<LogSummary>().to({ captureId: id }),
  'logs.close': answers().to({ logId: id }),
  'logs.window': answers<LogWindow>().to({
    view,
    anchor,
    count: z.int().min(1).max(MAX_WINDOW_ROWS),
  }),
  /** The row that is `step` such rows after `row`. Errors and matches wrap around, once all are known. */
  'logs.seek': answers<number | null>().to({
    view,
    among: z.enum(['passing', 'errors', 'found', 'bookmarks']),
    row: z.int().min(-1),
    step: z.int(),
  }),
  'logs.histogram': answers<LogHistogram>().to({ view, bins: z.int().min(1).max(MAX_BINS) }),
  /** A null shape ends the viewer's plot. */
  'logs.plot': answers<LogPlot | null>().to({
    view,
    shape: z.strictObject({ token: z.uint32().nullable(), text: z.string() }).nullable(),
  }),
  /** With the `epoch` in which the row was seen, it is refused if that has passed. */
  'logs.bookmark': answers().to({ logId: id, row, isSet: z.boolean(), epoch: row.optional() }),
  /** Ends a viewer's work. */
  'logs.leave': answers().to({ logId: id, viewer: shortText }),
  /** A path without its extension. */
  'logs.suggestExport': answers<string>().to({ logId: id }),
  /** Writes the passing rows to a file on the machine that runs Snout. */
  'logs.export': answers<{ path: string; rows: number }>().to({
    view,
    format: z.enum(EXPORT_FORMATS),
    path,
    overwrite: z.boolean(),
  }),
  'logs.cancelExport': answers().to({ logId: id }),
};

export interface LogEvents {
  'logs.listed': LogSummary[];
  /** Its rows, or what is known of them, changed. At most twenty a second. */
  'logs.changed': { logId: number };
}
