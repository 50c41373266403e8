import type { TraceEvent } from '../trace/events.ts';

export interface StoredProto {
  /** Where it came from, which also identifies it. */
  source: string;
  imports: string[];
  /** Those that can declare fields of a snapshot, a thread or a log entry. */
  messages: string[];
  warnings: string[];
}

export interface AddedProtos {
  added: number;
  duplicates: number;
  ignored: number;
  failed: { path: string; message: string }[];
  warnings: string[];
}

export interface TraceState {
  /** Changes when the events could read differently, so that a long trace is not sent again sooner. */
  revision: number;
  /** Null until the user gives it. */
  ticksPerSecond: number | null;
}

export const TRACE_PAGE_EVENTS = 10_000;

/** What all events of one token have in common. */
export type SharedByEvents = Omit<TraceEvent, 'offset' | 'ticks' | 'id' | 'data'>;

/** Some events of a trace. What they share is sent once. */
export interface TracePage {
  /** Of the whole trace, as are the problems. */
  eventCount: number;
  problems: string[];
  shared: SharedByEvents[];
  rows: [
    shared: number,
    offset: number,
    ticks: number,
    id: TraceEvent['id'],
    data: TraceEvent['data'],
  ][];
}
