import { csvCell } from '../../bench/logs/export.ts';
import type { Series } from './binding.ts';
import type { Sample } from './sampler.ts';

/** Without the byte-order mark, Excel would not read `°C` as UTF-8. */
export function csvHeader(series: readonly Series[]): string {
  const titles = series.map(({ name, unit }) => csvCell(unit ? `${name} (${unit})` : name));
  return `\ufeff${['time', 'seconds', ...titles].join(',')}\r\n`;
}

/** @param start The time from which `seconds` counts. An unknown value is an empty cell. */
export function csvLine({ time, values }: Pick<Sample, 'time' | 'values'>, start: number): string {
  const seconds = ((time - start) / 1000).toFixed(3);
  return `${[new Date(time).toISOString(), seconds, ...values].join(',')}\r\n`;
}
