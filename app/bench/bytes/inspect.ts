import { spacedHex } from '../../base/bytes.ts';
import {
  VALUE_CODECS,
  valueCodec,
  type CodecGroup,
  type ValueCodec,
} from '../../base/codecs/value-codecs.ts';
import { SnoutError, unlessDamaged } from '../../base/error.ts';
import {
  plainText,
  readRawProtobuf,
  type RawMessage,
} from '../../crash/project-data/raw-protobuf.ts';
import { toBase64 } from '../../firmware/tokens/base64.ts';
import { tokenText } from '../../firmware/tokens/database.ts';
import type { Detokenizer } from '../../firmware/tokens/detokenizer.ts';
import { guessArguments, type FormatGuess } from '../../firmware/tokens/guess.ts';
import { TOKEN_BYTES, tokenOf } from '../../firmware/tokens/token-scanner.ts';
import { requireInspectable, type ParsedBytes } from '../../firmware/written-bytes/parse-bytes.ts';

export const MAX_SEQUENCE_VALUES = 256;
export const MAX_SHOWN_GUESSES = 5;
export const MAX_VALUE_CHARACTERS = 65_536;

/** The start of the bytes in one codec: `value` and `size`, or else `error`. */
export interface Reading {
  codec: string;
  group: CodecGroup;
  value: string | null;
  size: number | null;
  /** Every value, if the bytes are exactly a run of several. */
  sequence: string[] | null;
  error: string | null;
}

export interface MessageReading {
  /** As `0x…`. */
  token: string;
  /** Null if no database knows the token. */
  text: string | null;
  certain: boolean;
  candidates: {
    domain: string;
    format: string;
    removed: string | null;
    text: string;
    ok: boolean;
  }[];
  /** At the arguments of an unknown token, the best first. */
  guesses: FormatGuess[];
}

export interface Inspection {
  size: number;
  hex: string;
  base64: string;
  /** If the bytes are plain UTF-8 text. */
  text: string | null;
  readings: Reading[];
  /** Null if there are no bytes. */
  message: MessageReading | null;
  protobuf: RawMessage;
}

/** A value in one codec: `hex` and `size`, or else `error`. */
export interface Encoding {
  codec: string;
  group: CodecGroup;
  hex: string | null;
  size: number | null;
  error: string | null;
}

function orCause<T>(work: () => T): T | string {
  try {
    return work();
  } catch (error) {
    if (error instanceof SnoutError) return error.message;
    throw error;
  }
}

function readSequence(codec: ValueCodec, bytes: Uint8Array, maxValues: number): string[] | null {
  const values = [];
  for (let at = 0; at < bytes.length;) {
    const read = unlessDamaged(() => codec.decode(bytes.subarray(at)));
    if (!read || values.push(read.value) > maxValues) return null;
    at += read.length;
  }
  return values.length > 1 ? values : null;
}

export function readAs(
  bytes: Uint8Array,
  codecName: string,
  maxValues = MAX_SEQUENCE_VALUES,
): Reading {
  const codec = valueCodec(codecName);
  const named = { codec: codec.name, group: codec.group };
  const read = orCause(() => codec.decode(bytes));
  if (typeof read === 'string')
    return { ...named, value: null, size: null, sequence: null, error: read };
  const sequence = readSequence(codec, bytes, maxValues);
  return { ...named, value: read.value, size: read.length, sequence, error: null };
}

function readMessage(bytes: Uint8Array, detokenizer: Detokenizer | undefined): MessageReading {
  const { candidates = [], certain = false } = detokenizer?.message(bytes) ?? {};
  const needsGuesses = candidates.length === 0 && bytes.length > TOKEN_BYTES;
  const guesses = needsGuesses ? guessArguments(bytes.subarray(TOKEN_BYTES)).guesses : [];
  return {
    token: `0x${tokenText(tokenOf(bytes))}`,
    text: candidates[0]?.text ?? null,
    certain,
    candidates: candidates.map(({ entry, text, ok }) => {
      return { domain: entry.domain, format: entry.text, removed: entry.removed, text, ok };
    }),
    guesses: guesses.slice(0, MAX_SHOWN_GUESSES),
  };
}

/** Everything that the bytes could be, as plain data. */
export function inspect(bytes: Uint8Array, detokenizer?: Detokenizer): Inspection {
  requireInspectable(bytes);
  return {
    size: bytes.length,
    hex: spacedHex(bytes),
    base64: toBase64(bytes),
    text: plainText(bytes),
    readings: VALUE_CODECS.map(({ name }) => readAs(bytes, name)),
    message: bytes.length > 0 ? readMessage(bytes, detokenizer) : null,
    protobuf: readRawProtobuf(bytes, detokenizer),
  };
}

/** A number, a status or a list in every codec that takes its kind of value, or in the one named. */
export function encodeValue(text: string, codecName?: string): Encoding[] {
  if (text.length > MAX_VALUE_CHARACTERS) {
    throw new SnoutError('INVALID_ARGUMENT', 'This value is longer than the limit of 64 KiB.');
  }
  const codecs = codecName === undefined ? VALUE_CODECS : [valueCodec(codecName)];
  const encodings = codecs.flatMap((codec): Encoding[] => {
    const named = { codec: codec.name, group: codec.group };
    const bytes = orCause(() => codec.encode(text.trim()));
    if (typeof bytes === 'string') return [{ ...named, hex: null, size: null, error: bytes }];
    return bytes ? [{ ...named, hex: spacedHex(bytes), size: bytes.length, error: null }] : [];
  });
  if (encodings.length > 0) return encodings;
  throw new SnoutError(
    'INVALID_ARGUMENT',
    `"${text}" is not a value that ${codecName ?? 'any codec'} takes. Values look like 300, -1, 0x1f, 2.5, NOT_FOUND, OK:12 or [1, 2].`,
  );
}

export type InspectedText = Omit<ParsedBytes, 'bytes'> & Inspection;
