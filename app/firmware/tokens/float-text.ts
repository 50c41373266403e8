// The digits of a binary32 value, exact and rounded half to even. `toFixed` rounds ties up.

/** A value as 0.DIGITS × 10^point. */
interface Decimal {
  digits: string;
  point: number;
}

export function roundHalfEven(value: number): number {
  const whole = Math.floor(value);
  const rest = value - whole;
  return rest > 0.5 || (rest === 0.5 && whole % 2 === 1) ? whole + 1 : whole;
}

function exactDecimal(magnitude: number): Decimal {
  if (magnitude === 0) return { digits: '0', point: 1 };
  let halvings = 0;
  let whole = magnitude;
  for (; !Number.isInteger(whole); halvings++) whole *= 2;
  const digits = (BigInt(whole) * 5n ** BigInt(halvings)).toString();
  return { digits, point: digits.length - halvings };
}

/** The first `count` digits, rounded. A carry out of the first makes them one more. */
function leadingDigits(digits: string, count: number): string {
  if (count < 0) return '';
  if (count >= digits.length) return digits.padEnd(count, '0');
  const kept = digits.slice(0, count);
  const dropped = digits.slice(count);
  const roundsUp = /^50*$/.test(dropped) ? /[13579]$/.test(kept) : dropped >= '5';
  return roundsUp ? String(BigInt(kept) + 1n) : kept;
}

function withPoint(whole: string, fraction: string, keepsPoint: boolean): string {
  return fraction || keepsPoint ? `${whole}.${fraction}` : whole;
}

function exponentText(exponent: number, leastDigits: number): string {
  return (exponent < 0 ? '-' : '+') + String(Math.abs(exponent)).padStart(leastDigits, '0');
}

function fixedParts({ digits, point }: Decimal, precision: number): [string, string] {
  const all = leadingDigits(digits, point + precision).padStart(precision + 1, '0');
  return [all.slice(0, all.length - precision), all.slice(all.length - precision)];
}

function scientificParts({ digits, point }: Decimal, precision: number): [string, string, number] {
  const all = leadingDigits(digits, precision + 1);
  return [all[0]!, all.slice(1, precision + 1), point - 1 + all.length - (precision + 1)];
}

function generalText(decimal: Decimal, precision: number, alternate: boolean): string {
  const significant = precision || 1;
  const [first, rest, exponent] = scientificParts(decimal, significant - 1);
  const isFixed = exponent >= -4 && exponent < significant;
  const [whole, fraction] = isFixed
    ? fixedParts(decimal, significant - 1 - exponent)
    : [first, rest];
  const text = withPoint(whole, alternate ? fraction : fraction.replace(/0+$/, ''), alternate);
  return isFixed ? text : `${text}e${exponentText(exponent, 2)}`;
}

function hexadecimalText(magnitude: number, precision: number, alternate: boolean): string {
  const exactDigits = 6;
  let exponent = magnitude === 0 ? 0 : Math.round(Math.log2(magnitude));
  if (magnitude !== 0 && 2 ** exponent > magnitude) exponent--;
  const count = precision < 0 ? exactDigits : Math.min(precision, exactDigits);
  const all = roundHalfEven((magnitude / 2 ** exponent) * 16 ** count)
    .toString(16)
    .padStart(count + 1, '0');
  const fraction =
    precision < 0 ? all.slice(1).replace(/0+$/, '') : all.slice(1).padEnd(precision, '0');
  return `${withPoint(all[0]!, fraction, alternate)}p${exponentText(exponent, 1)}`;
}

/**
 * A finite magnitude as `%f`, `%e`, `%g` or `%a` (without its `0x`) prints it.
 * A negative precision stands for none.
 */
export function floatText(
  magnitude: number,
  conversion: string,
  precision: number,
  alternate: boolean,
): string {
  if (conversion === 'a') return hexadecimalText(magnitude, precision, alternate);
  const decimal = exactDecimal(magnitude);
  const digits = precision < 0 ? 6 : precision;
  if (conversion === 'g') return generalText(decimal, digits, alternate);
  if (conversion === 'f') return withPoint(...fixedParts(decimal, digits), alternate);
  const [first, rest, exponent] = scientificParts(decimal, digits);
  return `${withPoint(first, rest, alternate)}e${exponentText(exponent, 2)}`;
}

/** The shortest digits that identify the double, laid out as Python does. */
export function shortestFloatText(value: number): string {
  if (Number.isNaN(value)) return 'nan';
  if (value < 0 || Object.is(value, -0)) return `-${shortestFloatText(-value)}`;
  if (value === Infinity) return 'inf';
  if (value !== 0 && (value < 1e-4 || value >= 1e16)) {
    return value.toExponential().replace(/e([-+])(\d)$/, 'e$10$2');
  }
  return Number.isInteger(value) ? `${value}.0` : String(value);
}
