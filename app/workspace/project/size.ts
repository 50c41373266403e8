import { SnoutError } from '../../base/error.ts';

const LEAST_WITHOUT_UNIT = 100_000;

/** Reads `2GiB`, `500 MB` or plain bytes. A letter alone, as in `2G`, counts in powers of two. */
export function parseSize(text: string): number {
  const [, digits, letter = '', unit = ''] =
    /^(\d+(?:\.\d+)?) *(?:([kmgt])(i?b|i)?|b)?$/.exec(text.trim().toLowerCase()) ?? [];
  const power = letter === '' ? 0 : 'kmgt'.indexOf(letter) + 1;
  const bytes = Math.round(Number(digits) * (unit === 'b' ? 1000 : 1024) ** power);
  // A limit deletes what does not fit, and "2" is far more likely meant as GiB than as bytes.
  if (/^[\d.]+$/.test(text.trim()) && Number(digits) > 0 && bytes < LEAST_WITHOUT_UNIT)
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `"${text}" needs a unit, as in ${digits}MiB or ${digits}GiB.`,
    );
  if (Number.isSafeInteger(bytes)) return bytes;
  throw new SnoutError('INVALID_ARGUMENT', `"${text}" is not a size such as 500MiB or 1.5GB.`);
}
