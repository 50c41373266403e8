export const MAX_PLOT_POINTS = 4000;

export interface Points {
  /** How many there were before thinning. */
  total: number;
  rows: number[];
  /** For each number of the message, its value in each of `rows`. */
  series: number[][];
}

/** Keeps each series' lowest and highest point in every stretch, so that no spike is lost. */
export function thinPoints(points: Points, limit = MAX_PLOT_POINTS): Points {
  const { total, rows, series } = points;
  if (rows.length <= limit) return points;
  const stretches = Math.max(1, Math.floor((limit - 2) / (2 * series.length)));
  const stretch = Math.ceil(rows.length / stretches);
  const kept = new Set([0, rows.length - 1]);
  for (let start = 0; start < rows.length; start += stretch) {
    for (const values of series) {
      let [low, high] = [start, start];
      for (let at = start; at < Math.min(start + stretch, rows.length); at++) {
        if (!Number.isFinite(values[at])) continue;
        if (!(values[at]! >= values[low]!) || !Number.isFinite(values[low])) low = at;
        if (!(values[at]! <= values[high]!) || !Number.isFinite(values[high])) high = at;
      }
      kept.add(low).add(high);
    }
  }
  const order = [...kept].sort((a, b) => a - b);
  const pick = (values: number[]): number[] => order.map((at) => values[at]!);
  return { total, rows: pick(rows), series: series.map(pick) };
}

export function joinPoints(parts: Points[]): Points {
  const filled = parts.filter(({ total }) => total > 0);
  return thinPoints({
    total: filled.reduce((sum, { total }) => sum + total, 0),
    rows: filled.flatMap(({ rows }) => rows),
    series: (filled[0]?.series ?? []).map((_, n) =>
      filled.flatMap(({ rows, series }) => rows.map((_, at) => series[n]?.[at] ?? NaN)),
    ),
  });
}
