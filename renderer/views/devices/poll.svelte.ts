import type { DeviceInfo } from '../../../app/contract/devices.ts';
import { History } from '../../widgets/plot-history.svelte.ts';
import { Repeat } from '../../widgets/repeat.svelte.ts';

const histories: Partial<Record<string, History>> = {};

/** It outlives the tab that shows it. */
export const historyOf = (name: string): History => (histories[name] ??= new History());

/** Asks a connected device once a second. Make it while a component starts. */
export class Poll<Value> {
  value = $state.raw<Value>();
  readonly repeat: Repeat;

  constructor(device: () => DeviceInfo, ask: (id: number) => Promise<Value>) {
    this.repeat = new Repeat({
      view: 'devices',
      intervalMs: 1000,
      isWanted: () => device().status === 'connected',
      work: async () => void (this.value = await ask(device().id)),
      // A service that is missing stays missing, but a device that is busy answers again.
      isFinal: ({ status }) => status === 'NOT_FOUND',
    });
  }
}
