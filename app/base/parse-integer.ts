export const MAX_VALUE_CHARACTERS = 300;

export const PATTERN = /^(?:0x[\da-f]+|0b[01]+|0o[0-7]+)$/i;

export const tidy = (text: string): string =>
  text
    .trim()
    .replace(/^[−–]/, '-')
    .replace(/(?<=[\da-f])_(?=[\da-f])/gi, '');

/** Decimal, `0x`, `0b` or `0o`, perhaps with a sign and `_` between digits. */
export function parseInteger(text: string): bigint | undefined {
  if (text.length > MAX_VALUE_CHARACTERS) return undefined;
  const [, sign, digits = ''] = /^([-+]?)(.*)$/.exec(tidy(text)) ?? [];
  if (!PATTERN.test(digits) && !/^\d+$/.test(digits)) return undefined;
  return sign === '-' ? -BigInt(digits) : BigInt(digits);
}
