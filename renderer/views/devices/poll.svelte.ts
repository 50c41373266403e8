import { toFailure } from '../../../app/base/error.ts';
import type { DeviceInfo } from '../../../app/contract/devices.ts';
import { navigation } from '../../shell/navigation.svelte.ts';

const INTERVAL_MS = 1000;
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

const histories: Partial<Record<string, History>> = {};

/** It outlives the tab that shows it. */
export const historyOf = (name: string): History => (histories[name] ??= new History());

/** Samples come once a second, so a tick between two seconds gets no label. */
export const formatClock = (seconds: number, step: number): string =>
  step > 0.01 && step < 1 && !Number.isInteger(seconds) ? '' : CLOCK.format(seconds * 1000);

/** Asks a device once a second, but only while the user is looking and has not paused. */
export class Poll<Value> {
  value = $state.raw<Value>();
  error = $state<string>();
  isPaused = $state(false);

  constructor(device: () => DeviceInfo, ask: (id: number) => Promise<Value>) {
    const id = $derived(device().id);
    const isWanted = $derived(
      !this.isPaused && navigation.current === 'devices' && device().status === 'connected',
    );
    $effect(() => {
      if (!isWanted) return;
      const asked = id;
      let timer: ReturnType<typeof setTimeout> | undefined;
      let isStopped = false;
      const turn = async (): Promise<void> => {
        try {
          if (!document.hidden) [this.value, this.error] = [await ask(asked), undefined];
        } catch (error) {
          const { status, message } = toFailure(error);
          this.error = message;
          // A service that is missing stays missing.
          this.isPaused ||= status === 'NOT_FOUND';
        }
        if (!isStopped) timer = setTimeout(() => void turn(), INTERVAL_MS);
      };
      void turn();
      return () => {
        isStopped = true;
        clearTimeout(timer);
      };
    });
  }
}
