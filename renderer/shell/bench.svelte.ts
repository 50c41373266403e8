// The connected devices, which the status bar and several views show.
import type { BenchState, Connection } from '../../app/bench/devices/model.ts';
import { call, on } from './channels.svelte.ts';
import { isTextBox, navigation } from './navigation.svelte.ts';
import { attempt, dismiss, notices, notify } from './notices.svelte.ts';

class WatchedBench {
  /** Undefined until it is asked for or changes, so that a window without devices starts no process for them. */
  state = $state.raw<BenchState>();

  async refresh(): Promise<void> {
    this.state = await call('devices.bench', {});
  }
}

export const bench = new WatchedBench();

export function connect(connection: Connection): Promise<void> {
  const connecting = call('devices.connect', { connection }).then(async (deviceId) => {
    await bench.refresh();
    return { deviceId };
  });
  return navigation.goAfter('devices', connecting);
}

export function connectSimulator(): Promise<boolean> {
  return attempt(() => connect({ kind: 'simulator', address: '' }));
}

export function showCapture(captureId: number, row?: number): Promise<boolean> {
  const opening = call('logs.openCapture', { captureId }).then(({ id }) => ({ logId: id, row }));
  return attempt(() => navigation.goAfter('logs', opening));
}

export const showCrash = (crashId: number): Promise<boolean> =>
  attempt(() => navigation.goAfter('crashes', call('triage.locate', { crashId })));

on('devices.changed', (state) => (bench.state = state));
on('devices.crashed', ({ device, crashId, groupId, isEarlier }) => {
  const what = isEarlier ? 'had crashed before it was connected' : 'crashed';
  const text = `${device} ${what}. Its snapshot is stored, and is still on the device.`;
  const show = (): void => navigation.go('crashes', { groupId, crashId });
  // The next keys would otherwise be commands of the Crashes view.
  const isBusy = isTextBox(document.activeElement) || document.querySelector('dialog[open]');
  if (isBusy || navigation.current !== 'devices')
    return notify('warning', text, [], { title: 'Show the crash', run: show });
  notify('success', text);
  show();
});
on('devices.printedCrash', ({ device, crashId, problem }) => {
  const start = `${device} printed a crash`;
  // A device has one notice, for its latest news. Its log marks every crash.
  for (const { id } of notices.filter(({ text }) => text.startsWith(start))) dismiss(id);
  if (crashId === null) return notify('danger', `${start}, which could not be stored. ${problem}`);
  const action = { title: 'Show the crash', run: () => showCrash(crashId) };
  notify('warning', `${start}. It is stored, and marked in the log.`, [], action);
});
