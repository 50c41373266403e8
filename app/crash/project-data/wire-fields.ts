import { DELIMITED, FieldReader, VARINT } from '../../base/field-reader.ts';
import { wireTypeOfScalar } from '../formats/pigweed/message-decoder.ts';
import type { DeclaredField, FieldType } from './types.ts';

export const GROUP = 3;
const END_GROUP = 4;

export const WIRE_TYPE_NAMES = ['varint', 'fixed64', 'bytes', 'group', '', 'fixed32'];

export interface WireField {
  number: number;
  wireType: number;
  /** Without its key or length. */
  value: Uint8Array;
  /** With them. */
  whole: Uint8Array;
  /** The data ends before the length that it claims. */
  isCut: boolean;
}

/** Moves to the key that ends a group, and gives its offset; -1 if there is none. */
function skipGroup(reader: FieldReader): number {
  for (let depth = 1, at = reader.at; reader.value(VARINT); at = reader.at) {
    const wireType = reader.low & 7;
    if (wireType === GROUP) depth++;
    else if (wireType !== END_GROUP) {
      if (!reader.value(wireType)) break;
    } else if (--depth === 0) return at;
  }
  return -1;
}

/** The fields of one message, up to `limit`. `rest` is what follows the last one that was read. */
export function splitMessage(
  bytes: Uint8Array,
  limit: number,
): { fields: WireField[]; rest: Uint8Array } {
  const fields: WireField[] = [];
  const reader = new FieldReader();
  reader.open(bytes);
  let at = 0;
  for (; at < bytes.length && fields.length < limit && reader.value(VARINT); at = reader.at) {
    const [number, wireType] = [reader.low >>> 3, reader.low & 7];
    if (number === 0 || reader.high !== 0) break;
    let start = reader.at;
    let end: number;
    if (wireType === GROUP) {
      end = skipGroup(reader);
      if (end < 0) break;
    } else {
      if (!reader.value(wireType) && !(wireType === DELIMITED && reader.at > bytes.length)) break;
      [start, end] = [reader.start, reader.at];
    }
    const [value, whole] = [bytes.subarray(start, end), bytes.subarray(at, reader.at)];
    fields.push({ number, wireType, value, whole, isCut: end > bytes.length });
  }
  return { fields, rest: bytes.subarray(at) };
}

export function wireTypeOf({ kind, name }: FieldType): number {
  return kind === 'scalar' ? wireTypeOfScalar(name) : kind === 'enum' ? VARINT : DELIMITED;
}

/** Whether a field of this declaration can come with this wire type. */
export function accepts({ type, repeated, keyType }: DeclaredField, wireType: number): boolean {
  if (keyType) return wireType === DELIMITED;
  if (wireType === GROUP) return type.kind === 'message';
  return wireType === wireTypeOf(type) || (repeated && wireType === DELIMITED);
}
