import type { Handlers } from '../../app/contract/index.ts';
import {
  TRACE_PAGE_EVENTS,
  type SharedByEvents,
  type TracePage,
} from '../../app/crash/project-data/stored.ts';
import type { Trace } from '../../app/crash/trace/events.ts';
import { parseTickRate } from '../../app/crash/trace/time.ts';
import { StoredProjectData } from '../crash/protos/stored-project-data.ts';
import type { ServiceContext } from './context.ts';

function pageOf({ events, problems }: Trace, first: number): TracePage {
  const shared: SharedByEvents[] = [];
  const indices = new Map<string, number>();
  const rows: TracePage['rows'] = [];
  for (const event of events.slice(first, first + TRACE_PAGE_EVENTS)) {
    const { offset, ticks, id, data, token, kind, module, group, label, flags, dataFormat } = event;
    // An event's data can replace these parts of what its token gives.
    const key = JSON.stringify([token, kind, group, label]);
    if (!indices.has(key))
      indices.set(key, shared.push({ token, kind, module, group, label, flags, dataFormat }) - 1);
    rows.push([indices.get(key)!, offset, ticks, id, data]);
  }
  return { eventCount: events.length, problems, shared, rows };
}

export default function projectDataService({ triage }: ServiceContext): Handlers<'projectData'> {
  const data = new StoredProjectData(triage());
  /** Kept from its first page to its last. */
  let reading: { key: string; trace: Trace } | undefined;
  return {
    fields: (place) => data.fields(place),
    trace({ first, ...place }) {
      const key = `${place.crashId} ${place.core} ${triage().library.revision}`;
      const trace = first > 0 && reading?.key === key ? reading.trace : data.trace(place);
      reading = first + TRACE_PAGE_EVENTS < trace.events.length ? { key, trace } : undefined;
      return pageOf(trace, first);
    },
    traceState: (place) => data.traceState(place),
    chooseMessages: ({ messages, ...place }) => data.choose(place, { messages }),
    setTickRate: ({ rate, ...place }) =>
      data.choose(place, { ticksPerSecond: rate.trim() === '' ? null : parseTickRate(rate) }),
    protos: () => data.protos.list(),
    removeProto: ({ source }) => data.protos.remove(source),
  };
}
