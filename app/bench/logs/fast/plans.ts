// Works out from a token's format string what holds for all its messages, so that most need not be
// decoded. For a search, the needle is matched against the format's literal text, and each specifier
// stands for any character that it could print. The result is one of four verdicts.
import type { PrintedArgument } from '../../../firmware/tokens/printer.ts';
import { screenFor } from './number-screen.ts';

/** A token's one format string. */
export interface Template {
  /** Without ANSI escapes. */
  text: string;
  /** The text around the specifiers, in lower case and without field keys. */
  literals: string[];
  specifiers: Pick<PrintedArgument, 'specifier' | 'type'>[];
}

/** No message of this token holds the needle, or the end of it. */
export const NEVER = 0;
/** A match can only lie within a string argument. */
export const IN_STRINGS = 1;
/** The arguments have to be printed, with the plan's format, to tell. */
export const IF_PRINTED = 2;
/** The format's literal text holds the needle. */
export const ALWAYS = 3;
/** An answer has its verdict in these low bits. With `IF_PRINTED`, the higher bits hold a number screen. */
export const VERDICT_BITS = 2;

/** Finds the first ordinary word. Columns such as the time and the level can only come before it. */
const PROSE = /(?<=^|\s)(?:[a-z]+|[A-Z][a-z]{3,}|[A-Z][a-z]+(?= [a-z]))(?=[\s=]|$)/;
const USUAL_SPECIFIER = /^%[-+ #0]*\d{0,3}(\.\d{0,3})?[hljztL]*[diuoxXfFeEgGs]$/;
const PLAIN_SPECIFIERS = { integer: '%d', float: '%f', string: '%s', character: '', pointer: '' };

export const takesText = ({ specifiers }: Template): boolean =>
  specifiers.some(({ type }) => type === 'string' || type === 'character');

/** The shortest format that fits the same arguments. */
export function signatureOf({ specifiers }: Template): string {
  let signature = '';
  for (const { specifier, type } of specifiers)
    signature += USUAL_SPECIFIER.test(specifier) ? PLAIN_SPECIFIERS[type] : specifier;
  return signature;
}

/** A text that gives a line the same columns as any of the messages does, if there is one. */
export function standInFor({ text }: Template): string | null {
  const prose = PROSE.exec(text);
  const lead = prose && text.slice(0, prose.index);
  let standIn = lead !== null && !/[[<][^\]>]*$/.test(lead) ? `${lead}x` : text;
  if (text.includes('■')) standIn = text.replace(/■msg♦[^■]*/, '■msg♦');
  return standIn.includes('%') ? null : standIn;
}

/** Whether a number, as this specifier prints it, can hold the character. */
function canPrint(specifier: string, character: string): boolean {
  if (character === ' ')
    return /[ *-]|%[+#]*[1-9]|%.*\..*[diuoxX]|%.*0.*[^diuoxX]$/.test(specifier);
  if (/[\d+-]/.test(character)) return true;
  if (/[diuo]$/.test(specifier)) return false;
  return (/[xXp]$/.test(specifier) ? /[a-fx]/ : /[.a-finpx]/).test(character);
}

/** Keeps only the ends of a literal that a match could run into. */
function shorten(literal: string, needle: string): string {
  let start = 0;
  let end = literal.length;
  while (start < end && needle.includes(literal[start]!)) start++;
  if (start === end) return literal;
  while (needle.includes(literal[end - 1]!)) end--;
  return `${literal.slice(0, start)}${needle.includes('\n') ? '\0' : '\n'}${literal.slice(end)}`;
}

/** Whether a match that began earlier could go on into this literal, or through it. */
function canRunInto(literal: string, needle: string): boolean {
  for (let matched = 1; matched < needle.length; matched++) {
    if (literal.startsWith(needle.slice(matched, matched + literal.length))) return true;
  }
  return false;
}

/** Whether a match could take in a number, or cross the edge of an argument. */
function needsPrinting(needle: string, literals: string[], { specifiers }: Template): boolean {
  // How many characters of the needle may have been matched so far.
  let states = [0];
  for (let index = 0; index < literals.length; index++) {
    const literal = literals[index]!;
    for (let at = 0; at < literal.length; at++) {
      const going = [0];
      for (const matched of states) if (needle[matched] === literal[at]) going.push(matched + 1);
      states = going;
      if (states.includes(needle.length)) return true;
    }
    if (index === specifiers.length) break;
    const { specifier, type } = specifiers[index]!;
    if (type === 'character') return true;
    if (type === 'string') {
      const next = literals[index + 1]!;
      const isAtEnd = next === '' && index === specifiers.length - 1;
      const canRunOn = !isAtEnd && canRunInto(next, needle);
      // Padding is blanks, and a string that was cut short ends in `[...]`.
      if (states.length > 1 || canRunOn || (specifier === '%s' ? /[[.\]]/ : /[[.\] ]/).test(needle))
        return true;
      continue;
    }
    for (const matched of states) {
      if (!canPrint(specifier, needle[matched]!) || states.includes(matched + 1)) continue;
      if (matched + 1 === needle.length) return true;
      states.push(matched + 1);
    }
  }
  return false;
}

/**
 * How to tell whether a message holds the needle, and the format to read its arguments with.
 * @param isAlone No text stands before the message.
 */
export function planSearch(
  template: Template,
  needle: string,
  isAlone: boolean,
): { answer: number; format: string } {
  if (template.literals.some((literal) => literal.includes(needle)))
    return { answer: ALWAYS, format: signatureOf(template) };
  const literals = template.literals.map((literal) => shorten(literal, needle));
  const canRunIn = !isAlone && canRunInto(literals[0]!, needle);
  const isPrinted = canRunIn || needsPrinting(needle, literals, template);
  if (!isPrinted && !takesText(template)) return { answer: NEVER, format: signatureOf(template) };
  const parts = literals.map(
    (literal, i) => literal.replaceAll('%', '%%') + (template.specifiers[i]?.specifier ?? ''),
  );
  if (!isPrinted) return { answer: IN_STRINGS, format: parts.join('') };
  const specifiers = template.specifiers.map(({ specifier }) => specifier);
  const screen = canRunIn ? 0 : screenFor(needle, literals, specifiers);
  return { answer: IF_PRINTED | (screen << VERDICT_BITS), format: parts.join('') };
}
