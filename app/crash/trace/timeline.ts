// Pairs a trace's events into slices, and lays them out in tracks.
import type { TraceEvent } from './events.ts';

/** Slices that overlap more deeply than this share the last lane. */
export const MAX_LANES = 64;

export interface Slice {
  /** Indices of events. An instant has one for both; null is before or after the trace. */
  first: number | null;
  last: number | null;
  /** In ticks. An open side reaches the edge of the trace. */
  start: number;
  end: number;
  label: string;
  lane: number;
  /** The indices of the steps within an asynchronous slice. */
  steps: number[];
}

export interface Track {
  module: string;
  name: string;
  kind: 'slices' | 'async' | 'counter';
  /** By their starts. Those of a counter last until its next value. */
  slices: Slice[];
  laneCount: number;
}

export interface Timeline {
  /** Those of one module follow one another. */
  tracks: Track[];
  start: number;
  end: number;
  /** Where each event is drawn. */
  places: { track: Track; slice: Slice }[];
}

function trackOf({
  kind,
  module,
  group,
  label,
  id,
}: TraceEvent): Pick<Track, 'module' | 'name' | 'kind'> {
  if (kind === 'unknown') return { module: 'Unknown tokens', name: 'Events', kind: 'slices' };
  if (kind === 'counter') return { module, name: group ? `${group}: ${label}` : label, kind };
  if (id !== null) return { module, name: group ?? label, kind: 'async' };
  return { module, name: group ?? (kind === 'instant' ? 'Instants' : label), kind: 'slices' };
}

/** Goes by the order of the events, which nests even those that share a tick. */
function assignLanes(track: Track, eventCount: number): void {
  const firstOf = ({ first }: Slice): number => first ?? -1;
  const lastOf = ({ last }: Slice): number => last ?? eventCount;
  track.slices.sort((a, b) => firstOf(a) - firstOf(b) || lastOf(b) - lastOf(a));
  const laneEnds: number[] = [];
  for (const slice of track.slices) {
    const free = laneEnds.findIndex((end) => end < firstOf(slice));
    slice.lane = free >= 0 ? free : Math.min(laneEnds.length, MAX_LANES - 1);
    laneEnds[slice.lane] = Math.max(lastOf(slice), laneEnds[slice.lane] ?? 0);
  }
  track.laneCount = laneEnds.length;
}

/** The innermost open slice of this label, or else the innermost: an end need not repeat its start's. */
function takeOpen(open: Slice[], label: string): Slice | undefined {
  const near = open.slice(-MAX_LANES);
  const index = near.findLastIndex((slice) => slice.label === label);
  return open.splice(index < 0 ? -1 : index - near.length, 1)[0];
}

export function layOut(events: TraceEvent[]): Timeline {
  const [start, end] = [events[0]?.ticks ?? 0, events.at(-1)?.ticks ?? 0];
  const states = new Map<string, { track: Track; open: Map<TraceEvent['id'], Slice[]> }>();

  const places = events.map((event, index) => {
    const { kind, ticks, label, id } = event;
    const identity = trackOf(event);
    const key = `${identity.kind}|${identity.module}|${identity.name}`;
    if (!states.has(key))
      states.set(key, { track: { ...identity, slices: [], laneCount: 1 }, open: new Map() });
    const { track, open: openById } = states.get(key)!;
    const open = openById.get(id) ?? [];
    openById.set(id, open);

    let slice = kind === 'end' ? takeOpen(open, label) : kind === 'step' ? open.at(-1) : undefined;
    if (slice && kind === 'step') slice.steps.push(index);
    else if (slice) Object.assign(slice, { last: index, end: ticks });
    else {
      slice = { first: index, last: index, start: ticks, end: ticks, label, lane: 0, steps: [] };
      if (kind === 'end') Object.assign(slice, { first: null, start });
      if (kind === 'start') open.push(Object.assign(slice, { last: null, end }));
      if (kind === 'counter') {
        if (track.slices.length > 0) track.slices.at(-1)!.end = ticks;
        slice.end = end;
      }
      track.slices.push(slice);
    }
    return { track, slice };
  });

  const tracks = [...states.values()].map(({ track }) => track);
  for (const track of tracks) if (track.kind !== 'counter') assignLanes(track, events.length);
  const modules = new Map(
    [...new Set(tracks.map(({ module }) => module))].map((name, i) => [name, i]),
  );
  tracks.sort((a, b) => modules.get(a.module)! - modules.get(b.module)!);
  return { tracks, start, end, places };
}

/** The slices that had begun and not ended when the snapshot was taken, in the order of their starts. */
export function stillOpen({ tracks }: Timeline): { track: Track; slice: Slice }[] {
  return tracks
    .flatMap((track) =>
      track.slices.filter(({ last }) => last === null).map((slice) => ({ track, slice })),
    )
    .sort((a, b) => a.slice.first! - b.slice.first!);
}
