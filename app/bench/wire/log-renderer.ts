import { decodeUtf8, startsWith } from '../../base/bytes.ts';
import { plural } from '../../base/text.ts';
import type { Detokenizer } from '../../firmware/tokens/detokenizer.ts';
import { MODULE_DOMAIN } from '../../firmware/tokens/log-fields.ts';
import { BytesCache } from './bytes-cache.ts';
import { lineOf, MessageReader } from './message-reader.ts';
import type { LogLine, LogRow, RawEntry, RawRow } from './rows.ts';

const FIRST_KEY = /■[A-Za-z]\w*♦/;
const BYTE_ORDER_MARK = '\xef\xbb\xbf';

/** Gives raw rows their text, one for one. Make a new one when the tokens change. */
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
        return { ...row, reason: this.names.get(row.reason, 0, row.reason.length) };
      default:
        return row;
    }
  }

  private renderEntry(entry: RawEntry): LogLine {
    const { bytes, timestamp } = entry;
    const line = this.messages.read(bytes, entry.messageStart, entry.messageEnd);
    line.level = entry.level || null;
    if (entry.moduleEnd > entry.moduleStart)
      line.module = this.modules.get(bytes, entry.moduleStart, entry.moduleEnd);
    if (entry.fileEnd > entry.fileStart)
      line.file = this.names.get(bytes, entry.fileStart, entry.fileEnd);
    line.line = entry.line;
    line.thread = this.names.get(bytes, entry.threadStart, entry.threadEnd);
    line.timestamp = typeof timestamp === 'bigint' ? String(timestamp) : timestamp;
    if (entry.approximateTime) line.approximateTime = true;
    if (entry.flags !== 0) line.flags = entry.flags;
    return line;
  }

  private renderText(raw: Uint8Array): LogRow {
    const bytes = startsWith(raw, BYTE_ORDER_MARK) ? raw.subarray(BYTE_ORDER_MARK.length) : raw;
    const text = this.detokenizer.text(bytes);
    const keyAt = text.search(FIRST_KEY);
    if (keyAt < 0) return text === decodeUtf8(bytes) ? { kind: 'text', text } : lineOf(text);
    // What stands before the message, such as a terminal program's time, stays there.
    const line = lineOf(text.slice(keyAt));
    line.message = text.slice(0, keyAt) + line.message;
    return line;
  }
}

/** A sentence for a row that is neither an entry nor text. */
export function describeEvent(row: Exclude<LogRow, { kind: 'log' | 'text' }>): string {
  const entries = (count: number): string => plural(count, 'entry', 'entries');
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
