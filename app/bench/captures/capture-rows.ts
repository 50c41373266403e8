import { memoize } from '../../base/memoize.ts';
import { readAnsi } from '../logs/ansi.ts';
import { parseLine } from '../logs/parse-line.ts';
import { blankRow, type LogRow, type RowKind } from '../logs/row.ts';
import type { Payload, Rows } from '../logs/source.ts';
import type { Detokenizer } from '../../firmware/tokens/detokenizer.ts';
import { plainFields } from '../../firmware/tokens/log-fields.ts';
import { describeEvent, LogRenderer } from '../wire/log-renderer.ts';
import type { LogLine } from '../wire/rows.ts';
import type { CaptureRecord } from './records.ts';
import { Replay, type ReplayedRow } from './replay.ts';

const EVENT_KINDS = {
  'device-drop': 'drop',
  'sequence-gap': 'gap',
  'link-gap': 'gap',
  'corrupt-frame': 'corrupt',
  restart: 'marker',
} satisfies Record<string, RowKind>;

const renderers = new WeakMap<Detokenizer, LogRenderer>();

/** One block of a capture, as the log viewer reads it. */
export class CaptureRows implements Rows {
  readonly count: number;
  private readonly replayed: ReplayedRow[];
  private readonly renderer: LogRenderer;
  private last?: { index: number; row: LogRow };

  constructor(
    records: CaptureRecord[],
    rowCount: number,
    private readonly detokenizer: Detokenizer,
  ) {
    const replay = new Replay();
    this.replayed = records.flatMap((record) => replay.rowsOf(record));
    this.count = Math.min(rowCount, this.replayed.length);
    this.renderer = renderers.get(detokenizer) ?? new LogRenderer(detokenizer);
    renderers.set(detokenizer, this.renderer);
  }

  row(index: number): LogRow {
    if (this.last?.index !== index) {
      const replayed = this.replayed[index]!;
      this.last = { index, row: this.decode(replayed) };
      this.last.row.source = replayed.source.name;
    }
    return this.last.row;
  }

  payload(index: number): Payload | null {
    const { raw } = this.replayed[index]!;
    if (raw.kind !== 'log' && raw.kind !== 'text') return null;
    const bytes =
      raw.kind === 'log' ? raw.bytes.subarray(raw.messageStart, raw.messageEnd) : raw.bytes;
    if (raw.kind === 'log' && this.detokenizer.field(bytes).token !== null) return { bytes };
    const inText = this.detokenizer.tokensIn(bytes).find(({ message }) => message);
    return inText ? { bytes: inText.message!, domain: inText.domain } : null;
  }

  private decode({ raw, source }: ReplayedRow): LogRow {
    if (raw.kind === 'note') return blankRow('marker', raw.text);
    if (raw.kind === 'text')
      return {
        ...parseLine(this.detokenizer.text(raw.bytes).replace(/[\r\n]+$/, '')),
        kind: 'text',
      };
    const row = this.renderer.render(raw);
    if (row.kind === 'log') return fromEntry(row, source.ticksPerSecond);
    return row.kind === 'text'
      ? blankRow('text', row.text)
      : blankRow(EVENT_KINDS[row.kind], describeEvent(row));
  }
}

const decimalsFor = memoize((ticksPerSecond: number) =>
  Math.max(0, Math.min(9, Math.ceil(Math.log10(ticksPerSecond)))),
);

function fromEntry(entry: LogLine, ticksPerSecond: number | null): LogRow {
  const { level, timestamp, fields = {} } = entry;
  const text =
    entry.message +
    Object.entries(fields)
      .map(([key, value]) => ` ${key}=${value}`)
      .join('');
  // An entry of address 1 has no fields of its own, but its text may begin with them.
  const isBare = level === null && timestamp === null && entry.module === '' && entry.file === '';
  if (isBare) return parseLine(text);
  const { plain, styles } = readAnsi(plainFields(text));
  const row = blankRow('log', plain);
  row.styles = styles;
  row.level = level ?? 0;
  row.module = entry.module;
  row.thread = entry.thread;
  row.file = entry.file;
  row.line = entry.line;
  if (timestamp === null) return row;
  row.time = Number(timestamp) / (ticksPerSecond ?? 1);
  row.clock = ticksPerSecond === null ? 'ticks' : 'uptime';
  row.timeText =
    (entry.approximateTime ? '~' : '') +
    (ticksPerSecond === null ? String(timestamp) : row.time.toFixed(decimalsFor(ticksPerSecond)));
  return row;
}
