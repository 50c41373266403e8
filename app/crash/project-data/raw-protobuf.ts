import { decodeUtf8, isUtf8, spacedHex } from '../../base/bytes.ts';
import { SnoutError } from '../../base/error.ts';
import { Reader } from '../../base/reader.ts';
import type { Detokenizer } from '../../firmware/tokens/detokenizer.ts';
import { plainFields } from '../../firmware/tokens/log-fields.ts';
import { decodeInteger, fromZigZag } from '../../base/codecs/integers.ts';
import { valueCodec } from '../../base/codecs/value-codecs.ts';

/** Deeper bytes are shown as bytes. */
export const MAX_PROTOBUF_DEPTH = 32;
const MAX_FIELD_NUMBER = 2 ** 29 - 1;

const WIRE_TYPES = ['varint', 'fixed64', 'bytes', 'group', undefined, 'fixed32'] as const;
const END_GROUP = 4;

export interface RawField {
  number: number;
  wireType: NonNullable<(typeof WIRE_TYPES)[number]>;
  /** Of the whole field, with its tag, among the inspected bytes. */
  offset: number;
  size: number;
  /** What it could be, by protobuf type, plus `tokenized`. Without a schema, none is certain. */
  readings: Record<string, string>;
  /** Of a group, or of bytes that read as a message. */
  fields: RawField[] | null;
}

export interface RawMessage {
  /** Those before the error, if there is one. */
  fields: RawField[];
  error: string | null;
}

/** The bytes as text, if they are UTF-8 without control characters other than white space. */
export function plainText(bytes: Uint8Array): string | null {
  const text = isUtf8(bytes) ? decodeUtf8(bytes) : null;
  return text === null || /[^\P{Cc}\t\n\r]/u.test(text) ? null : text;
}

function readVarint(reader: Reader): bigint {
  const rest = reader.bytes.subarray(reader.offset, reader.end);
  if (rest.subarray(0, 10).every((byte) => byte >= 0x80))
    throw reader.damage('a varint does not end');
  const { value, length } = decodeInteger('varint', rest);
  reader.skip(length);
  return value;
}

function varintReadings(value: bigint): Record<string, string> {
  const readings: Record<string, string> = { uint64: String(value) };
  if (value >> 63n) readings['int64'] = String(BigInt.asIntN(64, value));
  return { ...readings, sint64: String(fromZigZag(value)) };
}

function fixedReadings(bytes: Uint8Array): Record<string, string> {
  const bits = bytes.length * 8;
  const read = (kind: string): string => valueCodec(`${kind}${bits}le`).decode(bytes).value;
  const readings = { [`fixed${bits}`]: read('u') };
  if (bytes.at(-1)! >= 0x80) readings[`sfixed${bits}`] = read('i');
  return { ...readings, [bits === 32 ? 'float' : 'double']: read('f') };
}

class RawDecoder {
  constructor(private readonly detokenizer: Detokenizer | undefined) {}

  message(reader: Reader, depth: number): RawMessage {
    const fields: RawField[] = [];
    try {
      this.readFields(reader, depth, fields);
      return { fields, error: null };
    } catch (error) {
      if (!(error instanceof SnoutError)) throw error;
      return { fields, error: error.message };
    }
  }

  /** Reads to the end of the bytes, or to the end of the group of that number. */
  private readFields(reader: Reader, depth: number, fields: RawField[], group?: number): void {
    while (reader.remaining > 0) {
      const { offset } = reader;
      const tag = readVarint(reader);
      const number = Number(tag >> 3n);
      const wireCode = Number(tag & 7n);
      if (wireCode === END_GROUP && number === group) return;
      const wireType = WIRE_TYPES[wireCode];
      if (number < 1 || number > MAX_FIELD_NUMBER) {
        throw reader.damage(`no field can have the number ${tag >> 3n}`, offset);
      }
      if (!wireType) throw reader.damage(`no field starts with wire type ${wireCode}`, offset);
      const field: RawField = { number, wireType, offset, size: 0, readings: {}, fields: null };
      this.readValue(reader, depth, field);
      field.size = reader.offset - offset;
      fields.push(field);
    }
    if (group !== undefined) throw reader.damage(`group ${group} does not end`);
  }

  private readValue(reader: Reader, depth: number, field: RawField): void {
    const { wireType } = field;
    if (wireType === 'varint') field.readings = varintReadings(readVarint(reader));
    else if (wireType === 'bytes')
      this.readBytes(reader.cut(Number(readVarint(reader))), depth, field);
    else if (wireType === 'group') {
      if (depth >= MAX_PROTOBUF_DEPTH) throw reader.damage(`groups nest deeper than ${depth}`);
      this.readFields(reader, depth + 1, (field.fields = []), field.number);
    } else field.readings = fixedReadings(reader.take(wireType === 'fixed32' ? 4 : 8));
  }

  private readBytes(reader: Reader, depth: number, field: RawField): void {
    const bytes = reader.bytes.subarray(reader.offset, reader.end);
    const text = plainText(bytes);
    const decoded = this.detokenizer?.field(bytes);
    if (
      decoded &&
      (decoded.format !== null ||
        (decoded.token === null && text !== null && decoded.text !== text))
    ) {
      field.readings['tokenized'] = plainFields(decoded.text);
    }
    if (text !== null) field.readings['string'] = text;
    field.readings['bytes'] = spacedHex(bytes);
    if (bytes.length === 0 || depth >= MAX_PROTOBUF_DEPTH) return;
    const nested = this.message(reader, depth + 1);
    if (nested.error === null) field.fields = nested.fields;
  }
}

/** The fields of a protobuf message whose schema is unknown. */
export function readRawProtobuf(bytes: Uint8Array, detokenizer?: Detokenizer): RawMessage {
  return new RawDecoder(detokenizer).message(new Reader(bytes, 'The message'), 0);
}
