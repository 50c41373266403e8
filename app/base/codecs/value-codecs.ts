// One interface for every codec. Values are text, which is exact and safe in JSON.
import { SnoutError, STATUS_NAMES, type Status } from '../error.ts';
import { shortestFloat } from '../text.ts';
import {
  decodeInteger,
  decodeVByteArray,
  encodeInteger,
  encodeVByteArray,
  FIXED_CODEC_NAMES,
  VARIABLE_CODEC_NAMES,
  type DecodedInteger,
  type IntegerCodec,
  type VByteCodec,
} from './integers.ts';

export type CodecGroup = 'integer' | 'float' | 'varint' | 'array' | 'status';

export interface ValueCodec {
  name: string;
  group: CodecGroup;
  decode(bytes: Uint8Array): DecodedInteger<string>;
  /** Null if the text is not this codec's kind of value. One out of range is a failure. */
  encode(text: string): Uint8Array | null;
}

const STATUS_BITS = 5;
const FLOAT_WORDS: Record<string, number> = { inf: Infinity, infinity: Infinity, nan: NaN };

/** Decimal, `0x`, `0o` or `0b`, with an optional sign, separators and C suffix. */
function parseInteger(text: string): bigint | null {
  const match = /^([-+]?)(0x[\da-f]+|0o[0-7]+|0b[01]+|\d+)u?l{0,2}$/i.exec(
    text.trim().replace(/(?<=\w)[_'](?=\w)/g, ''),
  );
  return match && BigInt(match[2]!) * (match[1] === '-' ? -1n : 1n);
}

function parseFloatingPoint(text: string): number | null {
  const [, sign, word, digits] =
    /^([-+]?)(?:(inf|infinity|nan)|((?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)f?)$/i.exec(text) ?? [];
  if (sign === undefined) {
    const integer = parseInteger(text);
    return integer === null ? null : Number(integer);
  }
  const magnitude = word ? FLOAT_WORDS[word.toLowerCase()]! : Number(digits);
  return sign === '-' && !Number.isNaN(magnitude) ? -magnitude : magnitude;
}

/** The fewest digits that give this float back. */
function showFloat(value: number, size: number): string {
  if (Object.is(value, -0)) return '-0';
  return String(size === 4 ? shortestFloat(value) : value);
}

function integerCodec(name: IntegerCodec, group: CodecGroup): ValueCodec {
  return {
    name,
    group,
    decode(bytes) {
      const { value, length } = decodeInteger(name, bytes);
      return { value: String(value), length };
    },
    encode(text) {
      const value = parseInteger(text);
      return value === null ? null : encodeInteger(name, value);
    },
  };
}

function floatCodec(size: 4 | 8, order: 'le' | 'be'): ValueCodec {
  const name = `f${size * 8}${order}`;
  const [get, set] =
    size === 4 ? (['getFloat32', 'setFloat32'] as const) : (['getFloat64', 'setFloat64'] as const);
  return {
    name,
    group: 'float',
    decode(bytes) {
      if (bytes.length < size)
        throw new SnoutError('DATA_LOSS', `This is no ${name}: it needs ${size} bytes.`);
      const value = new DataView(bytes.buffer, bytes.byteOffset)[get](0, order === 'le');
      return { value: showFloat(value, size), length: size };
    },
    encode(text) {
      const value = parseFloatingPoint(text);
      if (value === null) return null;
      const view = new DataView(new ArrayBuffer(size));
      view[set](0, value, order === 'le');
      if (/\d/.test(text) && !Number.isFinite(view[get](0, order === 'le'))) {
        throw new SnoutError('OUT_OF_RANGE', `This is too large for ${name}.`);
      }
      return new Uint8Array(view.buffer);
    },
  };
}

function arrayCodec(item: VByteCodec): ValueCodec {
  return {
    name: `${item}-array`,
    group: 'array',
    decode(bytes) {
      const { value, length } = decodeVByteArray(item, bytes);
      return { value: `[${value.join(', ')}]`, length };
    },
    encode(text) {
      const values = /^\[(.*)\]$/
        .exec(text)?.[1]!
        .split(/[\s,]+/)
        .filter(Boolean)
        .map(parseInteger);
      return values?.every((value) => value !== null) ? encodeVByteArray(item, values) : null;
    },
  };
}

function statusName(code: bigint): Status {
  const name = STATUS_NAMES[Number(code)];
  if (name) return name;
  throw new SnoutError('DATA_LOSS', `No status has the code ${code}.`);
}

/** `NOT_FOUND`, `NotFound` or `PW_STATUS_NOT_FOUND`. */
function parseStatus(text: string): bigint | null {
  const bare = (name: string): string => name.toUpperCase().replace(/^PW_STATUS_|_/g, '');
  const code = STATUS_NAMES.findIndex((name) => bare(name) === bare(text));
  return code < 0 ? null : BigInt(code);
}

const statusCodec: ValueCodec = {
  name: 'status',
  group: 'status',
  decode: (bytes) => ({ value: statusName(decodeInteger('u8', bytes).value), length: 1 }),
  encode(text) {
    const code = parseStatus(text);
    return code === null ? null : encodeInteger('u8', code);
  },
};

/** A little-endian `size_t` with the status in its top five bits. Written `STATUS:SIZE`. */
function statusWithSizeCodec(bits: 32 | 64): ValueCodec {
  const name = `status-with-size${bits}`;
  const sizeBits = BigInt(bits - STATUS_BITS);
  const maxSize = (1n << sizeBits) - 1n;
  return {
    name,
    group: 'status',
    decode(bytes) {
      const { value, length } = decodeInteger(`u${bits}le`, bytes);
      return { value: `${statusName(value >> sizeBits)}:${value & maxSize}`, length };
    },
    encode(text) {
      const [, status = '', sizeText = '0'] = /^(\w+)(?::(.+))?$/.exec(text) ?? [];
      const code = parseStatus(status);
      const size = parseInteger(sizeText);
      if (code === null || size === null) return null;
      if (size < 0n || size > maxSize) {
        throw new SnoutError('OUT_OF_RANGE', `${name} holds a size of 0 to ${maxSize}.`);
      }
      return encodeInteger(`u${bits}le`, (code << sizeBits) | size);
    },
  };
}

export const VALUE_CODECS: readonly ValueCodec[] = [
  ...FIXED_CODEC_NAMES.map((name) => integerCodec(name, 'integer')),
  floatCodec(4, 'le'),
  floatCodec(4, 'be'),
  floatCodec(8, 'le'),
  floatCodec(8, 'be'),
  ...VARIABLE_CODEC_NAMES.map((name) => integerCodec(name, 'varint')),
  ...(['vbyte8', 'vbyte16', 'vbyte32', 'vbyte64'] as const).map(arrayCodec),
  statusCodec,
  statusWithSizeCodec(32),
  statusWithSizeCodec(64),
];

export function valueCodec(name: string): ValueCodec {
  const found = VALUE_CODECS.find((codec) => codec.name === name);
  if (found) return found;
  const names = VALUE_CODECS.map((codec) => codec.name).join(', ');
  throw new SnoutError('INVALID_ARGUMENT', `There is no codec "${name}". Choose from ${names}.`);
}

/** A float or a double, with the fewest digits that give it back. */
export function floatOf(bytes: Uint8Array, littleEndian = true): number | string {
  const { value } = valueCodec(`f${bytes.length * 8}${littleEndian ? 'le' : 'be'}`).decode(bytes);
  return Number.isFinite(Number(value)) ? Number(value) : value;
}
