// What the viewer needs of a log, whatever holds it.
import type { Needle } from './needle.ts';
import type { LogRow, RowFacts } from './row.ts';

/** With this limit, a row's index in its block fits 16 bits. */
export const MAX_BLOCK_ROWS = 65_535;

/**
 * A run of rows that takes a few milliseconds to read. It is plain data, to which a source adds
 * whatever another thread needs to read the rows. It never changes: a longer one replaces it.
 */
export interface LogBlock {
  /** Names the reader of its rows. */
  format: string;
  firstRow: number;
  rowCount: number;
}

export interface LogSource {
  readonly name: string;
  /** Where it comes from, such as a path. */
  readonly origin: string;
  /** In order and without holes. Blocks may be replaced, added at the end, or trimmed at the start. */
  readonly blocks: readonly LogBlock[];
  /** Changes when row numbers start again, and so mean other rows. */
  readonly epoch: number;
  /** Changes when rows move to another file or are dropped, so that earlier blocks cannot be read. */
  readonly moves: number;
  /** How much of what is there has been put in blocks, from 0 to 1. */
  readonly progress: number;
  /** A device is sending, so a viewer starts at the end. */
  readonly isLive: boolean;
  /** Several devices have rows in it, each with a clock of its own. */
  readonly isShared: boolean;
  /** A sentence that the user should see. */
  readonly notice: string | null;
  /** Calls `onChange` after any of the above changes, however often. */
  start(onChange: () => void): void;
  close(): void;
}

/** A tokenized message in binary. Without a domain, all are searched. */
export interface Payload {
  bytes: Uint8Array;
  domain?: string;
}

/** The decoded rows of one block, counted from 0. */
export interface Rows {
  readonly count: number;
  row(index: number): LogRow;
  /** The message's token and arguments, if it has them. They are valid until the next call. */
  payload(index: number): Payload | null;
  /** What the device printed for the row, with its line ending if it had one. */
  printed(index: number): { source: string; text: string };
  /** False if no crash can have its sign in the row. It is quickest just after `facts` or `row`. */
  mayHoldSign(index: number): boolean;
  /** A short cut to what `row` would say. */
  facts?(index: number): RowFacts;
  /** A short cut to whether the row's `searchText` holds the needle. Undefined if it cannot tell. */
  includes?(index: number, needle: Needle): boolean | undefined;
  /** A short cut for a filter's regex. False if the row cannot match it. */
  mayMatch?(index: number, pattern: RegExp): boolean;
  /** The first row whose bytes are not text in the log's encoding, or -1. */
  firstMisencoded?(): number;
}
