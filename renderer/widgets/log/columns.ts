// Which columns a log shows, and how wide. All widths are in characters.
import { baseName } from '../../../app/base/text.ts';
import { LEVEL_NAMES, placeOf, type LogRow } from '../../../app/bench/logs/row.ts';
import type { ColumnWidths } from '../../../app/bench/logs/scans.ts';

export type ColumnKey = keyof ColumnWidths;
export interface Column {
  key: ColumnKey;
  title: string;
  width: number;
}

export const COLUMN_GAP = 2;
/** The other columns give way until the message has this much. */
const MESSAGE_WIDTH = 36;

const COLUMNS = [
  { key: 'time', title: 'Time', least: 4, most: 32 },
  { key: 'level', title: 'Level', least: 8, most: 8 },
  { key: 'source', title: 'Source', least: 7, most: 18 },
  { key: 'module', title: 'Module', least: 7, most: 16 },
  { key: 'thread', title: 'Thread', least: 7, most: 16 },
  { key: 'place', title: 'File', least: 4, most: 26 },
] as const;

/** In the order in which they are made. A width of 0 hides the column, which the selected row's details still show. */
const CUTS: [ColumnKey, number][] = [
  ['place', 18],
  ['time', 17],
  ['thread', 10],
  ['place', 0],
  ['module', 10],
  ['thread', 0],
  ['source', 9],
  ['module', 7],
];

/** @param room What these columns and the message share. */
export function fitColumns(widthOf: (key: ColumnKey) => number, room: number): Column[] {
  let columns: Column[] = COLUMNS.filter(({ key }) => widthOf(key) > 0).map(
    ({ key, title, least, most }) => ({
      key,
      title,
      width: Math.max(least, Math.min(widthOf(key), most)),
    }),
  );
  for (const [key, most] of CUTS) {
    if (columns.reduce((sum, { width }) => sum + width + COLUMN_GAP, MESSAGE_WIDTH) <= room) break;
    columns = columns
      .map((one) => (one.key === key ? { ...one, width: Math.min(one.width, most) } : one))
      .filter(({ width }) => width > 0);
  }
  return columns;
}

/** Times and device names differ at their ends, so one that is too long loses its start. */
export function cellText(row: LogRow, key: ColumnKey, width = Infinity): string {
  if (key === 'level') return LEVEL_NAMES[row.level] ?? '';
  if (key === 'place') return baseName(placeOf(row));
  if (key === 'module' || key === 'thread') return row[key];
  const text = key === 'time' ? row.timeText : row.source;
  return text.length > width ? `…${text.slice(1 - width)}` : text;
}
