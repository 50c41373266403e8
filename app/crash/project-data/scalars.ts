import { decodeUtf8, isUtf8, toHex } from '../../base/bytes.ts';
import { fromZigZag } from '../../base/codecs/integers.ts';
import { floatOf } from '../../base/codecs/value-codecs.ts';
import { FieldReader } from '../../base/field-reader.ts';
import type { Detokenizer } from '../../firmware/tokens/detokenizer.ts';
import { plainFields } from '../../firmware/tokens/log-fields.ts';
import { exactly, type PlainValue } from '../model/records.ts';
import { plainText } from './raw-protobuf.ts';
import type { DataNode, FieldType } from './types.ts';
import { wireTypeOf } from './wire-fields.ts';

type Reading = Pick<DataNode, 'note'> & { value: PlainValue };

function readText(
  name: string,
  bytes: Uint8Array,
  tokenized: boolean,
  detokenizer: Detokenizer,
): Reading {
  if (bytes.length === 0) return { value: '' };
  if (tokenized) {
    const { text, unresolved } = detokenizer.field(bytes);
    const value = plainFields(text);
    return unresolved ? { value, note: 'Its token is in no database.' } : { value };
  }
  if (name === 'string')
    return isUtf8(bytes)
      ? { value: decodeUtf8(bytes) }
      : { value: toHex(bytes), note: 'This is not UTF-8, and is shown in hex.' };
  const [best] = bytes.length >= 4 ? detokenizer.message(bytes).candidates : [];
  const text = plainText(bytes);
  const note = best?.ok
    ? `As a tokenized message: ${plainFields(best.text)}`
    : text && `As text: ${text}`;
  return note ? { value: toHex(bytes), note } : { value: toHex(bytes) };
}

/** `bytes` are one value of the type's own wire type. Empty ones give its default. */
export function readScalar(
  type: FieldType,
  bytes: Uint8Array,
  tokenized: boolean,
  detokenizer: Detokenizer,
): Reading {
  const { name } = type;
  const isScalar = type.kind === 'scalar';
  if (isScalar && (name === 'string' || name === 'bytes'))
    return readText(name, bytes, tokenized, detokenizer);
  if (isScalar && (name === 'float' || name === 'double'))
    return { value: bytes.length && floatOf(bytes) };
  const reader = new FieldReader();
  reader.open(bytes);
  reader.value(wireTypeOf(type));
  const bits = (BigInt(reader.high >>> 0) << 32n) | BigInt(reader.low >>> 0);
  if (type.kind === 'enum') {
    const known = type.names.get(reader.low);
    return known ? { value: known } : { value: reader.low, note: `${name} has no such value.` };
  }
  if (name === 'bool') return { value: bits !== 0n };
  const width = name.endsWith('32') ? 32 : 64;
  const unsigned = BigInt.asUintN(width, bits);
  const signed = BigInt.asIntN(width, bits);
  const value = name.startsWith('sint')
    ? fromZigZag(unsigned)
    : /^(int|sfixed)/.test(name)
      ? signed
      : unsigned;
  // A negative int32 takes all 64 bits, though some encoders write only 32.
  const isWhole = bits === unsigned || BigInt.asIntN(64, bits) === signed;
  return isWhole
    ? { value: exactly(value) }
    : { value: exactly(value), note: `The wire has ${bits}, which is too large for ${name}.` };
}
