import { encodeUtf8 } from '../../app/base/bytes.ts';
import { TokenDatabase, type TokenEntry } from '../../app/tokens/database.ts';
import { Detokenizer as Decoder } from '../../app/tokens/detokenizer.ts';
import { readDatabase } from '../../app/tokens/read-database.ts';

/** CSV text; the bytes of a CSV or binary database, an ELF or an archive; or the entries themselves. */
export type TokenDatabaseInput = string | Uint8Array | Iterable<TokenEntry>;

/** Anything that carries a payload, such as an HDLC frame. */
interface Frame {
  data: Uint8Array;
}

export function readInput(input: TokenDatabaseInput): {
  entries: Iterable<TokenEntry>;
  problems: string[];
} {
  if (typeof input === 'string') return readDatabase(encodeUtf8(input), 'database.csv');
  return input instanceof Uint8Array
    ? readDatabase(input, 'database')
    : { entries: input, problems: [] };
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
    const { entries, problems } = readInput(database);
    this.problems = problems;
    this.#decoder = new Decoder(new TokenDatabase(entries), options);
  }

  /** Decodes a binary message. With an unknown token, text comes back as it is, and other bytes as `$` and Base64. */
  detokenizeUint8Array(data: Uint8Array): string {
    return this.#decoder.message(data).candidates[0]?.text ?? this.#decoder.field(data).text;
  }

  /** As `detokenizeUint8Array`, for a frame's payload. */
  detokenize(frame: Frame | Uint8Array): string {
    return this.detokenizeUint8Array(frame instanceof Uint8Array ? frame : frame.data);
  }

  /** Replaces the `$` tokens in text, nested ones too, and keeps all else. */
  detokenizeBase64(text: string | Uint8Array | Frame): string {
    return this.#decoder.text(
      typeof text === 'string' || text instanceof Uint8Array ? text : text.data,
    );
  }
}
