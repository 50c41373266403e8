import { z } from 'zod';

// Each takes a value as typed or as a YAML editor understands it, so that the JSON Schema suits both.

const WHOLE =
  '0[xX](?:_?[0-9a-fA-F])+|0[bB](?:_?[01])+|0[oO](?:_?[0-7])+|0?[0-9]|[1-9](?:_?[0-9])*';
const DECIMAL = '(?:[0-9]+\\.?[0-9]*|\\.[0-9]+)(?:[eE][-+]?[0-9]+)?';
const BIT = '[0-9]{1,2}';

/** Text that fits `pattern`, or a number whose digits do. */
function spelled(pattern: string, message: string): z.ZodType<string, string | number> {
  const whole = new RegExp(`^(?:${pattern})$`);
  return z
    .union([z.number(), z.string().regex(whole, message)], message)
    .transform(String)
    .refine((digits) => whole.test(digits), message);
}

const NOT_WHOLE = 'must be a whole number such as 31, 0x1F or 0b11111, with no leading zero';

export const wholeNumber = spelled(WHOLE, NOT_WHOLE).transform(toWhole);

/** A key that is a whole number, perhaps below zero. */
export const wholeKey = z.string().regex(new RegExp(`^-?(?:${WHOLE})$`), NOT_WHOLE);

export function toWhole(digits: string): bigint {
  const size = BigInt(digits.replace(/[-_]/g, ''));
  return digits.startsWith('-') ? -size : size;
}

export function within(least: number, most: number): z.ZodType<number, string | number> {
  return wholeNumber
    .transform(Number)
    .refine((value) => value >= least && value <= most, `must be from ${least} to ${most}`);
}

export function bitCount(most: number): z.ZodType<number, string | number> {
  return within(8, most).refine((bits) => bits % 8 === 0, 'must be a multiple of 8 bits');
}

const NOT_REAL = 'must be a number such as -0.5, 25e-4 or 1/16';

export const realNumber = spelled(`[-+]?${DECIMAL}(?: */ *${DECIMAL})?`, NOT_REAL)
  .transform((fraction) => {
    const [top = '', bottom = '1'] = fraction.split('/');
    return Number(top) / Number(bottom);
  })
  .refine(Number.isFinite, NOT_REAL);

export const scaleNumber = realNumber.refine((scale) => scale !== 0, 'must be other than zero');

const NOT_BITS = 'must be a bit such as 3 or a range such as 7:4';

/** A data sheet's `[7:4]` is a list to YAML. */
export const bitRange = z
  .union(
    [
      spelled(`\\[?${BIT}(?: *(?::|\\.\\.|-|–) *${BIT})?\\]?`, NOT_BITS),
      z.array(spelled(`${BIT}(?::${BIT})?`, NOT_BITS)).length(1, NOT_BITS),
    ],
    NOT_BITS,
  )
  .transform((range) => {
    const ends = String(range).match(/\d+/g)!.map(Number);
    const lsb = Math.min(...ends);
    return { lsb, width: Math.max(...ends) - lsb + 1 };
  });

const NOT_FLAG = 'must be true or false';

export const flag = z
  .union(
    [z.boolean(), z.string().regex(/^(?:[Tt]rue|TRUE|[Ff]alse|FALSE|[Yy]es|[Nn]o)$/, NOT_FLAG)],
    NOT_FLAG,
  )
  .transform((value) => /^[ty]/i.test(String(value)));

export const text = z
  .union([z.string(), z.number(), z.boolean()], 'must be text')
  .transform((value) => String(value).trim());

/** One of the table's keys, in any case, as the value that it stands for. */
export function choice<T>(table: Record<string, T>): z.ZodType<T, unknown> {
  return z
    .preprocess(
      (value) => (typeof value === 'string' ? value.toLowerCase() : value),
      z.enum(Object.keys(table)),
    )
    .transform((key) => table[key]!);
}
