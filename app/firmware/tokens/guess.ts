import { decodeUtf8 } from '../../base/bytes.ts';
import { SnoutError } from '../../base/error.ts';
import { ByteBuffer } from '../../base/byte-buffer.ts';
import { compareText } from './database.ts';
import type { Format } from './format.ts';
import { compareFits, Printer, type Fit } from './printer.ts';

export const DEFAULT_SPECS = ['%s', '%d', '%f'];
export const DEFAULT_MAX_ARGUMENTS = 8;
/** The search ends when the sequences tried hold this many specifiers in all. */
export const MAX_TRIED_SPECIFIERS = 300_000;

export interface GuessOptions {
  /** The specifiers to try. */
  specs?: string[];
  maxArguments?: number;
  /** Also lists the sequences that fail or leave bytes over. */
  showFailures?: boolean;
}

export interface FormatGuess {
  /** The specifiers, with a space between each two. */
  format: string;
  text: string;
  ok: boolean;
}

export interface FormatGuesses {
  /** The best first. */
  guesses: FormatGuess[];
  /** False if the search met its limit, so that longer sequences were not tried. */
  complete: boolean;
}

function search(
  printer: Printer,
  specs: string[],
  depth: number,
  showFailures: boolean,
): { found: { text: string; format: Format; fit: Fit }[]; complete: boolean } {
  const found = [];
  const queue: string[][] = [[]];
  let budget = MAX_TRIED_SPECIFIERS;
  for (const sequence of queue) {
    const text = sequence.join(' ');
    const format = printer.compile(text);
    const fit = printer.fit(format, true);
    if (fit.ok || showFailures) found.push({ text, format, fit });
    const canLeadToFit = fit.failures === 0 && fit.leftOver > 0;
    if (sequence.length >= depth || !(canLeadToFit || showFailures)) continue;
    budget -= specs.length * (sequence.length + 1);
    if (budget >= 0) for (const spec of specs) queue.push([...sequence, spec]);
  }
  return { found, complete: budget >= 0 };
}

/** What the bytes after a message's token could be, when no database knows the token. */
export function guessArguments(bytes: Uint8Array, options: GuessOptions = {}): FormatGuesses {
  const { specs = DEFAULT_SPECS, maxArguments = DEFAULT_MAX_ARGUMENTS } = options;
  const printer = new Printer(true);
  for (const spec of specs) {
    if (printer.fit(printer.compile(spec), false).arguments > 0) continue;
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `"${spec}" is not a printf specifier, such as %d or %s.`,
    );
  }
  printer.load(bytes, 0, bytes.length);
  const depth = Math.min(maxArguments, bytes.length);
  const { found, complete } = search(printer, [...new Set(specs)], depth, !!options.showFailures);
  found.sort((a, b) => compareFits(a.fit, b.fit) || compareText(a.text, b.text));
  const out = new ByteBuffer();
  const guesses = found.map(({ text, format, fit }) => {
    out.length = 0;
    printer.print(format, out);
    return { format: text, text: decodeUtf8(out.contents()), ok: fit.ok };
  });
  return { guesses, complete };
}
