import type { CorePlace } from '../../../../../app/crash/places.ts';
import type { Trace, TraceEvent } from '../../../../../app/crash/trace/events.ts';
import { call } from '../../../../shell/channels.svelte.ts';

/** Fetches a trace page by page, so that the window goes on answering meanwhile. */
export async function loadTrace(
  place: CorePlace,
  signal: AbortSignal,
  onProgress: (done: number, total: number) => void,
): Promise<Trace> {
  const events: TraceEvent[] = [];
  for (;;) {
    const page = await call('projectData.trace', { ...place, first: events.length });
    signal.throwIfAborted();
    for (const [index, offset, ticks, id, data] of page.rows) {
      // A spread would make these objects several times slower to build and to read.
      const { token, kind, module, group, label, flags, dataFormat } = page.shared[index]!;
      events.push({
        offset,
        ticks,
        token,
        kind,
        module,
        group,
        label,
        id,
        flags,
        dataFormat,
        data,
      });
    }
    if (events.length >= page.eventCount) return { events, problems: page.problems };
    onProgress(events.length, page.eventCount);
  }
}
