import { SnoutError } from '../base/error.ts';

/** Reads `2GiB`, `500 MB` or plain bytes. A letter alone, as in `2G`, counts in powers of two. */
export function parseSize(text: string): number {
  const [, digits, letter = '', unit = ''] =
    /^(\d+(?:\.\d+)?) *(?:([kmgt])(i?b|i)?|b)?$/.exec(text.trim().toLowerCase()) ?? [];
  const power = letter === '' ? 0 : 'kmgt'.indexOf(letter) + 1;
  const bytes = Math.round(Number(digits) * (unit === 'b' ? 1000 : 1024) ** power);
  if (Number.isSafeInteger(bytes)) return bytes;
  throw new SnoutError('INVALID_ARGUMENT', `"${text}" is not a size such as 500MiB or 1.5GB.`);
}
