// A short cut past `JSON.stringify` for the usual log entry, which is written straight into bytes.
// tests/bench/short-cuts.bench.ts measures what this gains.
import { toSafeJson } from '../../../../app/base/text.ts';
import type { ByteBuffer } from '../../../../app/base/byte-buffer.ts';
import type { EntryJson } from '../../../../app/bench/wire/row-json.ts';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;

function appendString(out: ByteBuffer, text: string): void {
  out.reserve(text.length + 2);
  const { bytes } = out;
  let at = out.length;
  bytes[at++] = QUOTE;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code < 0x20 || code > 0x7e || code === QUOTE || code === BACKSLASH)
      return out.appendUtf8(toSafeJson(text));
    bytes[at++] = code;
  }
  bytes[at++] = QUOTE;
  out.length = at;
}

/** Writes the same bytes as `appendJsonLine`. For an unusual entry it writes nothing, and gives false. */
export function tryAppendEntry(out: ByteBuffer, entry: EntryJson): boolean {
  const { level, timestamp } = entry;
  if (entry.fields || entry.flags || entry.approximateTime || typeof timestamp === 'string')
    return false;
  out.appendAscii('{"kind":"log","level":');
  out.appendAscii(String(level));
  out.appendAscii(',"message":');
  appendString(out, entry.message);
  out.appendAscii(',"module":');
  appendString(out, entry.module);
  out.appendAscii(',"file":');
  appendString(out, entry.file);
  out.appendAscii(',"line":');
  out.appendAscii(String(entry.line));
  out.appendAscii(',"thread":');
  appendString(out, entry.thread);
  out.appendAscii(',"timestamp":');
  out.appendAscii(String(timestamp));
  out.appendAscii('}\n');
  return true;
}
