// Rows as `LogDecoder` finds them in a stream. `LogRenderer` then turns each into a `LogRow`.
import type { StreamEvent } from '../logs/row.ts';

/** A log entry as it came. Its four texts are ranges of `bytes`, each plain or tokenized. */
export interface RawEntry {
  kind: 'log';
  bytes: Uint8Array;
  messageStart: number;
  messageEnd: number;
  moduleStart: number;
  moduleEnd: number;
  fileStart: number;
  fileEnd: number;
  threadStart: number;
  threadEnd: number;
  /** 0 if unknown, as is `line`. */
  level: number;
  line: number;
  flags: number;
  /** In the device's ticks; a bigint only beyond 2^53. */
  timestamp: number | bigint | null;
  /** The time was summed from steps, of which some were lost. */
  approximateTime: boolean;
}

/** A row before detokenizing. Which rows a stream has does not depend on any token database. */
export type RawRow =
  | RawEntry
  | { kind: 'text'; bytes: Uint8Array }
  | { kind: 'device-drop'; count: number; reason: Uint8Array }
  | Exclude<StreamEvent, { kind: 'device-drop' }>;
