import {
  compareRemoval,
  compareText,
  TokenDatabase,
  type TokenEntry,
  type TokenSource,
} from './database.ts';
import type { Format } from './format.ts';
import { compareFits, Printer, type Fit } from './printer.ts';

/** When more tokens than this have been looked up, the cache starts afresh. */
export const MAX_CACHED_TOKENS = 200_000;

export interface CompiledEntry extends Format {
  entry: TokenEntry;
}

export interface Ranking {
  /** The best first. */
  ranked: { format: CompiledEntry; fit: Fit }[];
  /** The best is ok, and strictly ahead of the second. */
  certain: boolean;
}

const NO_FORMATS: CompiledEntry[] = [];

/** Asks the source about each token once, and compiles its formats when they are first needed. */
export class FormatCache {
  /** Prints what the latest `find` gave. */
  printer: Printer;
  private readonly byToken = new Map<number, CompiledEntry[]>();

  constructor(
    private readonly source: TokenSource,
    private readonly showErrors: boolean,
  ) {
    this.printer = new Printer(showErrors);
  }

  /** The token's formats in one domain, or in all. */
  find(token: number, domain?: string): CompiledEntry[] {
    const all = this.byToken.get(token | 0) ?? this.compile(token);
    if (domain === undefined || all.length === 0) return all;
    if (all.length === 1) return all[0]!.entry.domain === domain ? all : NO_FORMATS;
    return all.filter(({ entry }) => entry.domain === domain);
  }

  /** Orders formats by how well they suit the arguments that the printer has loaded. */
  rank(formats: CompiledEntry[]): Ranking {
    type Ranked = Ranking['ranked'][number];
    const byMerit = (a: Ranked, b: Ranked): number =>
      compareFits(a.fit, b.fit) || compareRemoval(a.format.entry.removed, b.format.entry.removed);
    const ranked = formats
      .map((format) => ({ format, fit: this.printer.fit(format, formats.length > 1) }))
      .sort(
        (a, b) =>
          byMerit(a, b) ||
          compareText(a.format.entry.domain, b.format.entry.domain) ||
          compareText(a.format.entry.text, b.format.entry.text),
      );
    const [best, second] = ranked;
    return { ranked, certain: !!best?.fit.ok && (!second || byMerit(best, second) < 0) };
  }

  private compile(token: number): CompiledEntry[] {
    if (this.byToken.size >= MAX_CACHED_TOKENS) {
      this.byToken.clear();
      this.printer = new Printer(this.showErrors);
    }
    const found = this.source.lookup(token >>> 0);
    // A source that spans several databases can hold one entry twice, which is no collision.
    const entries = found.length > 1 ? new TokenDatabase(found).entries() : found;
    const formats = entries.map((entry) => {
      const { start, end, specifiers } = this.printer.compile(entry.text);
      return { start, end, specifiers, entry };
    });
    this.byToken.set(token | 0, formats.length > 0 ? formats : NO_FORMATS);
    return formats;
  }
}
