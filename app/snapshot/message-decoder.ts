import protobuf from 'protobufjs/minimal.js';
import { decodeUtf8 } from '../base/bytes.ts';
import type { Field, MessageSchema, ScalarTypes, UnknownField } from './schema.ts';

export const MAX_MESSAGE_DEPTH = 16;
export const MAX_FIELDS = 2_000_000;
const MAX_DAMAGE_REPORTS = 20;

const VARINT = 0;
const FIXED64 = 1;
const DELIMITED = 2;
const FIXED32 = 5;

type Scalar = keyof ScalarTypes;
type Fields = Record<string, unknown>;

export interface Damage {
  kind: 'cut' | 'malformed' | 'limit';
  offset: number;
  /** Such as `threads[2].rawStack`; empty at the top. */
  path: string;
}

const bits64 = ({ low, high }: protobuf.Long): bigint => (BigInt(high) << 32n) | BigInt(low >>> 0);
const WIRE_TYPES: Partial<Record<Scalar, number>> = {
  fixed32: FIXED32,
  float: FIXED32,
  double: FIXED64,
  string: DELIMITED,
  bytes: DELIMITED,
  memory: DELIMITED,
};

/**
 * Decodes a protobuf message and keeps all that is readable, where protobufjs's own decoders give
 * up on the whole: a damaged record costs that record, and a cut one keeps its beginning.
 */
export class MessageDecoder {
  readonly damage: Damage[] = [];
  /** How many values of the schema were read whole. */
  valueCount = 0;
  private fieldCount = 0;
  private readonly reader: protobuf.Reader;
  private readonly path: string[] = [];

  constructor(private readonly bytes: Uint8Array) {
    this.reader = new protobuf.Reader(bytes);
  }

  decode(schema: MessageSchema): Fields {
    return this.readMessage(schema, this.bytes.length, {});
  }

  /** `end` is where the message claims to end, which may be beyond the data. */
  private readMessage(schema: MessageSchema, end: number, into: Fields): Fields {
    const { reader } = this;
    const limit = Math.min(end, this.bytes.length);
    const depth = this.path.length;
    while (reader.pos < limit) {
      const start = reader.pos;
      if (++this.fieldCount > MAX_FIELDS) {
        if (this.fieldCount === MAX_FIELDS + 1) this.note('limit', start);
        break;
      }
      reader.len = limit;
      try {
        this.readField(schema, end, into);
      } catch (error) {
        const ranOut = error instanceof RangeError && (depth === 0 || end > limit);
        if (depth > 0 || !this.isPadding(start)) this.note(ranOut ? 'cut' : 'malformed', start);
        break;
      } finally {
        this.path.length = depth;
      }
    }
    if (end > limit) this.note('cut', limit);
    reader.pos = limit;
    return into;
  }

  private readField(schema: MessageSchema, end: number, into: Fields): void {
    const { reader } = this;
    const start = reader.pos;
    const key = reader.uint32();
    const wireType = key & 7;
    if (key < 8 || ![VARINT, FIXED64, DELIMITED, FIXED32].includes(wireType)) {
      throw new Error('not a field');
    }
    const field = schema[key >>> 3];
    if (!field) {
      const unknown = (into['unknown'] ??= []) as UnknownField[];
      unknown.push({ number: key >>> 3, bytes: this.readRaw(wireType) });
      return;
    }
    const [name, type, repeated] = field;
    const index =
      repeated && typeof type === 'function'
        ? `[${(into[name] as unknown[] | undefined)?.length ?? 0}]`
        : '';
    this.path.push(name + index);
    const expected = typeof type === 'function' ? DELIMITED : (WIRE_TYPES[type] ?? VARINT);
    if (wireType === DELIMITED && (expected === DELIMITED || repeated)) {
      const size = reader.uint32();
      if (this.path.length > 1 && reader.pos + size > end)
        throw new Error('longer than its record');
      this.readDelimited(field, reader.pos + size, into);
    } else if (wireType === expected) {
      this.store(field, this.readNumber(type as Scalar), into);
    } else {
      this.readRaw(wireType);
      this.note('malformed', start);
    }
  }

  private readDelimited(field: Field, end: number, into: Fields): void {
    const { reader } = this;
    const [name, type, repeated] = field;
    const limit = Math.min(end, reader.len);
    if (typeof type === 'function') {
      if (this.path.length > MAX_MESSAGE_DEPTH) {
        this.note('limit', reader.pos);
      } else {
        // A message that comes again adds to the first, which firmware uses to write it in parts.
        const message = (repeated ? undefined : (into[name] as Fields | undefined)) ?? {};
        if (repeated) ((into[name] ??= []) as Fields[]).push(message);
        else into[name] = message;
        this.readMessage(type(), end, message);
      }
    } else if (WIRE_TYPES[type] !== DELIMITED) {
      reader.len = limit;
      while (reader.pos < limit) this.store(field, this.readNumber(type), into);
    } else if (end === limit || type === 'memory') {
      const bytes = this.bytes.subarray(reader.pos, limit);
      this.store(field, type === 'string' ? decodeUtf8(bytes) : bytes, into);
    }
    if (end > limit) this.note('cut', limit);
    reader.pos = limit;
  }

  private readNumber(type: Scalar): number | bigint | boolean {
    const { reader } = this;
    switch (type) {
      case 'address': {
        const { low, high } = reader.int64();
        return high * 2 ** 32 + (low >>> 0);
      }
      case 'int64':
        return bits64(reader.int64());
      case 'uint64':
        return BigInt.asUintN(64, bits64(reader.int64()));
      default:
        return reader[type as 'bool' | 'uint32' | 'int32' | 'fixed32' | 'float' | 'double']();
    }
  }

  private readRaw(wireType: number): Uint8Array {
    const { reader } = this;
    if (wireType === DELIMITED) return reader.bytes();
    const start = reader.pos;
    reader.skipType(wireType);
    return this.bytes.subarray(start, reader.pos);
  }

  private store([name, , repeated]: Field, value: unknown, into: Fields): void {
    this.valueCount++;
    if (repeated) ((into[name] ??= []) as unknown[]).push(value);
    else into[name] = value;
  }

  /** A message read back from flash or RAM is often followed by the rest of its buffer. */
  private isPadding(start: number): boolean {
    const fill = this.bytes[start];
    return (
      (fill === 0 || fill === 0xff) && this.bytes.subarray(start).every((byte) => byte === fill)
    );
  }

  private note(kind: Damage['kind'], offset: number): void {
    // The data ends once, and the innermost place says the most.
    if (kind === 'cut' && this.damage.some((earlier) => earlier.kind === 'cut')) return;
    if (this.damage.length < MAX_DAMAGE_REPORTS) {
      this.damage.push({ kind, offset, path: this.path.join('.') });
    }
  }
}
