// The second pass over a snapshot, which finds all that Pigweed's messages do not account for.
import { DELIMITED } from '../../base/field-reader.ts';
import {
  MAX_FIELDS,
  MAX_MESSAGE_DEPTH,
  MAX_OTHER_RECORDS,
  MAX_RELATED_SNAPSHOTS,
} from '../formats/pigweed/message-decoder.ts';
import { SNAPSHOT, type Field, type MessageSchema } from '../formats/pigweed/schema.ts';
import { splitMessage, wireTypeOfScalar, type WireField } from './wire-fields.ts';

const RELATED_SNAPSHOTS = 19;
/** A field that is split off takes a hundred times its least size, so few are held at once. */
const BATCH_FIELDS = 4096;

/** The stray fields of one of a snapshot's messages. */
export interface Strays {
  /** The way down from the snapshot. `index` is null where the field does not repeat. */
  steps: { number: number; name: string; index: number | null }[];
  schema: MessageSchema;
  /** Those of other numbers than Pigweed's, and those of Pigweed's with the wrong wire type. */
  fields: WireField[];
  /** Runs of bytes that are no fields. */
  unreadable: Uint8Array[];
}

/** A message that does not repeat may come in parts, which add up. */
interface Place extends Strays {
  counts: Map<number, number>;
  parts: Map<number, Place>;
}

function fits([, type, repeated]: Field, wireType: number): boolean {
  const expected = typeof type === 'function' ? DELIMITED : wireTypeOfScalar(type);
  return wireType === expected || (wireType === DELIMITED && repeated !== undefined);
}

const isPadding = (bytes: Uint8Array): boolean =>
  bytes.every((byte) => byte === bytes[0] && (byte === 0 || byte === 0xff));

const newPlace = (schema: MessageSchema, steps: Strays['steps']): Place => ({
  steps,
  schema,
  fields: [],
  unreadable: [],
  counts: new Map(),
  parts: new Map(),
});

function childOf(parent: Place, number: number, [name, type, repeated]: Field): Place {
  const known = parent.parts.get(number);
  if (known) return known;
  const index = repeated ? (parent.counts.get(number) ?? 0) : null;
  const child = newPlace((type as () => MessageSchema)(), [
    ...parent.steps,
    { number, name, index },
  ]);
  if (index === null) parent.parts.set(number, child);
  else parent.counts.set(number, index + 1);
  return child;
}

/** For each core, in the order of `allCores`, the messages that have strays. */
export function findStrays(bytes: Uint8Array): Strays[][] {
  const cores: Set<Strays>[] = [];
  let left = MAX_FIELDS;
  let strayCount = 0;

  function visitCore(message: Uint8Array, depth: number, isCut: boolean): void {
    const place = newPlace(SNAPSHOT, []);
    cores.push(new Set([place]));
    visit(message, place, cores.at(-1)!, depth, isCut);
  }

  function visit(
    message: Uint8Array,
    place: Place,
    found: Set<Strays>,
    depth: number,
    isCut: boolean,
  ): void {
    let rest = message;
    for (
      let fields: WireField[] | undefined;
      left > 0 && (!fields || fields.length === BATCH_FIELDS);
    ) {
      ({ fields, rest } = splitMessage(rest, Math.min(left, BATCH_FIELDS)));
      left -= fields.length;
      for (const field of fields) visitField(field, place, found, depth);
    }
    // The report itself tells of a cut and of the limit.
    if (rest.length === 0 || isCut || left === 0 || (depth === 0 && isPadding(rest))) return;
    place.unreadable.push(rest);
    found.add(place);
  }

  function visitField(field: WireField, place: Place, found: Set<Strays>, depth: number): void {
    const known = place.schema[field.number];
    if (!known || !fits(known, field.wireType)) {
      if (++strayCount > MAX_OTHER_RECORDS) return;
      place.fields.push(field);
      found.add(place);
    } else if (typeof known[1] === 'function' && depth < MAX_MESSAGE_DEPTH) {
      if (place.schema !== SNAPSHOT || field.number !== RELATED_SNAPSHOTS)
        visit(field.value, childOf(place, field.number, known), found, depth + 1, field.isCut);
      else if (cores.length <= MAX_RELATED_SNAPSHOTS)
        visitCore(field.value, depth + 1, field.isCut);
    }
  }

  visitCore(bytes, 0, false);
  return cores.map((found) =>
    [...found].filter(({ fields, unreadable }) => fields.length + unreadable.length > 0),
  );
}
