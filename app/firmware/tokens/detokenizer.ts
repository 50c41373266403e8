// A tokenized message is a 32-bit token followed by encoded printf arguments. The token is looked
// up, and each format string that has it is tried on the arguments. The one that fits best is
// printed. Printed text can hold further tokens, so it is searched again, for a limited number of
// passes.
import { decodeUtf8, encodeUtf8, isUtf8, uint32At } from '../../base/bytes.ts';
import { toBase64 } from './base64.ts';
import { ByteBuffer } from '../../base/byte-buffer.ts';
import { cleanDomain, tokenText, type TokenEntry, type TokenSource } from './database.ts';
import type { Ranking } from './format-cache.ts';
import type { PrintedArgument } from './printer.ts';
import {
  DEFAULT_PREFIX,
  MAX_PASSES,
  TokenReplacer,
  type DetokenizerOptions,
} from './token-replacer.ts';
import { BARE_TOKEN, MESSAGE, TOKEN_BYTES, tokenOf } from './token-scanner.ts';

export type { DetokenizerOptions };

/** Once a text has grown by this much, the rest of its tokens stay as they are. */
export const MAX_GROWTH_BYTES = 1 << 26;
/** Finding an argument's position decodes the text again. This limits that work for one message. */
const MAX_LOCATING_BYTES = 1 << 20;

export interface DecodedArgument extends Omit<PrintedArgument, 'start' | 'end'> {
  /** Its place in the candidate's text, as for `slice`. Null if it became part of a nested token, or comes late in a huge text. */
  span: { start: number; end: number } | null;
}

export interface MessageCandidate {
  entry: TokenEntry;
  /** With its nested tokens replaced. */
  text: string;
  /** No argument failed, and no byte is left over. */
  ok: boolean;
  arguments: DecodedArgument[];
}

export interface DecodedMessage {
  /** Null for an empty message. */
  token: number | null;
  /** The best candidate's text, or else the message in Base64. */
  text: string;
  /** The best candidate is ok, and strictly ahead of the second. */
  certain: boolean;
  /** One for each entry of the token, the best first. */
  candidates: MessageCandidate[];
}

export interface DetokenizedField {
  text: string;
  /** The token, if the bytes are a binary message or look like one. */
  token: number | null;
  /** The string of the best entry. */
  format: string | null;
  /** Some token in it is unknown, so another database could improve it. */
  unresolved: boolean;
}

export interface TokenInText {
  /** Offsets in bytes. */
  start: number;
  end: number;
  domain: string;
  token: number;
  /** The bytes of a Base64 message. Null for a bare token. */
  message: Uint8Array | null;
}

function isPrintable(text: string): boolean {
  // Unicode's classes take milliseconds to compile, so the usual text does without them.
  if (!/[^ -~■♦]/.test(text)) return true;
  // eslint-disable-next-line no-control-regex
  const harmless = /\x1b(?:\[[0-?]*[ -/]*[@-~]|[@-Z\\\]^_])|\p{White_Space}/gu;
  return !/\p{C}/u.test(text.replace(harmless, ''));
}

/** As Python writes bytes, which is how Pigweed's tools show them. */
export function bytesLiteral(bytes: Uint8Array): string {
  const quote = bytes.includes(0x27) && !bytes.includes(0x22) ? '"' : "'";
  const escapes: Record<string, string> = { '\t': 't', '\n': 'n', '\r': 'r', '\\': '\\' };
  escapes[quote] = quote;
  const parts = Array.from(bytes, (byte) => {
    const character = String.fromCharCode(byte);
    if (escapes[character]) return `\\${escapes[character]}`;
    return byte >= 0x20 && byte < 0x7f ? character : `\\x${byte.toString(16).padStart(2, '0')}`;
  });
  return `b${quote}${parts.join('')}${quote}`;
}

/** Turns tokenized messages into text. It remembers lookups: make a new one when the source changes. */
export class Detokenizer {
  private readonly replacer: TokenReplacer;
  private readonly printed = new ByteBuffer();
  private readonly passOutputs = [new ByteBuffer(), new ByteBuffer()];

  constructor(
    readonly source: TokenSource,
    private readonly options: DetokenizerOptions = {},
  ) {
    this.replacer = new TokenReplacer(source, options);
  }

  /** Replaces the tokens in text, and keeps every other byte. */
  bytes(text: Uint8Array): Uint8Array {
    return new Uint8Array(this.expand(text));
  }

  /** Replaces the tokens in text. What is not UTF-8 becomes U+FFFD. */
  text(text: string | Uint8Array): string {
    return decodeUtf8(this.expand(typeof text === 'string' ? encodeUtf8(text) : text));
  }

  /** Everything in `text` that has the form of a token, known or not. Nested ones are not listed. */
  tokensIn(text: Uint8Array): TokenInText[] {
    const { scanner, lead } = this.replacer;
    const found: TokenInText[] = [];
    for (let start = text.indexOf(lead); start >= 0; start = text.indexOf(lead, scanner.end)) {
      const kind = scanner.scan(text, start, true);
      const { end, domain, value } = scanner;
      if (kind === MESSAGE) {
        const message = scanner.message.slice(0, scanner.messageLength);
        found.push({ start, end, domain, token: tokenOf(message), message });
      } else if (kind === BARE_TOKEN && value <= 0xffffffff) {
        found.push({ start, end, domain, token: value, message: null });
      }
    }
    return found;
  }

