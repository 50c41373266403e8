import { expect, onTestFinished, test, vi } from 'vitest';
import { SimulatedBoard } from '../../../../app/bench/simulator/board.ts';
import { BenchDevice } from '../../../../main/bench/devices/bench-device.ts';
import { CrashWatch } from '../../../../main/bench/devices/crash-watch.ts';
import { altered } from '../../../support/snapshots.ts';
import { openTriage } from '../../../support/triage.ts';
import { watchDevice } from '../../../support/wire.ts';

async function afterFirstCheck(held) {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const fetch = vi.fn(async () => held);
  const watch = new CrashWatch(fetch, () => {});
  watch.notice([]);
  await vi.advanceTimersByTimeAsync(1000);
  const checksAfter = async (ms) => {
    await vi.advanceTimersByTimeAsync(ms);
    return fetch.mock.calls.length;
  };
  return { watch, checksAfter };
}

test('boot text soon after a check is put off, and leads to one more', async () => {
  const { watch, checksAfter } = await afterFirstCheck([]);
  watch.notice([{ kind: 'text' }]);
  expect([await checksAfter(3000), await checksAfter(2000), await checksAfter(1e6)]).toEqual([
    1, 2, 2,
  ]);
});

test('while a crash is held, text leads to a late check, and a restart to a prompt one', async () => {
  const { watch, checksAfter } = await afterFirstCheck([{ path: '/a', stored: { id: 1 } }]);
  watch.notice([{ kind: 'text' }]);
  expect([await checksAfter(50_000), await checksAfter(10_000)]).toEqual([1, 2]);
  watch.notice([{ kind: 'text' }]);
  watch.notice([{ kind: 'restart' }]);
  expect(await checksAfter(500)).toBe(3);
});

test('a crash is linked to the log before it, never to later lines or an earlier restart', async () => {
  const { device: live } = watchDevice({ kind: 'simulator', board: new SimulatedBoard() });
  const rows = { rowBeforeRestart: null, lastEntryRow: 5, lastRow: 6 };
  const track = { add: () => {}, lastRows: () => rows };
  const links = [];
  const { crashes } = new BenchDevice(1, live, {}, track, openTriage(), {
    changed: () => {},
    crashed: (_, row) => links.push(row),
  });
  live.client.crashes = async () => [{ path: '/crash' }];
  live.client.readFile = async () =>
    altered('null-call', ({ metadata }) => (metadata.snapshotUuid = Uint8Array.of(links.length)));
  await crashes.check();
  Object.assign(rows, { rowBeforeRestart: 20, lastEntryRow: 25 });
  await crashes.check();
  rows.lastEntryRow = 90;
  await crashes.check();
  expect(links).toEqual([null, 20, 90]);
});
