import { toFailure } from '../../../app/base/error.ts';
import type { DeviceInfo } from '../../../app/contract/devices.ts';
import { navigation } from '../../shell/navigation.svelte.ts';
import { History } from '../../widgets/plot-history.svelte.ts';

const INTERVAL_MS = 1000;

const histories: Partial<Record<string, History>> = {};

/** It outlives the tab that shows it. */
export const historyOf = (name: string): History => (histories[name] ??= new History());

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
