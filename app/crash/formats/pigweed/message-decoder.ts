import { decodeUtf8 } from '../../../base/bytes.ts';
import { DELIMITED, FieldReader, FIXED32, FIXED64, VARINT } from '../../../base/field-reader.ts';
import type { SchemaField, MessageSchema, ScalarTypes, UnknownField } from './schema.ts';

export const MAX_MESSAGE_DEPTH = 16;
export const MAX_FIELDS = 2_000_000;
const MAX_THREAD_RECORDS = 10_000;
const MAX_RELATED_SNAPSHOTS = 256;
/** Of each kind in the whole message. Two bytes make a record, and its report takes thousands. */
const MAX_RECORDS: Partial<Record<string, number>> = {
  threads: MAX_THREAD_RECORDS,
  relatedSnapshots: MAX_RELATED_SNAPSHOTS,
};
export const MAX_OTHER_RECORDS = 200_000;
const MAX_DAMAGE_REPORTS = 20;

type Scalar = keyof ScalarTypes;
type Fields = Record<string, unknown>;

export interface MessageDamage {
  kind: 'cut' | 'malformed' | 'limit' | 'too-many';
  offset: number;
  /** Such as `threads[2].rawStack`; empty at the top. */
  path: string;
}

/** Bytes of a message that its schema does not account for. */
export interface Leftover {
  /** The decoded message that they lie in, and the way down to it, such as `['threads[2]']`. */
  message: object;
  schema: MessageSchema;
  path: string[];
  /** One whole field, or all that follows the place where the message became unreadable. */
  bytes: Uint8Array;
  /** Whether the data ends before the message does. */
  isCut: boolean;
}

export function wireTypeOfScalar(name: string): number {
  if (name === 'string' || name === 'bytes' || name === 'memory') return DELIMITED;
  if (name === 'float' || name.endsWith('fixed32')) return FIXED32;
  return name === 'double' || name.endsWith('fixed64') ? FIXED64 : VARINT;
}

const expectedWireType = ([, type]: SchemaField): number =>
  typeof type === 'function' ? DELIMITED : wireTypeOfScalar(type);

/** A repeated number may also come packed. */
export const fitsField = (field: SchemaField, wireType: number): boolean =>
  wireType === expectedWireType(field) || (wireType === DELIMITED && field[2] !== undefined);

/** A message that was read back from flash or RAM is often followed by the rest of its buffer. */
export const isPadding = (bytes: Uint8Array): boolean =>
  bytes.every((byte) => byte === bytes[0] && (byte === 0 || byte === 0xff));

/**
 * Decodes a protobuf message and keeps all that is readable, where protobufjs's own decoders give
 * up on the whole: a damaged record costs that record, and a cut one keeps its beginning.
 */
export class MessageDecoder {
  readonly damage: MessageDamage[] = [];
  /** How many values of the schema were read whole. */
  valueCount = 0;
  private fieldCount = 0;
  private readonly recordCounts = new Map<string, number>();
  private readonly path: string[] = [];

  constructor(
    private readonly bytes: Uint8Array,
    private readonly onLeftover?: (leftover: Leftover) => void,
  ) {}

  decode(schema: MessageSchema): Fields {
    return this.readMessage(schema, 0, this.bytes.length, {});
  }

  /** `end` is where the message claims to end, which may be beyond the data. */
  private readMessage(schema: MessageSchema, start: number, end: number, into: Fields): Fields {
    const { bytes, path } = this;
    const depth = path.length;
    const limit = Math.min(end, bytes.length);
    const reader = new FieldReader();
    const leave = (from: number, to: number): void =>
      this.onLeftover?.({
        message: into,
        schema,
        path: path.slice(0, depth),
        bytes: bytes.subarray(from, to),
        isCut: end > limit,
      });
    for (
      reader.open(bytes, start, limit);
      reader.at < limit && !reader.fault;
      path.length = depth
    ) {
      const offset = reader.at;
      if (++this.fieldCount > MAX_FIELDS) {
        if (this.fieldCount === MAX_FIELDS + 1) this.note('limit', offset);
        break;
      }
      const isWhole = reader.next();
      const field = schema[reader.key >>> 3];
      if (field) path.push(pathOf(field, into));
      const ranOut = reader.fault === 'cut' && (depth === 0 || (end > limit && reader.at <= end));
      if (!isWhole && !(ranOut && field && reader.at > limit && (reader.key & 7) === DELIMITED)) {
        if (depth === 0 && isPadding(bytes.subarray(offset))) break;
        this.note(ranOut ? 'cut' : 'malformed', offset);
        leave(offset, limit);
      } else if (!field) {
        if (!this.hasRoomFor('unknown', offset)) continue;
        const unknown = (into['unknown'] ??= []) as UnknownField[];
        unknown.push({ number: reader.key >>> 3, bytes: bytes.subarray(reader.start, reader.at) });
        leave(offset, reader.at);
      } else if (!this.readField(field, reader, into)) {
        this.note('malformed', offset);
        leave(offset, reader.at);
      }
    }
    if (end > limit) this.note('cut', limit);
    return into;
  }

