// Collects what the snapshot's decoder leaves over: the fields that a project added to Pigweed's messages.
import { groupBy } from '../../base/group.ts';
import { isReadAsSnapshot } from '../formats/list.ts';
import {
  fitsField,
  isPadding,
  MAX_OTHER_RECORDS,
  MessageDecoder,
} from '../formats/pigweed/message-decoder.ts';
import { SNAPSHOT, type MessageSchema, type Snapshot } from '../formats/pigweed/schema.ts';
import { splitMessage, type WireField } from './wire-fields.ts';

/** What one of a snapshot's messages holds beyond Pigweed's schema. */
export interface UnknownFields {
  /** The way down from the core's own message, such as `threads[2]`. */
  path: string;
  schema: MessageSchema;
  /** Those of other numbers than Pigweed's, and those of Pigweed's with the wrong wire type. */
  fields: WireField[];
  /** Runs of bytes that are no fields. */
  unreadable: Uint8Array[];
}

const RELATED = 'relatedSnapshots';

/** The path of a core and those of its related ones, depth first. */
const corePaths = ({ relatedSnapshots = [] }: Snapshot, path: string[] = []): string[] => [
  path.join('.'),
  ...relatedSnapshots.flatMap((one, index) => corePaths(one, [...path, `${RELATED}[${index}]`])),
];

/** For each core in order, its messages that have unknown fields. The core's own comes first. */
export function findUnknownFields(bytes: Uint8Array): UnknownFields[][] {
  if (!isReadAsSnapshot(bytes)) return [];
  // A message that does not repeat may come in parts, which add up.
  const byMessage = new Map<object, UnknownFields & { core: string }>();
  let room = MAX_OTHER_RECORDS;
  const snapshot = new MessageDecoder(bytes, ({ message, schema, path, ...left }) => {
    if (room <= 0) return;
    const depth = path.findLastIndex((step) => step.startsWith(RELATED)) + 1;
    const found = byMessage.get(message) ?? {
      core: path.slice(0, depth).join('.'),
      path: path.slice(depth).join('.'),
      schema,
      fields: [],
      unreadable: [],
    };
    byMessage.set(message, found);
    const { fields, rest } = splitMessage(left.bytes, room);
    room -= Math.max(1, fields.length);
    for (const field of fields) {
      const known = schema[field.number];
      if (!known || !fitsField(known, field.wireType)) found.fields.push(field);
    }
    // The report itself tells of a cut and of the limit.
    const isExplained = left.isCut || room <= 0 || (path.length === 0 && isPadding(rest));
    if (rest.length > 0 && !isExplained) found.unreadable.push(rest);
  }).decode(SNAPSHOT) as Snapshot;

  const all = [...byMessage.values()]
    .filter(({ fields, unreadable }) => fields.length + unreadable.length > 0)
    .sort((a, b) => Number(a.path !== '') - Number(b.path !== ''));
  const byCore = groupBy(all, ({ core }) => core);
  return corePaths(snapshot).map((path) => byCore.get(path) ?? []);
}
