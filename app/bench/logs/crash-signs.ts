// The quick test that every row of a log gets, before any is searched for a crash.
import { once } from '../../base/memoize.ts';
import { crashSigns } from '../../crash/wrappings/find-printed.ts';
import { indexOfFields, splitFields } from '../../firmware/tokens/log-fields.ts';
import type { LogRow } from './row.ts';

/** Matches where any of the signs with this flag does. One pass over a line is faster than several. */
const signsWith = (flag: 'i' | ''): (() => RegExp) =>
  once(() => {
    const signs = crashSigns().filter((sign) => sign.ignoreCase === (flag === 'i'));
    return new RegExp(signs.map((sign) => sign.source).join('|') || '$.', `${flag}m`);
  });
const [inAnyCase, inOwnCase] = [signsWith('i'), signsWith('')];

/** Takes one line or more, with any colours. False if no format has its sign there. */
export const mayHoldSign = (text: string): boolean =>
  inAnyCase().test(text) || inOwnCase().test(text);

/** A decoded line without the `■key♦` fields that a tokenized message carries. */
export function printedText(line: string): string {
  const start = indexOfFields(line);
  return start < 0 ? line : line.slice(0, start) + splitFields(line.slice(start)).message;
}

const FAULT_WORDS = /fault|dump|panic|crash|exception|register/i;

/**
 * Whether a message of this format string may hold a sign. A string argument could be any text, so it
 * counts only in a message that says little else, or that speaks of a fault.
 */
export function mayPrintSign(format: string): boolean {
  const message = printedText(format);
  const sample = message.replace(/%[^a-z%]*[hljztL]*[a-z]/gi, '20001230');
  if (mayHoldSign(sample)) return true;
  const takesText = /%[^a-z%]*l?[sc]/.test(message);
  return takesText && (!/[a-z]{4}/i.test(sample) || FAULT_WORDS.test(sample));
}

export type PrintedPart = Pick<LogRow, 'kind' | 'message'>;

/** The text in a row that `LogRenderer` made. An entry is a whole line. */
export function printedBy({ kind, message }: PrintedPart): string {
  return kind === 'text' ? message : kind === 'log' ? `${printedText(message)}\n` : '';
}
