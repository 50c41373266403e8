/** A value in the base unit of `quantity` is `value * factor + offset`. */
type Unit = [quantity: string, factor: number, offset?: number];

const STANDARD_GRAVITY = 9.80665;

const PREFIXES = new Map([
  ['n', 1e-9],
  ['u', 1e-6],
  ['m', 1e-3],
  ['c', 1e-2],
  ['h', 1e2],
  ['k', 1e3],
  ['M', 1e6],
]);

const UNITS = new Map<string, Unit>([
  ['C', ['temperature', 1]],
  ['K', ['temperature', 1, -273.15]],
  ['°F', ['temperature', 5 / 9, -160 / 9]],
  ['m/s^2', ['acceleration', 1]],
  ['g', ['acceleration', STANDARD_GRAVITY]],
  ['rad/s', ['rotation', 1]],
  ['°/s', ['rotation', Math.PI / 180]],
  ['dps', ['rotation', Math.PI / 180]],
  ['rpm', ['rotation', Math.PI / 30]],
  ['rad', ['angle', 1]],
  ['°', ['angle', Math.PI / 180]],
  ['T', ['flux density', 1]],
  ['G', ['flux density', 1e-4]],
  ['Gs', ['flux density', 1e-4]],
  ['Pa', ['pressure', 1]],
  ['bar', ['pressure', 1e5]],
  ...['V', 'A', 'W', 'Hz', 's', 'm', 'lx'].map((symbol): [string, Unit] => [symbol, [symbol, 1]]),
]);

function normalise(symbol: string): string {
  return symbol
    .replace(/^[µμ]/, 'u')
    .replace('deg', '°')
    .replace('°C', 'C')
    .replace(/(?:²|(?<=s)2)$/, '^2');
}

function lookUp(symbol: string): Unit | undefined {
  const [prefix, unit] = [PREFIXES.get(symbol.charAt(0)), UNITS.get(symbol.slice(1))];
  return UNITS.get(symbol) ?? (prefix && unit ? [unit[0], unit[1] * prefix, unit[2]] : undefined);
}

/** A value in `to` is `value * factor + offset`. Undefined if the two measure different things. */
export function conversion(
  from: string,
  to: string,
): { factor: number; offset: number } | undefined {
  if (normalise(from) === normalise(to)) return { factor: 1, offset: 0 };
  const [source, target] = [lookUp(normalise(from)), lookUp(normalise(to))];
  if (!source || source[0] !== target?.[0]) return undefined;
  const offset = ((source[2] ?? 0) - (target[2] ?? 0)) / target[1];
  return { factor: source[1] / target[1], offset };
}
