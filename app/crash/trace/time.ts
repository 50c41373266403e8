import { SnoutError } from '../../base/error.ts';
import { plural } from '../../base/text.ts';

const MAX_TICKS_PER_SECOND = 1e12;
const PREFIXES: Partial<Record<string, number>> = { k: 1e3, K: 1e3, M: 1e6, G: 1e9 };
const UNITS: [name: string, seconds: number][] = [
  ['s', 1],
  ['ms', 1e-3],
  ['µs', 1e-6],
  ['ns', 1e-9],
];

/** Reads `32768`, `1e6`, `1_000_000` or `32.768 kHz`. */
export function parseTickRate(text: string): number {
  const [, digits, prefix = ''] =
    /^(\d+(?:\.\d*)?(?:e\d+)?)\s*([kKMG])?(?:[Hh][Zz])?$/.exec(
      text.trim().replace(/(?<=\d)[_' ](?=\d)/g, ''),
    ) ?? [];
  const rate = Number((Number(digits) * (PREFIXES[prefix] ?? 1)).toPrecision(15));
  if (rate >= 1e-3 && rate <= MAX_TICKS_PER_SECOND) return rate;
  throw new SnoutError(
    'INVALID_ARGUMENT',
    `"${text}" is not a tick rate. Give ticks per second, such as 1000 or 32.768 kHz.`,
  );
}

/**
 * A time in ticks, or in seconds where the rate is known.
 * @param step The distance in ticks that must show.
 * @param scale The number of ticks that chooses the unit, so that a column of times shares one.
 */
export function formatTicks(
  ticks: number,
  ticksPerSecond: number | null,
  step = 1,
  scale = ticks,
): string {
  if (ticksPerSecond === null) return plural(Math.round(ticks), 'tick');
  const [unit, size] =
    UNITS.find(([, size]) => (scale || step) / ticksPerSecond >= size) ?? UNITS.at(-1)!;
  const digits = Math.ceil(-Math.log10(step / ticksPerSecond / size) - 1e-9);
  return `${(ticks / ticksPerSecond / size).toFixed(Math.max(0, Math.min(12, digits)))} ${unit}`;
}
