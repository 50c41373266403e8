import {
  compareRemoval,
  compareText,
  TokenDatabase,
  type TokenEntry,
  type TokenSource,
} from './database.ts';
import type { Format } from './format.ts';
import { compareFits, Printer, type Fit } from './printer.ts';
import { TokenIndex } from './token-index.ts';

/** When more tokens than this have been looked up, the cache starts afresh. */
export const MAX_CACHED_TOKENS = 200_000;

export interface CompiledEntry {
  format: Format;
  entry: TokenEntry;
}

export interface Ranking {
  /** The best first. */
  ranked: (CompiledEntry & { fit: Fit })[];
  /** The best is ok, and strictly ahead of the second. */
  certain: boolean;
}

const NO_FORMATS: CompiledEntry[] = [];

function inDomain(formats: CompiledEntry[], domain: string): CompiledEntry[] {
  if (formats.length > 1) return formats.filter(({ entry }) => entry.domain === domain);
  return formats[0]?.entry.domain === domain ? formats : NO_FORMATS;
}

/** Asks the source about each token once, and compiles its formats when they are first needed. */
export class FormatCache {
  /** Prints what the latest `find` gave. */
  printer: Printer;
  private readonly byToken = new Map<number, CompiledEntry[]>();
  private soleFormats = new TokenIndex();

  constructor(
    private readonly source: TokenSource,
    private readonly showErrors: boolean,
  ) {
    this.printer = new Printer(showErrors);
  }

  /** The token's formats in one domain, or in all. */
  find(token: number, domain?: string): CompiledEntry[] {
    const all = this.byToken.get(token | 0) ?? this.compile(token);
    return domain === undefined ? all : inDomain(all, domain);
  }

  /**
   * A short cut for nearly every message: the token's one format in the default domain.
   * Negative if only `find` can tell.
   */
  sole(token: number): Format {
    const format = this.soleFormats.get(token);
    return format >= 0 ? format : this.compileSole(token);
  }

  /** Orders formats by how well they suit the arguments that the printer has loaded. */
  rank(formats: CompiledEntry[]): Ranking {
    type Ranked = Ranking['ranked'][number];
    const byMerit = (a: Ranked, b: Ranked): number =>
      compareFits(a.fit, b.fit) || compareRemoval(a.entry.removed, b.entry.removed);
    const ranked = formats
      .map(({ format, entry }) => ({
        format,
        entry,
        fit: this.printer.fit(format, formats.length > 1),
      }))
      .sort(
        (a, b) =>
          byMerit(a, b) ||
          compareText(a.entry.domain, b.entry.domain) ||
          compareText(a.entry.text, b.entry.text),
      );
    const [best, second] = ranked;
    return { ranked, certain: !!best?.fit.ok && (!second || byMerit(best, second) < 0) };
  }

  private compileSole(token: number): Format {
    const text = this.source.soleText?.(token);
    if (!text) return -1;
    const format = this.printer.compile(text);
    this.soleFormats.set(token, format);
    return format;
  }

  private compile(token: number): CompiledEntry[] {
    if (this.byToken.size >= MAX_CACHED_TOKENS) {
      this.byToken.clear();
      this.soleFormats = new TokenIndex();
      this.printer = new Printer(this.showErrors);
    }
    const found = this.source.lookup(token >>> 0);
    // A source that spans several databases can hold one entry twice, which is no collision.
    const entries = found.length > 1 ? new TokenDatabase(found).entries() : found;
    const formats = entries.map((entry) => ({ format: this.printer.compile(entry.text), entry }));
    this.byToken.set(token | 0, formats.length > 0 ? formats : NO_FORMATS);
    const inDefault = inDomain(formats, '');
    if (inDefault.length === 1) this.soleFormats.set(token, inDefault[0]!.format);
    return formats;
  }
}
