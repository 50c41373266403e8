const MAX_SAMPLES = 3600;
const CLOCK = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium' });

/** Named numbers over time, for a plot. */
export class History {
  /** In seconds since 1970. */
  times = $state.raw<number[]>([]);
  series = $state.raw<{ label: string; values: (number | null)[] }[]>([]);

  add(sample: [label: string, value: number | null][]): void {
    if (sample.length === 0) return;
    const now = Object.create(null) as Record<string, number | null>;
    for (const [name, value] of sample) {
      // The threads of a pool often share one name.
      let label = name;
      for (let count = 2; label in now; count++) label = `${name} (${count})`;
      now[label] = value;
    }
    const fresh = Object.keys(now).filter(
      (label) => !this.series.some((one) => one.label === label),
    );
    const all = [
      ...this.series,
      ...fresh.map((label) => ({ label, values: this.times.map(() => null) })),
    ];
    this.series = all.map(({ label, values }) => ({
      label,
      values: [...values, now[label] ?? null].slice(-MAX_SAMPLES),
    }));
    this.times = [...this.times, Date.now() / 1000].slice(-MAX_SAMPLES);
  }
}

/** The clock shows whole seconds, so a tick between two gets no label. */
export const formatClock = (seconds: number, step: number): string =>
  step > 0.01 && step < 1 && !Number.isInteger(seconds) ? '' : CLOCK.format(seconds * 1000);
