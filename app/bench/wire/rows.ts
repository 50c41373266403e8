/** What stands in a log besides entries and text, and needs no tokens to be read. */
export type LogEvent =
  /** Entries that the device sent and that never came, or that it logged before anyone listened. */
  | { kind: 'sequence-gap'; count: number; beforeConnecting?: true }
  | { kind: 'corrupt-frame' }
  | { kind: 'restart' }
  /** The link was lost or released here. */
  | { kind: 'link-gap' };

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
  | LogEvent;

export interface LogLine {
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
  approximateTime?: true;
  flags?: number;
  /** The message's other `■key♦value` pairs. */
  fields?: Record<string, string>;
}

/** A row for people, as plain JSON. A line of text with a known token in it becomes a `log`. */
export type LogRow =
  | LogLine
  | { kind: 'text'; text: string }
  | { kind: 'device-drop'; count: number; reason: string }
  | LogEvent;
