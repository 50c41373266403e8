// What a log viewer asks for, and what it is sent.
import { z } from 'zod';
import { id, shortText } from '../../base/schemas.ts';
import type { ShownRow } from './explain.ts';
import type { ColumnWidths } from './scans.ts';
import type { AxisUnit } from './time-axis.ts';

export const MAX_WINDOW_ROWS = 400;
export const MAX_FILTERS = 32;
export const MAX_BINS = 500;

export interface LogSummary {
  id: number;
  name: string;
  origin: string;
  isLive: boolean;
}

/** A crash that was printed in the rows from `first` to `last`. */
export interface CrashMark {
  first: number;
  last: number;
  stored: { id: number; groupId: number; diagnosis: string } | null;
  isDeleted: boolean;
  /** Why it could not be stored. */
  problem: string | null;
}

/** An ELF's id in the library, or a way to choose one. */
export const firmwarePickSchema = z.union([id, z.enum(['automatic', 'none'])]);
export type FirmwarePick = z.infer<typeof firmwarePickSchema>;

/** Which ELF names the code addresses in a log. */
export interface FirmwareChoice {
  files: { id: number; label: string }[];
  pick: FirmwarePick;
  /** The ELFs that Snout would choose for the rows in sight, each with the reason. */
  automatic: string[];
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
  widths: ColumnWidths;
  bookmarks: number[];
  /** `count` is that of the whole log, and `marks` are those that have rows in the window. */
  crashes: { count: number; marks: CrashMark[] };
  firmware?: FirmwareChoice;
  /** Work under way, the most urgent first, with its progress from 0 to 1. */
  work: { type: 'export' | 'filter' | 'search' | 'read' | 'survey'; progress: number } | null;
  notices: string[];
}

export interface HistogramBin {
  /** On the axis. */
  start: number;
  count: number;
  warnings: number;
  errors: number;
  /** Its first passing row, and its first error. */
  row: number | null;
  errorRow: number | null;
  endRow: number;
  /** How many crashes begin in it, whatever the filters, and where the first does. */
  crashes: number;
  crashRow: number | null;
}

export interface LogHistogram {
  unit: AxisUnit;
  bins: HistogramBin[];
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

export const rowNumberSchema = z.int().min(0);
export const logViewSchema = z.strictObject({
  logId: id,
  /** Made up by each viewer. Its new filters end the work on its old ones. */
  viewer: shortText,
  filters: z.array(shortText).max(MAX_FILTERS + 1),
  search: shortText,
});
export const scrollAnchorSchema = z.union([
  /** The top is `shift` passing rows after this one. */
  z.strictObject({ row: rowNumberSchema, shift: z.int() }),
  /** How far down, from 0 to 1. */
  z.strictObject({ fraction: z.number().min(0).max(1) }),
]);

export type LogView = z.infer<typeof logViewSchema>;
export type ScrollAnchor = z.infer<typeof scrollAnchorSchema>;

export interface LogEvents {
  'logs.listed': LogSummary[];
  /** Its rows, or what is known of them, changed. At most twenty a second. */
  'logs.changed': { logId: number };
}
