import { SnoutError } from '../../base/error.ts';
import { ByteBuffer } from '../../base/byte-buffer.ts';
import type { TokenSource } from './database.ts';
import { MAX_PASSES, TokenReplacer, type DetokenizerOptions } from './token-replacer.ts';

/** A pass hands its output on when it has this much, however far its input expands. */
const BATCH_BYTES = 1 << 16;
/**
 * Limits output as a multiple of input, because nested tokens can multiply with each pass. The
 * widest printf field stays below it.
 */
export const MAX_EXPANSION = 10_000;
const FREE_EXPANSION_BYTES = 1 << 26;

export interface StreamOptions extends DetokenizerOptions {
  /** All output is searched for nested tokens, which a host with `memchr` does far faster. */
  includes?: (bytes: Uint8Array, byte: number) => boolean;
}

const tooMuchText = (): SnoutError =>
  new SnoutError(
    'RESOURCE_EXHAUSTED',
    `The tokens expand beyond the limit of ${MAX_EXPANSION} times their size. Look in the database for a string that holds its own token.`,
  );

/**
 * Replaces the tokens in a stream of bytes. The output does not depend on how the input is cut,
 * and only a possible token at the very end waits for more.
 */
export class DetokenizingStream {
  private replacer: TokenReplacer;
  /** How many more bytes the passes may write before further input comes. */
  private allowance = 0;
  /** Each pass feeds the next, and holds back its own unfinished token. */
  private readonly passes = Array.from({ length: MAX_PASSES }, () => ({
    held: new ByteBuffer(),
    out: new ByteBuffer(),
  }));

  /** @param emit Receives the output. Its bytes are reused once it returns. */
  constructor(
    source: TokenSource,
    private readonly emit: (bytes: Uint8Array) => void,
    private readonly options: StreamOptions = {},
  ) {
    this.replacer = new TokenReplacer(source, options);
  }

  /** Decodes with `source` from now on, as after a reload. */
  useSource(source: TokenSource): void {
    this.replacer = new TokenReplacer(source, this.options);
  }

  write(bytes: Uint8Array): void {
    this.allowance = FREE_EXPANSION_BYTES + MAX_EXPANSION * bytes.length;
    this.feed(0, bytes, false);
  }

  /** Gives out what was held back. */
  end(): void {
    for (let depth = 0; depth < MAX_PASSES; depth++) this.feed(depth, new Uint8Array(), true);
  }

  private mayHoldToken(bytes: Uint8Array): boolean {
    const { lead } = this.replacer;
    return this.options.includes?.(bytes, lead) ?? bytes.includes(lead);
  }

  private feed(depth: number, bytes: Uint8Array, isLast: boolean): void {
    const isIdle = this.passes.every(({ held }, index) => index < depth || held.length === 0);
    if (depth === MAX_PASSES || (isIdle && !this.mayHoldToken(bytes))) {
      if (bytes.length > 0) this.emit(bytes);
      return;
    }
    const { held, out } = this.passes[depth]!;
    if (held.length > 0) held.append(bytes);
    const input = held.length > 0 ? held.contents() : bytes;
    let at = 0;
    do {
      out.length = 0;
      at = this.replacer.pass(input, at, isLast, out, BATCH_BYTES);
      if ((this.allowance -= out.length) < 0) throw tooMuchText();
      this.feed(depth + 1, out.contents(), false);
    } while (out.length > BATCH_BYTES);
    held.length = 0;
    held.append(input, at);
  }
}
