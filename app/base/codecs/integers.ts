import { concatBytes } from '../bytes.ts';
import { SnoutError } from '../error.ts';
import { plural } from '../text.ts';

export interface DecodedInteger<T> {
  value: T;
  /** How many bytes were read. */
  length: number;
}

interface Codec {
  min: bigint;
  max: bigint;
  encode(value: bigint): number[];
  /** A string is the cause of a failure. */
  decode(bytes: Uint8Array): DecodedInteger<bigint> | string;
}

const UNENDED = 'the bytes end before it does';
const unsigned = (bits: number): Pick<Codec, 'min' | 'max'> => ({
  min: 0n,
  max: (1n << BigInt(bits)) - 1n,
});

/** Seven bits a byte, low group first, with a marker in the top or the bottom bit. */
function varint(markerBit: 0 | 7, lastMarker: 0 | 1, bits = 64): Codec {
  const dataShift = markerBit === 0 ? 1 : 0;
  const maxBytes = Math.ceil(bits / 7);
  return {
    ...unsigned(bits),
    encode(value) {
      const bytes = [];
      for (let rest = value; bytes.length === 0 || rest > 0n; rest >>= 7n) {
        const marker = rest < 0x80n ? lastMarker : 1 - lastMarker;
        bytes.push((Number(rest & 0x7fn) << dataShift) | (marker << markerBit));
      }
      return bytes;
    },
    decode(bytes) {
      let value = 0n;
      for (const [index, byte] of bytes.subarray(0, maxBytes).entries()) {
        value |= BigInt((byte >> dataShift) & 0x7f) << BigInt(7 * index);
        if (((byte >> markerBit) & 1) === lastMarker) {
          return { value: BigInt.asUintN(bits, value), length: index + 1 };
        }
      }
      return bytes.length < maxBytes ? UNENDED : `it does not end within ${maxBytes} bytes`;
    },
  };
}

const plainVarint = varint(7, 0);

export function fromZigZag(value: bigint): bigint {
  return (value >> 1n) ^ -(value & 1n);
}

const zigzag: Codec = {
  min: -(2n ** 63n),
  max: 2n ** 63n - 1n,
  encode: (value) => plainVarint.encode(value < 0n ? -2n * value - 1n : 2n * value),
  decode(bytes) {
    const read = plainVarint.decode(bytes);
    return typeof read === 'string' ? read : { ...read, value: fromZigZag(read.value) };
  },
};

/** binout's varint, whose byte at the last possible place is eight bits of data. */
function vbyte(bits: number, maxBytes: number): Codec {
  const range = unsigned(bits);
  return {
    ...range,
    encode(value) {
      const bytes = [];
      let rest = value;
      for (; rest > 0x7fn && bytes.length < maxBytes - 1; rest >>= 7n) {
        bytes.push(Number(rest & 0x7fn) | 0x80);
      }
      return [...bytes, Number(rest)];
    },
    decode(bytes) {
      let value = 0n;
      for (const [index, byte] of bytes.entries()) {
        const isLast = byte < 0x80 || index === maxBytes - 1;
        value |= BigInt(isLast ? byte : byte & 0x7f) << BigInt(7 * index);
        if (value > range.max) return `it does not fit in ${bits} bits`;
        if (isLast) return { value, length: index + 1 };
      }
      return UNENDED;
    },
  };
}

function littleEndianBytes(value: bigint, size: number): number[] {
  return Array.from({ length: size }, (_, index) => Number((value >> BigInt(8 * index)) & 0xffn));
}

function littleEndianValue(bytes: Uint8Array): bigint {
  return bytes.reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
}

const DYNUM_FORMS = [
  { size: 1, tagBits: 1, tag: 0b1 },
  { size: 2, tagBits: 2, tag: 0b10 },
  { size: 4, tagBits: 3, tag: 0b100 },
  { size: 8, tagBits: 3, tag: 0b000 },
];

const dynum: Codec = {
  ...unsigned(61),
  encode(value) {
    const { size, tagBits, tag } = DYNUM_FORMS.find(
      (form) => value >> BigInt(8 * form.size - form.tagBits) === 0n,
    )!;
    return littleEndianBytes((value << BigInt(tagBits)) | BigInt(tag), size);
  },
  decode(bytes) {
    const first = bytes[0] ?? 1;
    const { size, tagBits } = DYNUM_FORMS.find((form) => first % (1 << form.tagBits) === form.tag)!;
    if (bytes.length < size) return UNENDED;
    return { value: littleEndianValue(bytes.subarray(0, size)) >> BigInt(tagBits), length: size };
  },
};

