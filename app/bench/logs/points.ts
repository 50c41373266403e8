export const MAX_PLOT_POINTS = 4000;

export interface Points {
  /** How many there were before thinning. */
  total: number;
  rows: number[];
  /** For each number of the message, its value in each of `rows`. */
  series: number[][];
}

/** By the name of the device, which is empty in a log of one. */
export type PointsBySource = Map<string, Points>;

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

function joinPoints(parts: Points[], limit: number): Points {
  const filled = parts.filter(({ total }) => total > 0);
  const joined = {
    total: filled.reduce((sum, { total }) => sum + total, 0),
    rows: filled.flatMap(({ rows }) => rows),
    series: (filled[0]?.series ?? []).map((_, n) =>
      filled.flatMap(({ rows, series }) => rows.map((_, at) => series[n]?.[at] ?? NaN)),
    ),
  };
  return thinPoints(joined, limit);
}

/** The points of all blocks in row order. Each device's are thinned alone, so that it keeps its own peaks. */
export function mergePoints(blocks: PointsBySource[]): Points & { sources: string[] } {
  const names = [...new Set(blocks.flatMap((block) => [...block.keys()]))];
  const limit = Math.floor(MAX_PLOT_POINTS / names.length);
  const devices = names.map((source) => {
    const parts = blocks.flatMap((block) => block.get(source) ?? []);
    return { source, ...joinPoints(parts, limit) };
  });
  const order = devices
    .flatMap((device) => device.rows.map((row, at) => ({ row, at, device })))
    .sort((a, b) => a.row - b.row);
  return {
    total: devices.reduce((sum, { total }) => sum + total, 0),
    rows: order.map(({ row }) => row),
    series: (devices[0]?.series ?? []).map((_, n) =>
      order.map(({ device, at }) => device.series[n]?.[at] ?? NaN),
    ),
    sources: order.map(({ device }) => device.source),
  };
}
