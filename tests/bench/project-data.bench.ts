import { MAX_TRACE_EVENTS, readTrace } from '../../app/crash/trace/read-trace.ts';
import { layOut } from '../../app/crash/trace/timeline.ts';
import { thermostatTrace } from '../support/project-data.ts';
import { report } from './measure.ts';

const EVENTS_PER_ROUND = 13;

export default function () {
  const writer = thermostatTrace(Math.floor(MAX_TRACE_EVENTS / EVENTS_PER_ROUND));
  const [bytes, tokens] = [writer.bytes(), writer.tokens()];
  const start = performance.now();
  const { events } = readTrace(bytes, tokens);
  layOut(events);
  report('reading and laying out the longest trace', performance.now() - start, {
    unit: ' ms',
    atMost: 1000,
    detail: `${events.length} events`,
  });
}
