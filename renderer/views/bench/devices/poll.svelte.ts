import { untrack } from 'svelte';
import type { DeviceInfo } from '../../../../app/bench/devices/model.ts';
import { History } from '../../../widgets/plot-history.svelte.ts';
import { Repeat } from '../../../widgets/repeat.svelte.ts';
import { absenceOf } from './absence.ts';

const histories: Partial<Record<string, History>> = {};

/** It outlives the tab that shows it. */
export const historyOf = ({ id, connection }: DeviceInfo, what: string): History =>
  (histories[`${id}/${connection.address}/${what}`] ??= new History());

/** Asks a connected device once a second. Make it while a component starts. */
export class Poll<Value> {
  readonly repeat: Repeat;
  private answer = $state.raw<{ epoch: number; value: Value }>();

  constructor(
    private readonly device: () => DeviceInfo,
    ask: (id: number) => Promise<Value>,
  ) {
    const repeat = (this.repeat = new Repeat({
      view: 'devices',
      intervalMs: 1000,
      isWanted: () => device().status === 'connected',
      work: async () => {
        const { id, epoch } = device();
        this.answer = { epoch, value: await ask(id) };
      },
      // A service that is missing stays missing, but a device that is busy answers again.
      isFinal: ({ status }) => status === 'NOT_FOUND',
    }));
    // New firmware may have the service that the old one lacked.
    const epoch = $derived(device().epoch);
    $effect(() => {
      void epoch;
      if (untrack(() => repeat.error)) [repeat.error, repeat.isPaused] = [undefined, false];
    });
  }

  /** Only what the device has said since it was last released, lost or restarted. */
  get value(): Value | undefined {
    return this.answer?.epoch === this.device().epoch ? this.answer.value : undefined;
  }

  get absence(): string | undefined {
    return absenceOf(this.device());
  }
}
