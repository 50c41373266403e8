import { decodeUtf8, startsWith } from '../../base/bytes.ts';
import { plural } from '../../base/text.ts';
import type { Detokenizer } from '../../firmware/tokens/detokenizer.ts';
import { MODULE_DOMAIN } from '../../firmware/tokens/log-fields.ts';
import { blankRow, type LogRow, type RowKind, type StreamEvent } from '../logs/row.ts';
import { BytesCache } from './bytes-cache.ts';
import { lineOf, MessageReader } from './message-reader.ts';
import type { RawEntry, RawRow } from './rows.ts';

const FIRST_KEY = /■[A-Za-z]\w*♦/;
const BYTE_ORDER_MARK = '\xef\xbb\xbf';

const EVENT_KINDS: Record<StreamEvent['kind'], RowKind> = {
  'device-drop': 'drop',
  'sequence-gap': 'gap',
  'link-gap': 'gap',
  'corrupt-frame': 'corrupt',
  restart: 'marker',
};

/**
 * Detokenizes raw rows, one for one. Times stay in ticks, and a line of text keeps its ending. A line
 * with a known token in it becomes a `log`. Make a new renderer when the tokens change.
 */
export class LogRenderer {
  private readonly messages: MessageReader;
  private readonly names: BytesCache<string>;
  private readonly modules: BytesCache<string>;

  constructor(private readonly detokenizer: Detokenizer) {
    this.messages = new MessageReader(detokenizer);
    this.names = new BytesCache((bytes) => detokenizer.field(bytes).text);
    this.modules = new BytesCache((bytes) => {
      const module = detokenizer.field(bytes, MODULE_DOMAIN);
      return (module.format === null ? detokenizer.field(bytes) : module).text;
    });
  }

  render(row: RawRow): LogRow {
    switch (row.kind) {
      case 'log':
        return this.renderEntry(row);
      case 'text':
        return this.renderText(row.bytes);
      case 'device-drop':
        return eventRow({ ...row, reason: this.names.get(row.reason, 0, row.reason.length) });
      default:
        return eventRow(row);
    }
  }

  private renderEntry(entry: RawEntry): LogRow {
    const { bytes, timestamp } = entry;
    const line = this.messages.read(bytes, entry.messageStart, entry.messageEnd);
    line.level = entry.level;
    if (entry.moduleEnd > entry.moduleStart)
      line.module = this.modules.get(bytes, entry.moduleStart, entry.moduleEnd);
    if (entry.fileEnd > entry.fileStart)
      line.file = this.names.get(bytes, entry.fileStart, entry.fileEnd);
    line.line = entry.line;
    line.thread = this.names.get(bytes, entry.threadStart, entry.threadEnd);
    if (timestamp !== null) line.time = Number(timestamp);
    if (typeof timestamp === 'bigint') (line.wire ??= {}).exactTicks = String(timestamp);
    if (entry.approximateTime) (line.wire ??= {}).approximateTime = true;
    if (entry.flags !== 0) (line.wire ??= {}).flags = entry.flags;
    return line;
  }

  private renderText(raw: Uint8Array): LogRow {
    const bytes = startsWith(raw, BYTE_ORDER_MARK) ? raw.subarray(BYTE_ORDER_MARK.length) : raw;
    const text = this.detokenizer.text(bytes);
    const keyAt = text.search(FIRST_KEY);
    if (keyAt < 0) return text === decodeUtf8(bytes) ? blankRow('text', text) : lineOf(text);
    // What stands before the message, such as a terminal program's time, stays there.
    const line = lineOf(text.slice(keyAt));
    line.message = text.slice(0, keyAt) + line.message;
    return line;
  }
}

function eventRow(event: StreamEvent): LogRow {
  const row = blankRow(EVENT_KINDS[event.kind], describeEvent(event));
  row.wire = { event };
  return row;
}

const entries = (count: number): string => plural(count, 'entry', 'entries');

function describeEvent(row: StreamEvent): string {
  switch (row.kind) {
    case 'device-drop':
      return `The device dropped ${entries(row.count)}${row.reason && `: ${row.reason}`}`;
    case 'sequence-gap':
      return `${entries(row.count)} ${row.beforeConnecting ? 'logged before connecting' : 'lost on the way'}`;
    case 'corrupt-frame':
      return 'A damaged frame';
    case 'restart':
      return 'The device restarted';
    case 'link-gap':
      return 'Disconnected';
  }
}
