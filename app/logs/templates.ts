// What a token's format string says of all its messages, so that most need not be decoded.
import { decodeUtf8 } from '../base/bytes.ts';
import { ByteBuffer } from '../tokens/byte-buffer.ts';
import type { TokenSource } from '../tokens/database.ts';
import type { Format } from '../tokens/format.ts';
import { Printer, type PrintedArgument } from '../tokens/printer.ts';
import { stripAnsi } from './ansi.ts';
import type { Needle } from './needle.ts';
import { parseLine } from './parse-line.ts';
import { FIELD_KEYS, type RowFacts } from './row.ts';

/** When more tokens than this have been met, the cache starts afresh. */
const MAX_TEMPLATES = 200_000;

export const NEVER = 0;
export const ALWAYS = 1;
export const DEPENDS = 2;

/** The characters that an argument could print, in lower case. Null stands for any. */
function alphabetOf({ type, specifier }: PrintedArgument): string | null {
  if (type === 'string' || type === 'character') return null;
  const blank = /[ *]|%[-+#0]*[1-9]/.test(specifier) && !/^%0\d+\w+$/.test(specifier) ? ' ' : '';
  if (type === 'float') return ' 0123456789+-.abcdefinpx';
  return `${blank}0123456789+-${/[xXp]$/.test(specifier) ? 'abcdefx' : ''}`;
}

/** Whether some arguments, between these literals, could make a text that holds `needle`. */
function couldHold(needle: string, literals: string[], alphabets: (string | null)[]): boolean {
  // How many characters of the needle may have been matched so far.
  let states = [0];
  for (const [index, literal] of literals.entries()) {
    for (let at = 0; at < literal.length; at++) {
      let kept = 1;
      for (const matched of states.slice())
        if (needle[matched] === literal[at]) states[kept++] = matched + 1;
      states.length = kept;
      if (states.includes(needle.length)) return true;
    }
    const alphabet = alphabets[index];
    if (alphabet === undefined) break;
    const reached = new Set(states);
    for (const matched of reached) {
      if (alphabet === null || matched === needle.length) return true;
      if (alphabet.includes(needle[matched]!)) reached.add(matched + 1);
    }
    states = [...reached];
  }
  return false;
}

/** A token that has one format string, with no token nested in it. */
export class Template {
  /** Prints the text that filters look through. */
  readonly format: Format;
  /** An argument can be any text, such as another token. */
  readonly takesText: boolean;
  private readonly literals: string[];
  private readonly alphabets: (string | null)[];
  private knownFacts: RowFacts | null | undefined;
  private verdicts = new Map<Needle, number>();
  private lastNeedle: Needle | undefined;
  private lastVerdict = DEPENDS;

  constructor(
    private readonly text: string,
    printer: Printer,
    out: ByteBuffer,
  ) {
    this.format = printer.compile(stripAnsi(text).replace(FIELD_KEYS, '\t'));
    const trace: PrintedArgument[] = [];
    out.length = 0;
    printer.load(out.bytes, 0, 0);
    printer.print(this.format, out, trace);
    this.literals = [...trace, { start: out.length }].map(({ start }, i) =>
      decodeUtf8(out.bytes.subarray(trace[i - 1]?.end ?? 0, start)).toLowerCase(),
    );
    this.alphabets = trace.map(alphabetOf);
    this.takesText = this.alphabets.includes(null);
  }

  /** The columns of a line that is this token alone. Null if an argument could change them. */
  get facts(): RowFacts | null {
    if (this.knownFacts !== undefined) return this.knownFacts;
    const row = parseLine(this.text);
    const isSettled = row.text!.includes('■')
      ? row.text!.startsWith('■') && !/■(?!msg♦)\w+♦[^■]*%/.test(row.text!)
      : /^[A-Za-z][^%]{11}|^[^%]*$/.test(row.message) && !/^\S*%/.test(row.message);
    return (this.knownFacts = isSettled ? row : null);
  }

  /** Whether its messages hold the needle: `ALWAYS`, `NEVER` or `DEPENDS`. */
  verdict(needle: Needle): number {
    if (needle === this.lastNeedle) return this.lastVerdict;
    if (this.verdicts.size > 8) this.verdicts.clear();
    this.lastVerdict = this.verdicts.get(needle) ?? this.judge(needle.text);
    this.verdicts.set((this.lastNeedle = needle), this.lastVerdict);
    return this.lastVerdict;
  }

  private judge(needle: string): number {
    if (this.literals.some((literal) => literal.includes(needle))) return ALWAYS;
    if (this.alphabets.length === 0) return NEVER;
    return this.takesText || couldHold(needle, this.literals, this.alphabets) ? DEPENDS : NEVER;
  }
}

export class Templates {
  printer = new Printer(false);
  private readonly byToken = new Map<number, Template | null>();
  private readonly out = new ByteBuffer();

  constructor(private readonly tokens: TokenSource) {}

  /** In the default domain. Null if the token has no template. */
  find(token: number): Template | null {
    const known = this.byToken.get(token | 0);
    return known === undefined ? this.compile(token) : known;
  }

  private compile(token: number): Template | null {
    if (this.byToken.size >= MAX_TEMPLATES) {
      this.byToken.clear();
      this.printer = new Printer(false);
    }
    const entries = this.tokens.lookup(token >>> 0).filter(({ domain }) => domain === '');
    const text = entries.length === 1 ? entries[0]!.text : '$';
    const isPlain = !text.includes('$') && !stripAnsi(text).includes('\x1b');
    const template = isPlain ? new Template(text, this.printer, this.out) : null;
    this.byToken.set(token | 0, template);
    return template;
  }
}
