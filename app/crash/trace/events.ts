// The events of pw_trace_tokenized, and the token strings that describe them.
import type { PlainValue } from '../model/records.ts';

export type EventKind = 'instant' | 'start' | 'end' | 'step' | 'counter' | 'unknown';

export interface TraceEvent {
  /** Of its record, in the trace's bytes. */
  offset: number;
  /** The sum of the deltas so far. The first delta may count from a record that was overwritten. */
  ticks: number;
  token: string;
  /** `unknown` if no database has the token. */
  kind: EventKind;
  module: string;
  group: string | null;
  label: string;
  /** Tells apart the asynchronous spans of a group. Null for any other event. */
  id: number | string | null;
  /** As the source spells them. */
  flags: string;
  dataFormat: string | null;
  /** Decoded by its format; `hex` where that cannot be done. A counter has `value`. */
  data: Record<string, PlainValue> | null;
}

export interface Trace {
  events: TraceEvent[];
  problems: string[];
}

export interface EventType extends Pick<
  TraceEvent,
  'kind' | 'module' | 'group' | 'label' | 'flags' | 'dataFormat'
> {
  hasId: boolean;
}

/** In the order of their numbers, from 1. */
const TYPES: [name: string, kind: EventKind][] = [
  ['INSTANT', 'instant'],
  ['INSTANT_GROUP', 'instant'],
  ['ASYNC_START', 'start'],
  ['ASYNC_STEP', 'step'],
  ['ASYNC_END', 'end'],
  ['DURATION_START', 'start'],
  ['DURATION_END', 'end'],
  ['DURATION_GROUP_START', 'start'],
  ['DURATION_GROUP_END', 'end'],
];

/** Reads `type|flags|module|group|label`, with `|format` if there is data. Null for another string. */
export function parseEventType(text: string): EventType | null {
  // The flags are a C expression, which may hold a bar within its parentheses.
  const match = /^(\w+)\|(\([^()]*\)|[^|]*)\|([^|]*)\|([^|]*)\|([^|]*)(?:\|([^]*))?$/.exec(text);
  if (!match) return null;
  const [, typeName, flags = '', module = '', group, label = '', dataFormat = null] = match;
  const type = TYPES.find(
    ([name], index) => typeName === `PW_TRACE_EVENT_TYPE_${name}` || typeName === String(index + 1),
  );
  if (!type) return null;
  const [name, kind] = type;
  return {
    kind,
    hasId: name.startsWith('ASYNC'),
    flags,
    module,
    group: group || null,
    label,
    dataFormat,
  };
}
