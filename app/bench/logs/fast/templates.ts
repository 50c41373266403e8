import { decodeUtf8 } from '../../../base/bytes.ts';
import { memoize } from '../../../base/memoize.ts';
import { ByteBuffer } from '../../../base/byte-buffer.ts';
import type { TokenSource } from '../../../firmware/tokens/database.ts';
import type { Format } from '../../../firmware/tokens/format.ts';
import { Printer, type PrintedArgument } from '../../../firmware/tokens/printer.ts';
import { TokenIndex } from '../../../firmware/tokens/token-index.ts';
import { stripAnsi } from '../ansi.ts';
import { mayPrintSign } from '../crash-signs.ts';
import type { Needle } from '../needle.ts';
import { NumberScreen } from './number-screen.ts';
import { planSearch, signatureOf, standInFor, takesText, type Template } from './plans.ts';
import { PrefixCache } from './prefix-cache.ts';
import { FIELD_KEYS } from '../row.ts';

/** A table plans for this many tokens. Messages of further ones are decoded. */
const MAX_PLANNED_TOKENS = 500_000;
/** A longer format string gets no plan, which keeps a table's formats within 32-bit offsets. */
const MAX_PLANNED_CHARACTERS = 1000;

/**
 * Holds a plan for each token: an answer, and a format to read the arguments with. Plans are stored
 * as pairs of small integers, because objects would spend most of a scan in cache misses. For the
 * same reason, `find` copies the plan into the fields of the table instead of returning it.
 */
export class PlanTable {
  readonly printer = new Printer(false);
  /** In a search table, a verdict from plans.ts. In the table of facts, the index of a stand-in text. */
  answer = 0;
  format: Format = 0;
  /** The format has `%s` or `%c`, so an argument can hold any text, even another token. */
  takesText = false;
  private readonly byToken = new TokenIndex();
  /** The first pair stands for no plan. */
  private readonly pairs = [0, 0];
  /** Most tokens share their plan with others, and the few pairs then stay in the cache. */
  private readonly pairOf = new Map<string, number>();
  private tokenCount = 0;
  private readonly compile = memoize((format: string) => this.printer.compile(format));

  constructor(
    private readonly templateOf: (token: number) => Template | null,
    private readonly plan: (template: Template) => { answer: number; format: string } | null,
  ) {}

  /** False if the token's messages have to be decoded. */
  find(token: number): boolean {
    let at = this.byToken.get(token);
    if (at < 0) at = this.add(token);
    const packed = this.pairs[at]!;
    this.answer = packed >> 1;
    this.takesText = (packed & 1) === 1;
    this.format = this.pairs[at + 1]!;
    return at > 0;
  }

  private add(token: number): number {
    if (++this.tokenCount > MAX_PLANNED_TOKENS) return 0;
    const template = this.templateOf(token);
    const plan = template && this.plan(template);
    const at = plan ? this.place(2 * plan.answer + Number(takesText(template)), plan.format) : 0;
    this.byToken.set(token, at);
    return at;
  }

  private place(packed: number, format: string): number {
    const key = `${packed} ${format}`;
    let at = this.pairOf.get(key);
    if (at === undefined) {
      at = this.pairs.length;
      this.pairOf.set(key, at);
      this.pairs.push(packed, this.compile(format));
    }
    return at;
  }
}

/** The plans for one needle: `alone` for a message that is a whole line, `prefixed` for one after other text. */
interface Searches {
  needle: Needle;
  alone: PlanTable;
  prefixed: PlanTable;
  numbers: NumberScreen;
}

/** Reads each token's format string once, and keeps the plans that are made from it. */
export class Templates {
  /** Gives each token a short stand-in for its messages, which parses into the same columns. */
  readonly facts: PlanTable;
  private readonly standIns: string[] = [];
  readonly prefixes = new PrefixCache(this.standIns);
  private readonly searches = new WeakMap<Needle, Searches>();
  private lastSearches: Searches | undefined;
  private readonly templateOf = memoize((token: number) => this.read(token));
  private readonly printer = new Printer(false);
  private readonly out = new ByteBuffer();

  constructor(private readonly tokens: TokenSource) {
    const indexOf = memoize((standIn: string) => this.standIns.push(standIn) - 1);
    this.facts = new PlanTable(this.templateOf, (template) => {
      const standIn = mayPrintSign(template.text) ? null : standInFor(template);
      return standIn === null ? null : { answer: indexOf(standIn), format: signatureOf(template) };
    });
  }

  searchesFor(needle: Needle): Searches {
    if (this.lastSearches?.needle === needle) return this.lastSearches;
    if (!this.searches.has(needle)) {
      const alone = this.searchTable(needle, true);
      this.searches.set(needle, {
        needle,
        alone,
        prefixed: this.searchTable(needle, false),
        numbers: new NumberScreen(needle),
      });
    }
    return (this.lastSearches = this.searches.get(needle)!);
  }

  private searchTable({ text }: Needle, isAlone: boolean): PlanTable {
    return new PlanTable(this.templateOf, (template) => planSearch(template, text, isAlone));
  }

  /** Null unless the token has one string in the default domain, with no token nested in it. */
  private read(token: number): Template | null {
    const { printer, out } = this;
    const entries = this.tokens.lookup(token >>> 0).filter(({ domain }) => domain === '');
    const text = entries.length === 1 ? stripAnsi(entries[0]!.text) : '$';
    if (text.includes('$') || text.includes('\x1b') || text.length > MAX_PLANNED_CHARACTERS)
      return null;
    const searched = text.replace(FIELD_KEYS, '\t');
    if (!text.includes('%')) return { text, literals: [searched.toLowerCase()], specifiers: [] };
    const trace: PrintedArgument[] = [];
    out.length = 0;
    printer.load(out.bytes, 0, 0);
    printer.print(printer.compile(searched), out, trace);
    const literals = [...trace, { start: out.length }].map(({ start }, i) =>
      decodeUtf8(out.bytes.subarray(trace[i - 1]?.end ?? 0, start)).toLowerCase(),
    );
    return {
      text,
      literals,
      specifiers: trace.map(({ specifier, type }) => ({ specifier, type })),
    };
  }
}
