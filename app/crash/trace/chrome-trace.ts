// The Trace Event Format of Chrome, which Perfetto opens too.
import type { TraceEvent } from './events.ts';
import { layOut, type Track } from './timeline.ts';

export interface NamedTrace {
  /** Goes before the names of its modules, where several cores share a file. */
  name: string;
  events: TraceEvent[];
}

const PHASES = {
  slices: { start: 'B', end: 'E', step: 'i', instant: 'i', unknown: 'i', counter: 'C' },
  async: { start: 'b', end: 'e', step: 'n', instant: 'n', unknown: 'n', counter: 'C' },
};

/** A module becomes a process and a track a thread. With no rate, a tick is written as a microsecond. */
export function toChromeTrace(traces: NamedTrace[], ticksPerSecond: number | null): string {
  const lines: object[] = [];
  const processes = new Map<string, number>();
  const threads = new Map<Track, { pid: number; tid: number }>();
  const microseconds = (ticks: number): number => (ticks * 1e6) / (ticksPerSecond ?? 1e6);

  for (const [core, { name, events }] of traces.entries()) {
    const { tracks, places, start } = layOut(events);
    const line = (index: number, kind: TraceEvent['kind'], ticks: number): object => {
      const { track, slice } = places[index]!;
      const { label, id, data } = events[index]!;
      const ph = PHASES[track.kind === 'async' ? 'async' : 'slices'][kind];
      return {
        name: kind === 'counter' ? track.name : kind === 'end' ? slice.label : label,
        ph,
        ts: microseconds(ticks),
        ...threads.get(track),
        cat: track.kind === 'async' ? track.name : track.module,
        ...(ph === 'i' && { s: 't' }),
        ...(track.kind === 'async' && { id2: { local: `0x${BigInt(id!).toString(16)}` } }),
        args:
          kind === 'counter'
            ? { value: Number(data!['value']) }
            : { ...data, ...(id !== null && { id }) },
      };
    };

    for (const track of tracks) {
      const key = `${core}/${track.module}`;
      if (!processes.has(key)) {
        processes.set(key, processes.size + 1);
        const args = { name: [name, track.module].filter(Boolean).join(': ') };
        lines.push({ name: 'process_name', ph: 'M', pid: processes.size, args });
      }
      // A thread whose id is a process's would be taken for its main thread.
      const ids = { pid: processes.get(key)!, tid: 1_000_000 + threads.size };
      threads.set(track, ids);
      if (track.kind === 'slices')
        lines.push({ name: 'thread_name', ph: 'M', ...ids, args: { name: track.name } });
      // Viewers drop an end that has no start.
      for (const { first, last } of track.slices)
        if (first === null)
          lines.push({ ...line(last!, 'start', start), args: { begunBeforeTrace: true } });
    }
    events.forEach(({ kind, ticks }, index) => lines.push(line(index, kind, ticks)));
  }
  const otherData =
    ticksPerSecond === null
      ? { note: 'The tick rate is unknown: a microsecond here is one tick.' }
      : { ticksPerSecond };
  return `{"otherData":${JSON.stringify(otherData)},"traceEvents":[\n${lines.map((one) => JSON.stringify(one)).join(',\n')}\n]}\n`;
}
