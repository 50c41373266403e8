// Where a timeline's tracks lie on the canvas, in CSS pixels.
import type { TraceEvent } from '../../../../../app/crash/trace/events.ts';
import type { Timeline, Track } from '../../../../../app/crash/trace/timeline.ts';

export const NAMES_WIDTH = 150;
export const AXIS_HEIGHT = 22;
export const LANE_HEIGHT = 19;
export const TRACK_PADDING = 2;
const MODULE_HEIGHT = 20;
const COUNTER_HEIGHT = 36;
/** How far from an instant the pointer may be. */
const REACH = 5;

export interface TimelineRow {
  title: string;
  top: number;
  height: number;
  /** Null for a module's heading. */
  track: Track | null;
  /** Of a counter: the value that fills the row. */
  most: number;
}

export const counterValue = (event: TraceEvent): number => Number(event.data?.['value']);

export function rowsOf({ tracks }: Timeline, events: TraceEvent[]): TimelineRow[] {
  const rows: TimelineRow[] = [];
  let top = AXIS_HEIGHT;
  const add = (title: string, height: number, track: Track | null, most = 0): void => {
    rows.push({ title, top, height, track, most });
    top += height;
  };
  tracks.forEach((track, index) => {
    if (track.module !== tracks[index - 1]?.module)
      add(track.module || '(no module)', MODULE_HEIGHT, null);
    if (track.kind !== 'counter')
      return add(track.name, track.laneCount * LANE_HEIGHT + 2 * TRACK_PADDING, track);
    const most = track.slices.reduce(
      (max, { first }) => Math.max(max, counterValue(events[first!]!)),
      0,
    );
    add(track.name, COUNTER_HEIGHT, track, most);
  });
  return rows;
}

/** The index of the event that is drawn at a point. `xOf` gives the place of a time. */
export function eventAt(
  rows: TimelineRow[],
  events: TraceEvent[],
  xOf: (ticks: number) => number,
  x: number,
  y: number,
): number | null {
  const row = rows.find(({ top, height }) => y >= top && y < top + height);
  if (!row?.track || x < NAMES_WIDTH) return null;
  const lane =
    row.track.kind === 'counter' ? 0 : Math.floor((y - row.top - TRACK_PADDING) / LANE_HEIGHT);
  let best: { index: number | null; distance: number } = { index: null, distance: REACH };
  for (const slice of row.track.slices) {
    const distance = Math.max(0, xOf(slice.start) - x, x - xOf(slice.end));
    if (slice.lane !== lane || distance > best.distance) continue;
    const step = slice.steps.find((index) => Math.abs(xOf(events[index]!.ticks) - x) <= REACH);
    best = { index: step ?? slice.first ?? slice.last, distance };
  }
  return best.index;
}
