import { concatBytes } from '../../../app/base/bytes.ts';
import { DELIMITED, FieldReader, VARINT } from '../../../app/base/field-reader.ts';
import type { Random } from '../random.ts';
import {
  awkwardNumber,
  changeBytes,
  GROWN_BYTES,
  GROWS_ONE_IN,
  leb128,
  repeated,
} from './bytes.ts';

function fieldsOf(bytes: Uint8Array) {
  const reader = new FieldReader();
  const fields = [];
  reader.open(bytes);
  for (let start = 0; reader.next(); start = reader.at) {
    const { key, low, at: end } = reader;
    fields.push({ key, low, start, end, value: bytes.subarray(reader.start, end) });
  }
  return reader.fault ? [] : fields;
}

const encode = (key: number, value: Uint8Array) =>
  concatBytes([
    leb128(BigInt(key)),
    (key & 7) === DELIMITED ? leb128(BigInt(value.length)) : new Uint8Array(),
    value,
  ]);

/** Changes one field at any depth, and mends the lengths around it. */
function changeMessage(bytes: Uint8Array, random: Random) {
  const fields = fieldsOf(bytes);
  if (fields.length === 0 || random.oneIn(25)) return changeBytes(bytes, random);
  const { key, low, start, end, value } = random.pick(fields);
  const whole = bytes.subarray(start, end);
  const put = (field) => concatBytes([bytes.subarray(0, start), field, bytes.subarray(end)]);
  if (random.oneIn(GROWS_ONE_IN))
    return put(repeated(whole, Math.ceil(random.size(GROWN_BYTES) / whole.length)));
  if (random.oneIn(5))
    return random.pick([
      () => put(new Uint8Array()),
      () => put(repeated(whole, 2)),
      () => put(encode(random.size(32) * 8 + (key & 7), value)),
      () => put(encode(key, random.pick(fields).value)),
      () => put(encode(key | DELIMITED, bytes)),
    ])();
  if ((key & 7) === DELIMITED) return put(encode(key, changeMessage(value, random)));
  if ((key & 7) !== VARINT) return put(changeBytes(whole, random));
  const moved = Math.abs((low >>> 0) + random.pick([-1, 1, -4, 4]) * random.size(2000));
  const number = random.oneIn(2) ? BigInt(moved) : awkwardNumber(random, low >>> 0);
  return put(encode(key, leb128(number)));
}

export const mutateProtobuf = (bytes: Uint8Array, random: Random) =>
  random.pile(bytes, (one) => changeMessage(one, random));
