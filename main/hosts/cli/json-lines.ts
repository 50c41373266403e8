import { toSafeJson } from '../../../app/base/text.ts';
import type { ByteBuffer } from '../../../app/base/byte-buffer.ts';
import type { LogLine } from '../../../app/bench/wire/rows.ts';
import { tryAppendEntry } from './fast/entry-json.ts';

export function appendJsonLine(out: ByteBuffer, value: unknown): void {
  out.appendUtf8(`${toSafeJson(value)}\n`);
}

export function appendEntryLine(out: ByteBuffer, entry: LogLine): void {
  if (!tryAppendEntry(out, entry)) appendJsonLine(out, entry);
}
