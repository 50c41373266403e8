import type { ByteBuffer } from '../../base/byte-buffer.ts';
import type { TokenSource } from './database.ts';
import { FormatCache } from './format-cache.ts';
import {
  BARE_TOKEN,
  MESSAGE,
  TOKEN_BYTES,
  tokenOf,
  TokenScanner,
  UNFINISHED,
} from './token-scanner.ts';

/** How deep tokens can be nested in one another's text. */
export const MAX_PASSES = 4;
export const DEFAULT_PREFIX = '$';

export interface DetokenizerOptions {
  /** Prints a failed argument as `<[%d MISSING]>` rather than `%d`. Off by default. */
  showErrors?: boolean;
  /** What starts a token in text. `$` by default. */
  prefix?: string;
}

/** One pass over text, which replaces the tokens in it without looking at its own output. */
export class TokenReplacer {
  readonly formats: FormatCache;
  readonly scanner: TokenScanner;
  /** The first byte of every token. Text without it needs no pass. */
  readonly lead: number;
  /** Running totals. */
  replaced = 0;
  unknown = 0;

  constructor(source: TokenSource, options: DetokenizerOptions) {
    this.formats = new FormatCache(source, options.showErrors ?? false);
    this.scanner = new TokenScanner(options.prefix ?? DEFAULT_PREFIX);
    this.lead = this.scanner.prefix[0]!;
  }

  /**
   * Copies `bytes` from `start` on to `out`, and gives the offset that it reached. It stops early
   * at a token that more bytes could change, and once `out` is longer than `outLimit`.
   */
  pass(
    bytes: Uint8Array,
    start: number,
    isLast: boolean,
    out: ByteBuffer,
    outLimit: number,
  ): number {
    const { scanner, lead } = this;
    let copied = start;
    let at = start;
    while (at < bytes.length) {
      if (bytes[at] !== lead) {
        at++;
        continue;
      }
      if (out.length > outLimit) break;
      const kind = scanner.scan(bytes, at, isLast);
      if (kind === UNFINISHED) break;
      if (kind === MESSAGE || kind === BARE_TOKEN) {
        out.append(bytes, copied, at);
        const isReplaced = kind === MESSAGE ? this.writeMessage(out) : this.writeBareToken(out);
        if (isReplaced) this.replaced++;
        copied = isReplaced ? scanner.end : at;
      }
      at = scanner.end;
    }
    out.append(bytes, copied, at);
    return at;
  }

  private writeMessage(out: ByteBuffer): boolean {
    const { message, messageLength, domain } = this.scanner;
    const token = tokenOf(message, messageLength) | 0;
    const sole = domain === '' ? this.formats.sole(token) : -1;
    const formats = sole < 0 ? this.formats.find(token, domain) : undefined;
    if (formats?.length === 0) {
      this.unknown++;
      return false;
    }
    const { printer } = this.formats;
    printer.load(message, Math.min(TOKEN_BYTES, messageLength), messageLength);
    if (formats && formats.length > 1) {
      const { ranked, certain } = this.formats.rank(formats);
      return certain && printer.print(ranked[0]!.format, out);
    }
    const start = out.length;
    const isOk = printer.print(formats ? formats[0]!.format : sole, out);
    if (isOk || messageLength <= TOKEN_BYTES) return true;
    out.length = start;
    return false;
  }

  private writeBareToken(out: ByteBuffer): boolean {
    const { value, domain } = this.scanner;
    if (value > 0xffffffff) return false;
    const all = this.formats.find(value, domain);
    if (all.length === 0) this.unknown++;
    const formats = all.length > 1 ? all.filter(({ entry }) => entry.removed === null) : all;
    if (formats.length !== 1) return false;
    out.appendUtf8(formats[0]!.entry.text);
    return true;
  }
}
