import { alignColumns, plural } from '../../base/text.ts';
import type { Trace, TraceEvent } from './events.ts';
import { formatTicks } from './time.ts';
import { layOut, stillOpen, type Slice } from './timeline.ts';

export const dataText = ({ data }: TraceEvent): string =>
  Object.entries(data ?? {})
    .map(([name, value]) => `${name}=${value}`)
    .join(' ');

/** How long a slice took, or null for one that is an instant. */
export function durationText(
  { first, last, start, end }: Slice,
  ticksPerSecond: number | null,
): string | null {
  if (first === last) return null;
  const length = formatTicks(end - start, ticksPerSecond);
  if (first === null) return `at least ${length}, begun before the trace`;
  return last === null ? `at least ${length}, not ended` : length;
}

/** A line for each event, with times from the first. */
export function traceLines({ events, problems }: Trace, ticksPerSecond: number | null): string[] {
  const timeline = layOut(events);
  const span = timeline.end - timeline.start;
  const time = (ticks: number): string => formatTicks(ticks, ticksPerSecond, 1, span);
  const rows = events.map((event, index) => {
    const { track, slice } = timeline.places[index]!;
    const duration = index === (slice.last ?? slice.first) && durationText(slice, ticksPerSecond);
    return [
      time(event.ticks - timeline.start).padStart(time(span).length),
      event.kind,
      event.module,
      event.group,
      `${track.kind === 'slices' ? '  '.repeat(slice.lane) : ''}${event.label}${event.id === null ? '' : ` #${event.id}`}`,
      [dataText(event), duration && `(${duration})`].filter(Boolean).join(' '),
    ];
  });
  const open = stillOpen(timeline).map(({ slice }) => slice.label);
  return [
    `${plural(events.length, 'event')} over ${time(span)}${ticksPerSecond === null ? ', at a tick rate that the snapshot does not record' : ''}.`,
    ...problems,
    ...alignColumns(rows),
    ...(open.length > 0 ? [`Not ended when the snapshot was taken: ${open.join(', ')}.`] : []),
  ];
}