  /** Decodes a binary message, looking in every domain unless one is given. */
  message(bytes: Uint8Array, domain?: string): DecodedMessage {
    const { ranked, certain } = this.rank(bytes, domain);
    // All candidates are printed first, because decoding a nested token reuses the printer.
    const candidates = ranked
      .map(({ format, entry }) => {
        const trace: PrintedArgument[] = [];
        this.printed.length = 0;
        const ok = this.replacer.formats.printer.print(format, this.printed, trace);
        return { entry, ok, trace, printed: this.printed.contents().slice() };
      })
      .map(({ entry, ok, trace, printed }) => ({ entry, ok, ...this.locate(printed, trace) }));
    return {
      token: bytes.length > 0 ? tokenOf(bytes) : null,
      text: candidates[0]?.text ?? this.unknownMessage(bytes),
      certain,
      candidates,
    };
  }

  /** Decodes an optionally tokenized field: a binary message, text with tokens, or plain text. */
  field(bytes: Uint8Array, domain?: string): DetokenizedField {
    const best = this.rank(bytes, domain).ranked[0];
    const format = best?.entry.text ?? null;
    let data = bytes;
    if (best) {
      this.printed.length = 0;
      this.replacer.formats.printer.print(best.format, this.printed);
      data = this.printed.contents();
    }
    const isText = isUtf8(data);
    if (best || isText) {
      const { unknown } = this.replacer;
      const expanded = this.expand(data);
      const text = decodeUtf8(expanded);
      if (expanded !== data || !isText || isPrintable(text)) {
        const token = best ? tokenOf(bytes) : null;
        return { text, token, format, unresolved: this.replacer.unknown > unknown };
      }
    }
    return { text: this.inBase64(data), token: tokenOf(bytes), format, unresolved: !best };
  }

  /**
   * A short cut to the bytes of `field`'s text. The caller must check that they are printable. It
   * handles plain text, and a message that fits its token's only entry in the default domain. For
   * anything else, such as a nested token, it gives false.
   */
  printSimpleField(bytes: Uint8Array, start: number, end: number, out: ByteBuffer): boolean {
    if (end - start < TOKEN_BYTES) return false;
    const { formats, lead } = this.replacer;
    const token = uint32At(bytes, start) | 0;
    const sole = formats.sole(token);
    const first = out.length;
    if (sole >= 0) {
      formats.printer.load(bytes, start + TOKEN_BYTES, end);
      if (!formats.printer.print(sole, out)) return false;
    } else if (formats.find(token).length === 0) out.append(bytes, start, end);
    else return false;
    const { bytes: text, length } = out;
    for (let at = first; at < length; at++) if (text[at] === lead) return false;
    return true;
  }

  private rank(bytes: Uint8Array, domain: string | undefined): Ranking {
    const { formats } = this.replacer;
    const found =
      bytes.length > 0 ? formats.find(tokenOf(bytes), domain && cleanDomain(domain)) : [];
    formats.printer.load(bytes, Math.min(TOKEN_BYTES, bytes.length), bytes.length);
    return formats.rank(found);
  }

  /** Gives `text` itself if nothing is replaced, and otherwise bytes that the next call reuses. */
  private expand(text: Uint8Array): Uint8Array {
    const { replacer } = this;
    const limit = text.length + MAX_GROWTH_BYTES;
    let current = text;
    for (let pass = 0; pass < MAX_PASSES && current.includes(replacer.lead); pass++) {
      const { replaced } = replacer;
      const out = this.passOutputs[pass % 2]!;
      out.length = 0;
      const reached = replacer.pass(current, 0, true, out, limit);
      if (replacer.replaced === replaced) break;
      out.append(current, reached);
      current = out.contents();
    }
    return current;
  }

  private locate(
    printed: Uint8Array,
    trace: PrintedArgument[],
  ): Pick<MessageCandidate, 'text' | 'arguments'> {
    const text = this.text(printed);
    const affordable = MAX_LOCATING_BYTES / Math.max(printed.length, text.length);
    const located = trace.map(({ start, end, ...argument }, index) => {
      if (index + 1 > affordable) return { ...argument, span: null };
      const before = this.text(printed.subarray(0, start));
      const through = this.text(printed.subarray(0, end));
      const isIntact = text.startsWith(through) && through.startsWith(before);
      return { ...argument, span: isIntact ? { start: before.length, end: through.length } : null };
    });
    return { text, arguments: located };
  }

  private unknownMessage(bytes: Uint8Array): string {
    const padded = new Uint8Array(bytes.length && Math.max(bytes.length, TOKEN_BYTES));
    padded.set(bytes);
    if (!this.options.showErrors) return this.inBase64(padded);
    const cause = bytes.length > 0 ? `unknown token ${tokenText(tokenOf(bytes))}` : 'missing token';
    return `<[ERROR: ${cause}|${bytesLiteral(padded)}]>`;
  }

  private inBase64(bytes: Uint8Array): string {
    return (this.options.prefix ?? DEFAULT_PREFIX) + toBase64(bytes);
  }
}
