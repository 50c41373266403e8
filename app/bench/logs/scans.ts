// The work that is done on every block of a log, each with a compact result.
import { baseName } from '../../base/text.ts';
import { EXPORTERS, type ExportFormat } from './export.ts';
import { Filter } from './filter.ts';
import { numberReader, type MessagePattern } from './numbers.ts';
import { thinPoints, type PointsBySource } from './points.ts';
import { ERROR, placeOf, WARN } from './row.ts';
import { MAX_BLOCK_ROWS, type LogBlock, type Rows } from './source.ts';
import { BlockTimer, type BlockTimes } from './time-axis.ts';

const MAX_SOURCE_NAMES = 64;
/** Past these rows of a block, only a longer path than any before can widen the file column. */
const MEASURED_ROWS = 200;
/** Up to this row, a block keeps every point that a plot could show. Later ones keep `FEW_POINTS`. */
const DETAILED_ROWS = 200_000;
const FEW_POINTS = 128;

/** `isShared` says that the log holds the rows of several devices. */
export type ScanTask =
  | { type: 'survey'; findsSigns?: boolean }
  | { type: 'select'; filters: string[] }
  | { type: 'plot'; filters: string[]; shape: MessagePattern; isShared?: boolean }
  | { type: 'export'; filters: string[]; format: ExportFormat; isShared?: boolean };

/** The most characters that each column holds. */
export type ColumnWidths = Record<
  'time' | 'level' | 'source' | 'module' | 'thread' | 'place',
  number
>;

export interface BlockSurvey {
  /** Rows of the block, in order. */
  errors: Uint16Array;
  warnings: Uint16Array;
  /** The rows that may hold the sign of a crash, if the task looked for them. */
  signs: Uint16Array;
  times: BlockTimes | null;
  widths: ColumnWidths;
  sources: string[];
  firstMisencoded: number;
}

export interface ScanResults {
  survey: BlockSurvey;
  select: Uint16Array;
  plot: PointsBySource;
  export: { text: string; count: number };
}

export const noWidths = (): ColumnWidths => ({
  time: 0,
  level: 0,
  source: 0,
  module: 0,
  thread: 0,
  place: 0,
});

function survey(rows: Rows, block: LogBlock, findsSigns = false): BlockSurvey {
  const errors: number[] = [];
  const warnings: number[] = [];
  const signs: number[] = [];
  const widths = noWidths();
  const sources = new Set<string>();
  let longestPath = 0;
  const timer = new BlockTimer(block);
  for (let i = 0; i < rows.count; i++) {
    const facts = rows.facts?.(i) ?? rows.row(i);
    const { level, kind, source, file } = facts;
    if (level >= ERROR || kind === 'corrupt') errors.push(i);
    else if (level === WARN || kind === 'drop' || kind === 'gap') warnings.push(i);
    if (findsSigns && rows.mayHoldSign(i)) signs.push(i);
    timer.add(i, facts);
    if (level > 0) widths.level = 1;
    widths.time = Math.max(widths.time, facts.timeText.length);
    widths.source = Math.max(widths.source, source.length);
    widths.module = Math.max(widths.module, facts.module.length);
    widths.thread = Math.max(widths.thread, facts.thread.length);
    if (file.length > longestPath || (i < MEASURED_ROWS && file !== ''))
      widths.place = Math.max(widths.place, baseName(placeOf(facts)).length);
    longestPath = Math.max(longestPath, file.length);
    if (source !== '' && sources.size < MAX_SOURCE_NAMES) sources.add(source);
  }
  return {
    errors: Uint16Array.from(errors),
    warnings: Uint16Array.from(warnings),
    signs: Uint16Array.from(signs),
    times: timer.finish(),
    widths,
    sources: [...sources],
    firstMisencoded: rows.firstMisencoded?.() ?? -1,
  };
}

const selected = new Uint16Array(MAX_BLOCK_ROWS);

function select(rows: Rows, filter: Filter): Uint16Array {
  let count = 0;
  for (let i = 0; i < rows.count; i++) if (filter.passes(rows, i)) selected[count++] = i;
  return selected.slice(0, count);
}

/** Compiles a task once for all the blocks that it is run on. */
export function prepare(
  task: ScanTask,
): (rows: Rows, block: LogBlock) => ScanResults[ScanTask['type']] {
  if (task.type === 'survey') return (rows, block) => survey(rows, block, task.findsSigns);
  const filter = new Filter(task.filters);
  if (task.type === 'select') return (rows) => select(rows, filter);
  if (task.type === 'export') {
    const exporter = EXPORTERS[task.format];
    return (rows, { firstRow }) => {
      const lines = Array.from(select(rows, filter), (i) =>
        exporter.line(rows.row(i), firstRow + i + 1, task.isShared),
      );
      return { text: lines.join(''), count: lines.length };
    };
  }
  const numbersOf = numberReader(task.shape);
  return (rows, { firstRow }) => {
    const bySource: PointsBySource = new Map();
    for (let i = 0; i < rows.count; i++) {
      const numbers = numbersOf(rows, i);
      if (!numbers || !filter.passes(rows, i)) continue;
      const source = task.isShared ? rows.row(i).source : '';
      if (!bySource.has(source)) bySource.set(source, { total: 0, rows: [], series: [] });
      const points = bySource.get(source)!;
      numbers.forEach((value, n) => ((points.series[n] ??= [])[points.total] = value));
      points.rows[points.total++] = firstRow + i;
    }
    const limit = firstRow < DETAILED_ROWS ? undefined : FEW_POINTS;
    for (const [source, points] of bySource) bySource.set(source, thinPoints(points, limit));
    return bySource;
  };
}
