import { toSafeJson } from '../../../app/base/text.ts';
import type { ByteBuffer } from '../../../app/base/byte-buffer.ts';
import type { EntryJson } from '../../../app/bench/wire/row-json.ts';
import { tryAppendEntry } from './fast/entry-json.ts';

export function appendJsonLine(out: ByteBuffer, value: unknown): void {
  out.appendUtf8(`${toSafeJson(value)}\n`);
}

export function appendEntryLine(out: ByteBuffer, entry: EntryJson): void {
  if (!tryAppendEntry(out, entry)) appendJsonLine(out, entry);
}
