import { encodeUtf8 } from '../../app/base/bytes.ts';
import { TokenDatabase, type TokenEntry } from '../../app/firmware/tokens/database.ts';
import { Detokenizer as Decoder } from '../../app/firmware/tokens/detokenizer.ts';
import { readDatabase } from '../../app/firmware/tokens/read-database.ts';
import { demand, isBytes, isObject, requireBytes } from './arguments.ts';

/** CSV text; the bytes of a CSV or binary database, an ELF or an archive; or the entries themselves. */
export type TokenDatabaseInput = string | Uint8Array | Iterable<TokenEntry>;

/** Anything that carries a payload, such as an HDLC frame. */
interface Frame {
  data: Uint8Array;
}

const payloadOf = (frame: Frame | Uint8Array): Uint8Array =>
  requireBytes(
    isObject(frame) && 'data' in frame ? frame.data : frame,
    "The input, or a frame's data,",
  );

function requireEntry(entry: Partial<TokenEntry> | null, index: number): TokenEntry {
  const { domain = '', token, text, removed = null } = entry ?? {};
  demand(
    typeof domain === 'string' && typeof token === 'number' && typeof text === 'string',
    `Entry ${index} of the database`,
    '{ domain, token, text, removed }, with a number as its token',
  );
  return { domain, token, text, removed };
}

export function readInput(input: TokenDatabaseInput): {
  entries: Iterable<TokenEntry>;
  problems: string[];
} {
  if (typeof input === 'string') return readDatabase(encodeUtf8(input), 'database.csv');
  if (isBytes(input)) return readDatabase(input, 'database');
  demand(
    isObject(input) && Symbol.iterator in input,
    'A database',
    'CSV text, a Uint8Array or a list of entries',
  );
  return { entries: Array.from(input, requireEntry), problems: [] };
}

/** Turns tokenized messages into the text that the device's printf would have printed. */
export class Detokenizer {
  /** A sentence for each row of the database that could not be read. */
  readonly problems: readonly string[];
  readonly #decoder: Decoder;

  /** @param options `showErrors` marks each argument that fails; `prefix` replaces `$`. */
  constructor(
    database: TokenDatabaseInput,
    options: { showErrors?: boolean; prefix?: string } = {},
  ) {
    demand(isObject(options), 'The options', 'an object');
    demand(typeof (options.prefix ?? '') === 'string', 'prefix', 'a string');
    const { entries, problems } = readInput(database);
    this.problems = problems;
    this.#decoder = new Decoder(new TokenDatabase(entries), options);
  }

  /** Decodes a binary message. With an unknown token, text comes back as it is, and other bytes as `$` and Base64. */
  detokenizeUint8Array(data: Uint8Array): string {
    requireBytes(data, 'A message');
    return this.#decoder.message(data).candidates[0]?.text ?? this.#decoder.field(data).text;
  }

  /** As `detokenizeUint8Array`, for a frame's payload. */
  detokenize(frame: Frame | Uint8Array): string {
    return this.detokenizeUint8Array(payloadOf(frame));
  }

  /** Replaces the `$` tokens in text, nested ones too, and keeps all else. */
  detokenizeBase64(text: string | Uint8Array | Frame): string {
    return this.#decoder.text(typeof text === 'string' ? text : payloadOf(text));
  }
}