function fixed(kind: 'u' | 'i', bits: number, order: 'le' | 'be' = 'le'): Codec {
  const size = bits / 8;
  const { max } = unsigned(kind === 'u' ? bits : bits - 1);
  return {
    min: kind === 'u' ? 0n : -max - 1n,
    max,
    encode(value) {
      const bytes = littleEndianBytes(value, size);
      return order === 'le' ? bytes : bytes.reverse();
    },
    decode(bytes) {
      if (bytes.length < size) return `it needs ${plural(size, 'byte')}`;
      const stored = bytes.subarray(0, size);
      const value = littleEndianValue(order === 'le' ? stored : stored.toReversed());
      return { value: kind === 'u' ? value : BigInt.asIntN(bits, value), length: size };
    },
  };
}

const FIXED_CODECS = {
  u8: fixed('u', 8),
  i8: fixed('i', 8),
  u16le: fixed('u', 16),
  i16le: fixed('i', 16),
  u16be: fixed('u', 16, 'be'),
  i16be: fixed('i', 16, 'be'),
  u32le: fixed('u', 32),
  i32le: fixed('i', 32),
  u32be: fixed('u', 32, 'be'),
  i32be: fixed('i', 32, 'be'),
  u64le: fixed('u', 64),
  i64le: fixed('i', 64),
  u64be: fixed('u', 64, 'be'),
  i64be: fixed('i', 64, 'be'),
};

const VARIABLE_CODECS = {
  varint: plainVarint,
  varint32: varint(7, 0, 32),
  zigzag,
  'varint-zero-lsb': varint(0, 0),
  'varint-one-lsb': varint(0, 1),
  'varint-one-msb': varint(7, 1),
  vbyte8: vbyte(8, 1),
  vbyte16: vbyte(16, 3),
  vbyte32: vbyte(32, 5),
  vbyte64: vbyte(64, 9),
  dynum,
};

const CODECS = { ...FIXED_CODECS, ...VARIABLE_CODECS };

export type IntegerCodec = keyof typeof CODECS;
export type VByteCodec = Extract<IntegerCodec, `vbyte${string}`>;

export const FIXED_CODEC_NAMES = Object.keys(FIXED_CODECS) as IntegerCodec[];
export const VARIABLE_CODEC_NAMES = Object.keys(VARIABLE_CODECS) as IntegerCodec[];

function codecNamed(name: IntegerCodec): Codec {
  if (Object.hasOwn(CODECS, name)) return CODECS[name];
  throw new SnoutError('INVALID_ARGUMENT', `There is no integer codec "${name}".`);
}

export function encodeInteger(codec: IntegerCodec, value: bigint | number): Uint8Array {
  const named = codecNamed(codec);
  if (typeof value === 'number' && !Number.isSafeInteger(value)) {
    throw new SnoutError('INVALID_ARGUMENT', `${value} is not an exact integer. Pass a BigInt.`);
  }
  if (value < named.min || value > named.max) {
    throw new SnoutError('OUT_OF_RANGE', `${codec} holds ${named.min} to ${named.max}.`);
  }
  return Uint8Array.from(named.encode(BigInt(value)));
}

/** Reads the integer at the start of `bytes`. */
export function decodeInteger(codec: IntegerCodec, bytes: Uint8Array): DecodedInteger<bigint> {
  const read = codecNamed(codec).decode(bytes);
  if (typeof read !== 'string') return read;
  throw new SnoutError('DATA_LOSS', `This is no ${codec}: ${read}.`);
}

/** As binout writes an array: its length as `vbyte64`, then the items. */
export function encodeVByteArray(codec: VByteCodec, values: (bigint | number)[]): Uint8Array {
  const items = values.map((value) => encodeInteger(codec, value));
  return concatBytes([encodeInteger('vbyte64', values.length), ...items]);
}

export function decodeVByteArray(codec: VByteCodec, bytes: Uint8Array): DecodedInteger<bigint[]> {
  const count = decodeInteger('vbyte64', bytes);
  let { length } = count;
  if (count.value > bytes.length - length) {
    throw new SnoutError(
      'DATA_LOSS',
      `This is no ${codec} array: it lacks some of its ${count.value} items.`,
    );
  }
  const value = Array.from({ length: Number(count.value) }, () => {
    const item = decodeInteger(codec, bytes.subarray(length));
    length += item.length;
    return item.value;
  });
  return { value, length };
}
