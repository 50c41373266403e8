import { untrack } from 'svelte';
import { toFailure } from '../../../app/base/error.ts';
import { navigation } from '../../shell/navigation.svelte.ts';

/** Repeats work while it is wanted and the user can see it. A failure pauses it. Make it while a component starts. */
export class Repeat {
  intervalMs = $state(500);
  isPaused = $state(false);
  error = $state<string>();

  constructor(isWanted: () => boolean, work: () => Promise<void>) {
    let isVisible = $state(!document.hidden);
    $effect(() => {
      const update = (): void => void (isVisible = !document.hidden);
      document.addEventListener('visibilitychange', update);
      return () => document.removeEventListener('visibilitychange', update);
    });
    const isRunning = $derived(
      isWanted() && !this.isPaused && isVisible && navigation.current === 'registers',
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
          if (!isStopped) timer = setTimeout(() => void turn(), due - performance.now());
        } catch (error) {
          if (!isStopped) [this.error, this.isPaused] = [toFailure(error).message, true];
        }
      };
      untrack(() => void turn());
      return () => {
        isStopped = true;
        clearTimeout(timer);
      };
    });
  }
}
