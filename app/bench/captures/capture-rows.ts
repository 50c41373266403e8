import { memoize } from '../../base/memoize.ts';
import { readAnsi } from '../logs/ansi.ts';
import { mayHoldSign, printedBy } from '../logs/crash-signs.ts';
import { parseLine } from '../logs/parse-line.ts';
import { blankRow, type LogRow } from '../logs/row.ts';
import type { Payload, Rows } from '../logs/source.ts';
import type { Detokenizer } from '../../firmware/tokens/detokenizer.ts';
import { plainFields } from '../../firmware/tokens/log-fields.ts';
import { LogRenderer } from '../wire/log-renderer.ts';
import { LINE_FEED } from '../wire/loose-text.ts';
import type { RawEntry } from '../wire/rows.ts';
import { plainEntryTest } from './plain-entries.ts';
import type { CaptureRecord } from './records.ts';
import { Replay, type ReplayedRow } from './replay.ts';

const renderers = new WeakMap<Detokenizer, LogRenderer>();

/** One block of a capture, as the log viewer reads it. */
export class CaptureRows implements Rows {
  readonly count: number;
  private readonly replayed: ReplayedRow[];
  private readonly renderer: LogRenderer;
  private readonly isPlain: (entry: RawEntry) => boolean;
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
    this.isPlain = plainEntryTest(detokenizer.source);
  }

  row(index: number): LogRow {
    if (this.last?.index !== index) {
      const replayed = this.replayed[index]!;
      this.last = { index, row: this.decode(replayed) };
      this.last.row.source = replayed.source.name;
    }
    return this.last.row;
  }

  printed(index: number): { source: string; text: string } {
    const { raw, source } = this.replayed[index]!;
    const text = raw.kind === 'note' ? '' : printedBy(this.renderer.render(raw));
    return { source: source.name, text };
  }

  mayHoldSign(index: number): boolean {
    const { raw } = this.replayed[index]!;
    // A pause can cut a line, and its sign with it.
    if (raw.kind === 'text' && raw.bytes.at(-1) !== LINE_FEED) return true;
    if (raw.kind === 'log' && this.isPlain(raw)) return false;
    const { text, message } = this.row(index);
    return mayHoldSign(text ?? message);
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
    return forViewer(this.renderer.render(raw), source.ticksPerSecond);
  }
}

const decimalsFor = memoize((ticksPerSecond: number) =>
  Math.max(0, Math.min(9, Math.ceil(Math.log10(ticksPerSecond)))),
);

/** Folds a device's row into the viewer's columns: fields join the message, and ticks become a time. */
function forViewer(row: LogRow, ticksPerSecond: number | null): LogRow {
  const { wire, time: ticks } = row;
  if (wire) delete row.wire;
  if (row.kind !== 'log') return row;
  let text = row.message;
  for (const [key, value] of Object.entries(wire?.fields ?? {})) text += ` ${key}=${value}`;
  // An entry of address 1 has no fields of its own, but its text may begin with them.
  const isBare = row.level === 0 && ticks === null && row.module === '' && row.file === '';
  if (isBare) return parseLine(text);
  ({ plain: row.message, styles: row.styles } = readAnsi(plainFields(text)));
  if (ticks === null) return row;
  row.time = ticks / (ticksPerSecond ?? 1);
  row.clock = ticksPerSecond === null ? 'ticks' : 'uptime';
  row.timeText =
    (wire?.approximateTime ? '~' : '') +
    (ticksPerSecond === null
      ? (wire?.exactTicks ?? String(ticks))
      : row.time.toFixed(decimalsFor(ticksPerSecond)));
  return row;
}
