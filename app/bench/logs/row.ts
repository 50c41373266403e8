// The one model of a log's rows. `parseLine` makes a row from a line of text, and `LogRenderer` from
// what a device sent. The viewer, the exports and `snout logs` all start from it.
import type { StyleRun } from './ansi.ts';

/** `log` and `text` are what a device said. The others stand where something happened to the log. */
export const ROW_KINDS = ['log', 'text', 'drop', 'gap', 'corrupt', 'marker'] as const;
export type RowKind = (typeof ROW_KINDS)[number];

/** By Pigweed's number for each level. 0 is none. */
export const LEVEL_NAMES = ['', 'DEBUG', 'INFO', 'WARN', 'ERROR', 'CRITICAL', '', 'FATAL'];
export const WARN = 3;
export const ERROR = 4;

const LEVEL_WORDS = new Map(
  Object.entries({
    1: 'v d vrb trc dbg verbose trace debug',
    2: 'i inf info information notice',
    3: 'w wrn warn warning',
    4: 'e err error',
    5: 'c crt crit critical',
    7: 'f ftl fatal panic',
  }).flatMap(([level, words]) => words.split(' ').map((word) => [word, Number(level)] as const)),
);

/** 0 if the word names no level. */
export function levelNamed(word: string): number {
  return LEVEL_WORDS.get(word.toLowerCase()) ?? 0;
}

/** `wall` counts seconds since midnight or 1970, `uptime` seconds since boot; `ticks` have no unit. */
export type Clock = 'wall' | 'uptime' | 'ticks';

/** All of a row but its message. A text that is not known is empty. */
export interface RowFacts {
  kind: RowKind;
  time: number | null;
  clock: Clock;
  /** The time as it is shown. */
  timeText: string;
  level: number;
  module: string;
  thread: string;
  file: string;
  /** In `file`, or 0. */
  line: number;
  /** The device that sent it. */
  source: string;
}

/** What happened to a device's stream between two entries. */
export type StreamEvent =
  /** Entries that the device sent and that never came, or that it logged before anyone listened. */
  | { kind: 'sequence-gap'; count: number; beforeConnecting?: true }
  | { kind: 'device-drop'; count: number; reason: string }
  | { kind: 'corrupt-frame' }
  | { kind: 'restart' }
  /** The link was lost or released here. */
  | { kind: 'link-gap' };

/** What a device's row holds beyond the columns. Most rows have none of this. */
export interface WireDetails {
  /** What a row that is neither `log` nor `text` stands for. */
  event?: StreamEvent;
  /** The message's other `■key♦value` pairs. */
  fields?: Record<string, string>;
  flags?: number;
  /** The time in decimal digits, if it is beyond 2^53. */
  exactTicks?: string;
  /** The time was summed from steps, of which some were lost. */
  approximateTime?: true;
}

export interface LogRow extends RowFacts {
  /** Decoded. In the viewer, its ANSI escapes have been turned into `styles`. */
  message: string;
  styles: readonly StyleRun[];
  /** The whole decoded line, if the columns were read from one. */
  text: string | null;
  /** The viewer folds these into the columns, so the window never gets them. */
  wire?: WireDetails;
}

const NO_STYLES: readonly StyleRun[] = [];

export function blankRow(kind: RowKind, message: string): LogRow {
  return {
    kind,
    time: null,
    clock: 'ticks',
    timeText: '',
    level: 0,
    module: '',
    thread: '',
    file: '',
    line: 0,
    source: '',
    message,
    styles: NO_STYLES,
    text: null,
  };
}

/** `src/main.cc:41`. */
export function placeOf({ file, line }: Pick<RowFacts, 'file' | 'line'>): string {
  return line > 0 ? `${file}:${line}` : file;
}

export const FIELD_KEYS = /■[A-Za-z]\w*♦/g;

/** What a text filter looks through. Tabs keep a match from spanning two fields. */
export function searchText(row: LogRow): string {
  if (row.text !== null) return row.text.replace(FIELD_KEYS, '\t');
  return [row.message, row.module, row.thread, placeOf(row), row.source].join('\t');
}
