import { decodeUtf8 } from '../base/bytes.ts';
import { plural } from '../base/text.ts';
import type { Detokenizer } from '../tokens/detokenizer.ts';
import { MODULE_DOMAIN, splitFields } from '../tokens/log-fields.ts';
import type { LogLine, LogRow, RawEntry, RawRow } from './rows.ts';

/** When more names of modules, files or threads than this have been seen, their cache starts afresh. */
const MAX_CACHED_NAMES = 10_000;
const FIRST_KEY = /■[A-Za-z]\w*♦/;

/** Decodes the fields that come again and again once. */
class NameCache {
  private readonly byHash = new Map<number, { bytes: Uint8Array; text: string }>();

  constructor(private readonly decode: (bytes: Uint8Array) => string) {}

  get(source: Uint8Array, start: number, end: number): string {
    if (start === end) return '';
    let hash = 0;
    for (let at = start; at < end; at++) hash = (Math.imul(hash, 65599) + source[at]!) & 0x3fffffff;
    const known = this.byHash.get(hash);
    if (known?.bytes.length === end - start) {
      let at = start;
      while (at < end && known.bytes[at - start] === source[at]) at++;
      if (at === end) return known.text;
    }
    if (this.byHash.size >= MAX_CACHED_NAMES) this.byHash.clear();
    const bytes = source.slice(start, end);
    const text = this.decode(bytes);
    this.byHash.set(hash, { bytes, text });
    return text;
  }
}

function withoutLineEnd(text: string): string {
  let end = text.length;
  while (text.charCodeAt(end - 1) === 0x0a || text.charCodeAt(end - 1) === 0x0d) end--;
  return end === text.length ? text : text.slice(0, end);
}

function lineOf(text: string): LogLine {
  const { message, module, file, others } = splitFields(withoutLineEnd(text));
  const line: LogLine = {
    kind: 'log',
    level: null,
    message,
    module,
    file,
    line: 0,
    thread: '',
    timestamp: null,
  };
  if (Object.keys(others).length > 0) line.fields = others;
  return line;
}

/** Gives raw rows their text, one for one. Make a new one when the tokens change. */
export class LogRenderer {
  private readonly names: NameCache;
  private readonly modules: NameCache;

  constructor(private readonly detokenizer: Detokenizer) {
    this.names = new NameCache((bytes) => detokenizer.field(bytes).text);
    this.modules = new NameCache((bytes) => {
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
    const line = lineOf(
      this.detokenizer.field(bytes.subarray(entry.messageStart, entry.messageEnd)).text,
    );
    line.level = entry.level || null;
    line.module = this.modules.get(bytes, entry.moduleStart, entry.moduleEnd) || line.module;
    line.file = this.names.get(bytes, entry.fileStart, entry.fileEnd) || line.file;
    line.line = entry.line;
    line.thread = this.names.get(bytes, entry.threadStart, entry.threadEnd);
    line.timestamp = typeof timestamp === 'bigint' ? String(timestamp) : timestamp;
    if (entry.approximateTime) line.approximateTime = true;
    if (entry.flags !== 0) line.flags = entry.flags;
    return line;
  }

  private renderText(bytes: Uint8Array): LogRow {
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
