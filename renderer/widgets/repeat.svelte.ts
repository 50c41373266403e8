import { untrack } from 'svelte';
import { toFailure, type Failure } from '../../app/base/error.ts';
import { navigation, type ViewId } from '../shell/navigation.svelte.ts';

interface Plan {
  /** The view in which the user sees what comes of it. */
  view: ViewId;
  isWanted: () => boolean;
  work: () => Promise<void>;
  intervalMs?: number;
  /** Whether a failure pauses it. By default every failure does. */
  isFinal?: (failure: Failure) => boolean;
}

/** Repeats work while it is wanted and the user can see it. Make it while a component starts. */
export class Repeat {
  intervalMs: number;
  isPaused = $state(false);
  error = $state<string>();

  constructor({ view, isWanted, work, intervalMs = 500, isFinal = () => true }: Plan) {
    this.intervalMs = $state(intervalMs);
    let isVisible = $state(!document.hidden);
    $effect(() => {
      const update = (): void => void (isVisible = !document.hidden);
      document.addEventListener('visibilitychange', update);
      return () => document.removeEventListener('visibilitychange', update);
    });
    const isRunning = $derived(
      isWanted() && !this.isPaused && isVisible && navigation.current === view,
    );
    $effect(() => {
      if (!isRunning) return;
      const { intervalMs } = this;
      let timer: ReturnType<typeof setTimeout> | undefined;
      let isStopped = false;
      const turn = async (): Promise<void> => {
        const due = performance.now() + intervalMs;
        try {
          await work();
          this.error = undefined;
        } catch (error) {
          const failure = toFailure(error);
          if (!isStopped) [this.error, this.isPaused] = [failure.message, isFinal(failure)];
        }
        if (!isStopped && !this.isPaused)
          timer = setTimeout(() => void turn(), due - performance.now());
      };
      untrack(() => void turn());
      return () => {
        isStopped = true;
        clearTimeout(timer);
      };
    });
  }

  togglePause(): void {
    this.isPaused = !this.isPaused;
  }
}
