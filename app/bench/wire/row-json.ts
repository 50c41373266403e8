// The JSON that `snout logs --json` prints for a row. Its keys and their order are released.
import type { LogRow, StreamEvent, WireDetails } from '../logs/row.ts';

export interface EntryJson extends Pick<WireDetails, 'fields' | 'approximateTime' | 'flags'> {
  kind: 'log';
  /** 1 debug, 2 info, 3 warn, 4 error, 5 critical, 7 fatal. */
  level: number | null;
  message: string;
  module: string;
  file: string;
  /** 0 if unknown. */
  line: number;
  thread: string;
  /** In the device's ticks; decimal digits beyond 2^53. */
  timestamp: number | string | null;
}

export function rowJson(row: LogRow): EntryJson | { kind: 'text'; text: string } | StreamEvent {
  const { kind, message, module, file, line, thread, wire } = row;
  if (wire?.event) return wire.event;
  if (kind !== 'log') return { kind: 'text', text: message };
  const level = row.level || null;
  const timestamp = wire?.exactTicks ?? row.time;
  const json: EntryJson = { kind, level, message, module, file, line, thread, timestamp };
  if (wire?.fields) json.fields = wire.fields;
  if (wire?.approximateTime) json.approximateTime = true;
  if (wire?.flags) json.flags = wire.flags;
  return json;
}
