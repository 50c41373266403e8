// What this view's forms check before they send. Each returns the value, or throws an error.
import { SnoutError } from '../../../../app/base/error.ts';
import { path, shortText } from '../../../../app/base/schemas.ts';
import { MAX_TYPED_SCRIPT_CHARACTERS } from '../../../../app/chips/view/model.ts';
import { parseInteger } from '../../../../app/base/parse-integer.ts';
import { formatCount } from '../../../widgets/format.ts';

function typedText(text: string, what: string, most: number): string {
  if (text.trim() === '') throw new SnoutError('INVALID_ARGUMENT', `Type ${what}.`);
  if (text.length <= most) return text;
  throw new SnoutError(
    'INVALID_ARGUMENT',
    `This is too long for ${what}, which can have ${formatCount(most)} characters.`,
  );
}

export const typedName = (text: string): string => typedText(text, 'a name', shortText.maxLength!);
export const typedPath = (text: string): string =>
  typedText(text, 'the path of a file', path.maxLength!);
export const typedScript = (text: string): string =>
  typedText(text, 'a script', MAX_TYPED_SCRIPT_CHARACTERS);

/** A browser's number box would drop the letters of `1MHz` and keep the 1. */
export function typedInteger(text: string, label: string, least: number, most: number): number {
  const number = Number(parseInteger(text));
  if (number >= least && number <= most) return number;
  throw new SnoutError(
    'INVALID_ARGUMENT',
    `${label} must be a whole number from ${formatCount(least)} to ${formatCount(most)}, not "${text.trim()}".`,
  );
}