  /** Gives false if what is on the wire is not of the field's type. */
  private readField(field: SchemaField, reader: FieldReader, into: Fields): boolean {
    const [name, type, repeated] = field;
    const expected = expectedWireType(field);
    const wireType = reader.key & 7;
    if (!fitsField(field, wireType)) return false;
    const { start, at: end } = reader;
    const isCut = end > this.bytes.length;
    if (typeof type === 'function') {
      if (this.path.length > MAX_MESSAGE_DEPTH) {
        this.note('limit', start);
      } else if (!repeated || this.hasRoomFor(name, start)) {
        // A message that comes again adds to the first, which firmware uses to write it in parts.
        const message = (repeated ? undefined : (into[name] as Fields | undefined)) ?? {};
        if (repeated) ((into[name] ??= []) as Fields[]).push(message);
        else into[name] = message;
        this.readMessage(type(), start, end, message);
      }
    } else if (wireType !== DELIMITED) {
      this.store(field, numberOf(type, reader), into);
    } else if (expected !== DELIMITED) {
      const packed = new FieldReader();
      const limit = Math.min(end, this.bytes.length);
      packed.open(this.bytes, start, limit);
      while (packed.at < limit && packed.value(expected))
        this.store(field, numberOf(type, packed), into);
      if (packed.fault && !isCut) return false;
    } else if (!isCut || type === 'memory') {
      const bytes = this.bytes.subarray(start, end);
      this.store(field, type === 'string' ? decodeUtf8(bytes) : bytes, into);
    }
    if (isCut) this.note('cut', this.bytes.length);
    return true;
  }

  private hasRoomFor(name: string, offset: number): boolean {
    const count = (this.recordCounts.get(name) ?? 0) + 1;
    this.recordCounts.set(name, count);
    if (count <= (MAX_RECORDS[name] ?? MAX_OTHER_RECORDS)) return true;
    this.note('too-many', offset);
    return false;
  }

  private store([name, , repeated]: SchemaField, value: unknown, into: Fields): void {
    this.valueCount++;
    if (repeated) ((into[name] ??= []) as unknown[]).push(value);
    else into[name] = value;
  }

  private note(kind: MessageDamage['kind'], offset: number): void {
    // The data ends or passes a limit once, and the innermost place says the most.
    if (kind !== 'malformed' && this.damage.some((earlier) => earlier.kind === kind)) return;
    if (this.damage.length < MAX_DAMAGE_REPORTS) {
      this.damage.push({ kind, offset, path: this.path.join('.') });
    }
  }
}

function pathOf([name, type, repeated]: SchemaField, into: Fields): string {
  const isRecord = repeated && typeof type === 'function';
  return isRecord ? `${name}[${(into[name] as unknown[] | undefined)?.length ?? 0}]` : name;
}

function numberOf(type: Scalar, { low, high }: FieldReader): number | bigint | boolean {
  if (type === 'bool') return (low | high) !== 0;
  if (type === 'int32') return low;
  if (type === 'address') return high * 2 ** 32 + (low >>> 0);
  if (type === 'int64' || type === 'uint64')
    return (BigInt(type === 'int64' ? high : high >>> 0) << 32n) | BigInt(low >>> 0);
  if (type !== 'float' && type !== 'double') return low >>> 0;
  const view = new DataView(new ArrayBuffer(8));
  view.setInt32(0, high);
  view.setInt32(4, low);
  return type === 'float' ? view.getFloat32(4) : view.getFloat64(0);
}
