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

export interface LogRow extends RowFacts {
  /** Decoded, and without ANSI escapes. */
  message: string;
  styles: StyleRun[];
  /** The whole decoded line, if the columns were read from one. */
  text: string | null;
}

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
    styles: [],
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
