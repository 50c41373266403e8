// What a crash may hold besides its state, in the shape that reports show it.

export type PlainValue = string | number | boolean;

/** A number where that is exact, else its decimal digits. */
export const exactly = (value: bigint): number | string =>
  Number.isSafeInteger(Number(value)) ? Number(value) : String(value);

export interface LogReport {
  /** In the project's own unit. Deltas are added up; beyond 2^53 this is a decimal string. */
  ticks: number | string | null;
  level: string | null;
  module: string | null;
  thread: string | null;
  file: string | null;
  line: number | null;
  flags: number;
  message: string | null;
  dropped: number;
}

export interface TimestampReport {
  name: string | null;
  epoch: string;
  ticks: number | string;
  /** Null if the clock's period is invalid. */
  seconds: number | null;
  /** For a wall clock: ISO 8601, on that clock's own time scale. */
  date: string | null;
}

export interface MetricReport {
  path: string[];
  value: number | string | boolean | null;
}

export interface UnknownFieldReport {
  number: number;
  hex: string;
}
