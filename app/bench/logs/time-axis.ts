// Places rows on an axis that never runs backwards, although a device's clock does when it restarts.
import { lastAtOrBefore } from '../../base/search.ts';
import type { Clock, RowFacts } from './row.ts';
import type { LogBlock } from './source.ts';

/** Up to this row every time is kept. After it, one in `SPARSE_STRIDE` is, and the rest are interpolated. */
const EXACT_ROWS = 500_000;
const SPARSE_STRIDE = 32;
const WALL_JITTER_SECONDS = 60;
/** If the time jumps back more often than once in this many rows, it does not come from one clock. */
const MIN_ROWS_PER_RESTART = 10;

/** `elapsed` axes leave out the jumps back. */
export type AxisUnit = Clock | 'elapsed' | 'elapsed-ticks' | 'row';

export interface BlockTimes {
  clock: Clock;
  first: number;
  /** The highest time since the last restart. */
  last: number;
  restarts: number;
  /** How far time moved forward in the whole block. */
  span: number;
  stride: number;
  /** How far it had moved at every `stride`th row. */
  elapsed: Float64Array;
}

/** A small step back is only two threads' lines out of order. */
function isRestart(from: number, to: number, clock: Clock): boolean {
  return to < from / 2 || (clock === 'wall' && to < from - WALL_JITTER_SECONDS);
}

export class BlockTimer {
  private times: BlockTimes | null = null;

  constructor(private readonly block: LogBlock) {}

  add(index: number, { time, clock }: RowFacts): void {
    if (time !== null) this.times ??= this.begin(time, clock);
    const { times } = this;
    if (!times) return;
    if (time !== null && clock === times.clock) {
      if (time > times.last) times.span += time - times.last;
      const hasRestarted = isRestart(times.last, time, clock);
      if (hasRestarted) times.restarts++;
      if (hasRestarted || time > times.last) times.last = time;
    }
    if (index % times.stride === 0) times.elapsed[index / times.stride] = times.span;
  }

  finish(): BlockTimes | null {
    return this.times;
  }

  private begin(time: number, clock: Clock): BlockTimes {
    const stride = this.block.firstRow < EXACT_ROWS ? 1 : SPARSE_STRIDE;
    const elapsed = new Float64Array(Math.ceil(this.block.rowCount / stride));
    return { clock, first: time, last: time, restarts: 0, span: 0, stride, elapsed };
  }
}

interface Stretch {
  firstRow: number;
  base: number;
  times: BlockTimes;
}

export class TimeAxis {
  readonly unit: AxisUnit = 'row';
  private readonly stretches: Stretch[] = [];

  constructor(
    blocks: { firstRow: number; times: BlockTimes | null }[],
    private readonly firstRow: number,
    private readonly endRow: number,
  ) {
    const { stretches } = this;
    let restarts = 0;
    for (const { firstRow, times } of blocks) {
      const previous = stretches.at(-1);
      if (!times || (previous && times.clock !== previous.times.clock)) continue;
      const { last, span } = previous?.times ?? { last: times.first, span: 0 };
      restarts += times.restarts + Number(isRestart(last, times.first, times.clock));
      const base = (previous?.base ?? times.first) + span + Math.max(0, times.first - last);
      stretches.push({ firstRow, base, times });
    }
    const clock = stretches[0]?.times.clock;
    if (!clock || restarts * MIN_ROWS_PER_RESTART > endRow - firstRow) return;
    const origin = stretches[0]!.base;
    if (restarts > 0) for (const stretch of stretches) stretch.base -= origin;
    if (this.timeAt(endRow - 1) === this.timeAt(firstRow)) return;
    this.unit = restarts === 0 ? clock : clock === 'ticks' ? 'elapsed-ticks' : 'elapsed';
  }

  /** On an axis of rows, they count from 1. */
  at(row: number): number {
    return this.unit === 'row' ? row + 1 : this.timeAt(row);
  }

  /** The first row that is at `place` or after it. */
  rowFrom(place: number): number {
    let [low, high] = [this.firstRow, this.endRow];
    while (low < high) {
      const middle = Math.floor((low + high) / 2);
      if (this.at(middle) < place) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private timeAt(row: number): number {
    const index = lastAtOrBefore(this.stretches, row, ({ firstRow }) => firstRow);
    const { firstRow, base, times } = this.stretches[Math.max(0, index)]!;
    const sample = Math.max(0, row - firstRow) / times.stride;
    const before = times.elapsed[Math.floor(sample)] ?? times.span;
    const after = times.elapsed[Math.floor(sample) + 1] ?? times.span;
    return base + before + (after - before) * (sample % 1);
  }
}
