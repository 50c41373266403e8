// Values as people type them.
import { SnoutError } from '../../base/error.ts';
import { MAX_VALUE_CHARACTERS, parseInteger, PATTERN, tidy } from '../../base/parse-integer.ts';
import { listSome, plural } from '../../base/text.ts';
import { enumerationOf, enumerationsFor, formatNumber, isScaled, roundedValue } from './decode.ts';
import { toBits, type BitField, type Register } from './model.ts';
import { ones } from './rules.ts';

const MAX_NAMES_SHOWN = 12;
const REAL = /^([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)\s*(.*)$/i;

/** Lets `degC`, `C`, `uT` and `m/s2` stand for what is hard to type. */
const foldUnit = (unit: string): string =>
  unit
    .normalize('NFKC')
    .replace(/μ/g, 'u')
    .replace(/deg|[°^\s]/g, '');

/** A decimal number, with or without its unit. Anything more is an error. */
export function parseQuantity(text: string, unit: string): number {
  const [, real, typedUnit = ''] = REAL.exec(tidy(text)) ?? [];
  const isInUnit = typedUnit === '' || foldUnit(typedUnit) === foldUnit(unit);
  if (isInUnit && Number.isFinite(Number(real))) return Number(real);
  const wanted = `a number${unit && ` in ${unit}`}, such as 12.5`;
  throw new SnoutError(
    'INVALID_ARGUMENT',
    text.trim() ? `"${text.trim()}" is not ${wanted}.` : `Type ${wanted}.`,
  );
}

function limitsOf({ signed, width }: BitField): [least: bigint, most: bigint] {
  return signed ? [-ones(width - 1) - 1n, ones(width - 1)] : [0n, ones(width)];
}

function tooWide(field: BitField, text: string, isPattern: boolean): SnoutError {
  const ends = isPattern
    ? ['0x0', toBits(ones(field.width))]
    : limitsOf(field).map((end) => (isScaled(field) ? formatNumber(field, end) : String(end)));
  if (!isPattern && (field.scale ?? 1) < 0) ends.reverse();
  return new SnoutError(
    'INVALID_ARGUMENT',
    `${text.trim()} is too wide for ${field.name}, which has ${plural(field.width, 'bit')} and holds ${ends.join(' to ')}.`,
  );
}

/** Returns undefined if the text is not a number, and throws if the number does not fit. */
function readNumber(field: BitField, typed: string): bigint | SnoutError | undefined {
  const text = tidy(typed);
  let whole = parseInteger(text);
  if (whole !== undefined && PATTERN.test(text))
    return whole > ones(field.width) ? tooWide(field, typed, true) : whole;
  const [, real, unit = ''] = (isScaled(field) && REAL.exec(text)) || [];
  if (real !== undefined && (unit === '' || foldUnit(unit) === foldUnit(field.unit ?? '\0'))) {
    const steps = Math.round((Number(real) - (field.offset ?? 0)) / (field.scale ?? 1));
    if (!Number.isFinite(steps)) return tooWide(field, typed, false);
    const isExact = whole !== undefined && (field.scale ?? 1) === 1 && !field.offset;
    if (!isExact) whole = BigInt(steps);
  }
  if (whole === undefined) return undefined;
  const [least, most] = limitsOf(field);
  return whole < least || whole > most ? tooWide(field, typed, false) : whole & ones(field.width);
}

function readName(field: BitField, text: string): bigint | undefined {
  const entries = [...enumerationsFor(field, 'write'), ...enumerationsFor(field, 'read')];
  const value = (
    entries.find(({ name }) => name === text) ??
    entries.find(({ name }) => name.toLowerCase() === text.toLowerCase())
  )?.value;
  if (value) return BigInt(value);
  if (field.width > 1 || value === null) return undefined;
  return /^(?:true|on)$/i.test(text) ? 1n : /^(?:false|off)$/i.test(text) ? 0n : undefined;
}

function namesOf(field: BitField): string {
  const names = enumerationsFor(field, 'write').flatMap(({ name, value }) => (value ? name : []));
  return listSome(names, MAX_NAMES_SHOWN);
}

/**
 * Returns the field's raw bits. `0x`, `0b` and `0o` are always raw. A decimal number is in the
 * field's unit where it has a scale, and is rounded to the nearest step.
 */
export function parseFieldValue(field: BitField, text: string): bigint {
  if (text.length > MAX_VALUE_CHARACTERS)
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `A value has at most ${MAX_VALUE_CHARACTERS} characters.`,
    );
  const number = readNumber(field, text);
  const named = PATTERN.test(tidy(text)) ? undefined : readName(field, text.trim());
  if (named !== undefined) {
    if (named > ones(field.width)) throw tooWide(field, text, true);
    if (typeof number !== 'bigint' || number === named) return named;
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `In ${field.name}, ${text} is both a name and a number. Write ${toBits(named)} for the name, or ${toBits(number)} for the number.`,
    );
  }
  if (typeof number === 'bigint') return number;
  const example = isScaled(field)
    ? `a number such as ${roundedValue(field, 1n)} ${field.unit ?? ''}`.trimEnd()
    : 'a whole number';
  const names = namesOf(field);
  throw (
    number ??
    new SnoutError(
      'INVALID_ARGUMENT',
      `"${text}" is not a value for ${field.name}. Give ${example}, ${names ? `raw bits such as 0x1, or one of: ${names}` : 'or raw bits such as 0x1'}.`,
    )
  );
}

/** A whole register is always raw bits, in any base. */
export function parseRegisterValue({ name, size, access }: Register, text: string): bigint {
  return parseFieldValue({ name, lsb: 0, width: size, access }, text);
}

/** Throws if the map forbids writing this value. */
export function checkConstraint(field: BitField, raw: bigint): void {
  const { writeRange: range, writeEnumerated, enumerations } = field;
  const refuse = (allowed: string): never => {
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `The map allows ${field.name} only ${allowed}, not ${raw}.`,
    );
  };
  if (range && (raw < BigInt(range.minimum) || raw > BigInt(range.maximum)))
    refuse(`${BigInt(range.minimum)} to ${BigInt(range.maximum)}`);
  if (writeEnumerated && enumerations && !enumerationOf(field, raw, 'write')?.value)
    refuse(`the values ${namesOf(field)}`);
}
