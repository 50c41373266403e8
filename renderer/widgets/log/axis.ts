import type { AxisUnit } from '../../../app/bench/logs/time-axis.ts';
import { formatCount } from '../format.ts';

const DAY = 86_400;
/** A wall time beyond this has a date. Below it, it may be a thousand hours of uptime. */
const FIRST_DATED = 500 * DAY;

export function isInSeconds(unit: AxisUnit): boolean {
  return unit === 'wall' || unit === 'uptime' || unit === 'elapsed';
}

/** A place on the axis, as finely as it takes to tell places `step` apart. */
export function formatPlace(unit: AxisUnit, value: number, step: number): string {
  if (unit === 'row') return `row ${formatCount(value)}`;
  if (!isInSeconds(unit)) return `${unit === 'ticks' ? '' : '+'}${formatCount(value)} ticks`;
  const digits = Math.max(0, Math.min(6, Math.ceil(-Math.log10(step) - 1e-9)));
  if (unit === 'uptime') return `${value.toFixed(digits)} s`;
  const [whole, fraction] = value.toFixed(digits).split('.');
  const seconds = Number(whole);
  const iso = new Date(seconds * 1000).toJSON() ?? '';
  const hours = seconds < FIRST_DATED ? Math.floor(seconds / 3600) : iso.slice(11, 13);
  const time = `${String(hours).padStart(2, '0')}${iso.slice(13, 19)}${fraction ? `.${fraction}` : ''}`;
  if (unit === 'elapsed') return `+${time}`;
  return seconds >= FIRST_DATED && step >= 600 ? `${iso.slice(5, 10)} ${time.slice(0, 5)}` : time;
}
